//! Each refusal of `protocol!`, in its exact words. `TRYBUILD=overwrite` rewrites the expectations.
//!
//! It lives here because trybuild compiles all of its package's dependencies afresh, and these are few.

#[test]
fn each_refusal_names_its_cure() {
    trybuild::TestCases::new().compile_fail("tests/ui/*/*.rs");
}
