//! Each refusal of `protocol!`, in its exact words. `TRYBUILD=overwrite` rewrites the expectations.

#[test]
fn each_refusal_names_its_cure() {
    trybuild::TestCases::new().compile_fail("tests/ui/*/*.rs");
}
