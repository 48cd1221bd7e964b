//! The methods that the compiler spells out in other terms give what Rust's own do.

use std::fmt::Write;

use splitinv_runtime::{ProtocolFile, Topology, Verdict};

/// Each expression, with what Rust makes of it for these values.
macro_rules! in_rust {
    ($($expr:expr),* $(,)?) => { [$((stringify!($expr), format!("{:?}", $expr))),*] };
}

#[test]
fn each_method_agrees_with_rust() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..30 {
        let (a, b, signed) = (rng.u8(..7), rng.u8(1..4), rng.i8(-7..7));
        let xs = [(); 3].map(|()| rng.u8(..3));
        let os = [(); 3].map(|()| rng.bool().then(|| rng.u8(..3)));
        let [o, p, _] = os;
        let cases = in_rust![
            a.abs_diff(b),
            a.div_ceil(b),
            a.saturating_sub(b),
            signed.abs(),
            signed.rem_euclid(b as i8),
            signed.rem_euclid(-(b as i8)),
            o.map_or(a, |x| x + 1),
            o.and_then(|x| os[x as usize]),
            o.filter(|x| *x > 0),
            o.or(p),
            o.or_else(|| os[a as usize % 3]),
            o.unwrap_or_else(|| a + 1),
            o.or(Some(b)).expect("one of two"),
            (a > 2).then_some(b),
            (a > 0).then(|| 6 / a),
            o.zip(p),
            o.unwrap_or_default(),
            xs.iter().find(|x| **x >= b),
            xs.iter().position(|x| *x == 1),
            xs.iter().find_map(|x| os[*x as usize]),
            xs.iter().filter_map(|x| os[*x as usize]).sum::<u8>(),
            xs.iter().enumerate().find(|(_, x)| **x > 0),
            xs.last(),
            os.iter().flatten().next(),
            // Past what it finds, this would divide by zero.
            (0..4).find(|i| 6 / (3 - i) == 2 + a % 2),
        ];
        let mut source = format!(
            "protocol! {{ protocol P;
             shared {{
                 var a: 0..7 = {a}; var b: 1..4 = {b}; var signed: -7..7 = {signed};
                 var xs: [0..3; 3] = {xs:?}; var os: [Option<0..3>; 3] = {os:?};
                 var o: Option<0..3> = {o:?}; var p: Option<0..3> = {p:?};
             }}
             process N {{}}"
        );
        for (at, (expr, value)) in cases.iter().enumerate() {
            writeln!(source, "invariant case_{at}: {expr} == {value};").unwrap();
        }
        let protocol = ProtocolFile::from_text("p.rs", &(source + "}")).load().unwrap();
        protocol.on(Topology::pool(1)).unwrap().checker().explore().assert_holds();
    }
}

#[test]
fn a_default_is_what_rust_derives() {
    let source = "protocol! { protocol P;
        struct Entry { term: -1..3, vote: Option<bool>, seen: Set<0..2>, pair: (bool, u8) }
        shared { var mail: [Queue<bool, 2>; 2] = Default::default(); var entry: Entry = Entry::default(); }
        process N { var log: Bag<bool, 2> = Bag::new(); }
        invariant empty(a: N): mail[1] == [] && a.log == []
            && entry == Entry { term: 0, vote: None, seen: [], pair: (false, 0) };
    }";
    let protocol = ProtocolFile::from_text("p.rs", source).load().unwrap();
    protocol.on(Topology::pool(1)).unwrap().checker().explore().assert_holds();
}

#[test]
fn a_fault_quotes_the_message_of_expect_and_spares_a_closure_that_is_not_called() {
    let report = |statement: &str| {
        let source = format!(
            "protocol! {{ protocol P; process N {{
                var o: Option<0..3> = (index > 0).then_some(1); var n: 0..3 = 0;
                rule r: true => {statement};
            }} }}"
        );
        let protocol = ProtocolFile::from_text("p.rs", &source).load().unwrap();
        protocol.on(Topology::pool(1)).unwrap().checker().explore()
    };
    let fault = report(r#"n = o.expect("no token")"#).to_string();
    assert!(fault.contains(r#"fails `expect("no token")`"#), "{fault}");
    for statement in ["o.unwrap()", r#"o.expect("no token")"#] {
        assert_eq!(report(statement).verdict(), Verdict::Fails);
    }
    let fault = report("o = (n > 0).then_some(2 / n)").to_string();
    assert!(fault.contains("divides by zero"), "{fault}");
    report("o = (n > 0).then(|| 2 / n)").assert_holds();
    report("n = Some(n).unwrap_or_else(|| 2 / n)").assert_holds();
    report("n = Some(n).or_else(|| Some(2 / n)).unwrap()").assert_holds();
}
