//! Proofs by views, by the types alone, and on a slice.

use splitinv_runtime::{
    ExportError, Format, LoadedProtocol, Method, ProtocolFile, Report, Verdict,
};

fn load(text: &str) -> LoadedProtocol {
    ProtocolFile::from_text("test.rs", text).load().unwrap()
}

fn check(text: &str, on: &str) -> Report<LoadedProtocol> {
    match on.contains("any") {
        true => load(text).on_sized_family(on.parse().unwrap()).unwrap().checker().check(),
        false => load(text).on(on.parse().unwrap()).unwrap().checker().check(),
    }
}

/// Whether a method of this name decided the property.
fn is_decided_by(report: &Report<LoadedProtocol>, method: &str, property: &str) -> bool {
    report.methods().any(|it| it.name() == method && it.decided().contains(&property))
}

const GERMAN: &str = include_str!("suite/german.rs");

#[test]
fn views_prove_what_relates_several_nodes() {
    let cases = [
        (GERMAN, "star:any", "coherent"),
        (include_str!("suite/futurebus.rs"), "star:any", "coherent"),
        (include_str!("suite/szymanski_at.rs"), "complete:any", "exclusion"),
        (include_str!("suite/ricart_agrawala.rs"), "complete:any", "exclusion"),
        (include_str!("suite/sharded_kv.rs"), "complete:any", "one_copy"),
        (include_str!("suite/toy_consensus.rs"), "star:any", "agreement"),
    ];
    for (text, on, property) in cases {
        let report = check(text, on);
        report.assert_holds();
        assert_eq!(report.property(property).unwrap().method(), Some(Method::Views), "{report}");
    }
}

#[test]
fn their_faulty_twins_fail() {
    for text in
        [include_str!("suite/futurebus_faulty.rs"), include_str!("suite/toy_consensus_faulty.rs")]
    {
        let report = check(text, "star:any");
        assert!(report.properties().next().unwrap().trace().is_some(), "{report}");
    }
}

#[test]
fn a_proof_by_views_is_never_given_as_a_certificate() {
    assert!(is_decided_by(&check(GERMAN, "star:3000"), "views", "coherent"));
    let checker = load(GERMAN).on("star:3000".parse().unwrap()).unwrap().checker();
    let checker = checker.timeout(std::time::Duration::from_secs(1));
    let error: ExportError = checker.export(Format::Smt2).unwrap_err();
    assert!(error.to_string().contains("views"), "{error}");
}

#[test]
fn booleans_cannot_fault() {
    let text = "protocol! {
        protocol Flips;
        link Pair { var a: bool = false; var b: bool = false; var c: bool = false; var d: bool = false; }
        process Node {
            var hit: bool = false;
            port lower: [Pair];
            port higher: [Pair];
            rule flip_a(p in higher): true => p.a = !p.a;
            rule flip_b(p in higher): true => p.b = !p.b;
            rule flip_c(p in lower): true => p.c = !p.c;
            rule flip_d(p in lower): true => p.d = !p.d;
            rule go: true => hit = true;
        }
        invariant never(n: Node): !n.hit;
    }";
    let report = check(text, "complete:any");
    assert!(is_decided_by(&report, "types", "no_fault"), "{report}");
    assert!(report.to_string().contains("by the types alone"), "{report}");
    assert_eq!(report.property("never").unwrap().verdict(), Verdict::Fails);
}

/// `id`, `key` and `sent` have 2⁴⁸ values between them, and nothing depends on any.
fn idle(last: u8) -> String {
    format!(
        "protocol! {{
            protocol Idle;
            process Node {{
                var id: u16 = any;
                var key: u16 = any;
                var sent: u16 = 0;
                var pc: 0..9 = 0;
                rule step: pc < 2 => {{ pc += 1; sent = (id + 7) % 100; }}
                rule rekey(new in u16): true => key = new;
            }}
            invariant fine(a: Node): a.pc <= {last};
        }}"
    )
}

#[test]
fn variables_that_nothing_reads_cost_nothing() {
    for on in ["pool:1", "pool:any"] {
        let report = check(&idle(2), on);
        report.assert_holds();
        assert!(is_decided_by(&report, "split", "fine"), "{report}");
    }
}

#[test]
fn a_run_of_a_slice_is_shown_as_a_run_of_the_whole_protocol() {
    for on in ["pool:1", "pool:any"] {
        let report = check(&idle(1), on);
        let trace = report.property("fine").unwrap().trace().unwrap();
        assert_eq!(trace.steps().map(|step| step.rule()).collect::<Vec<_>>(), ["step", "step"]);
        assert!(report.to_string().contains("sent: 0 → 7"), "{report}");
    }
}

#[test]
fn a_slice_keeps_what_can_fault_and_explore_counts_all() {
    let text = "protocol! {
        protocol Tally;
        process Node {
            var seed: 0..3 = any;
            var unread: bool = any;
            var tally: 0..=4 = 0;
            rule add: true => tally += seed;
        }
    }";
    assert_eq!(check(text, "pool:1").property("no_fault").unwrap().verdict(), Verdict::Fails);
    let checker = load(text).on("pool:1".parse().unwrap()).unwrap().checker();
    assert_eq!(checker.explore().states(), Some(2 * (1 + 5 + 3)));
}
