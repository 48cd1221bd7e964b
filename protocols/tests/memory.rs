//! Generated protocols with wide ranges, long arrays and many initial values keep to small budgets.
//!
//! It is a program of its own, as its allocator counts all that the process holds.

use std::alloc::System;
use std::time::Duration;

use cap::Cap;
use fastrand::Rng;
use splitinv_runtime::{Checker, ProtocolFile, Report};

#[global_allocator]
static ALLOCATOR: Cap<System> = Cap::new(System, usize::MAX);

/// A variable's type, a rule's statement that changes it, and an integer that it holds. In the last
/// two, `$` stands for the variable.
struct Shape {
    ty: String,
    first: String,
    change: String,
    number: String,
}

fn shape(random: &mut Rng) -> Shape {
    let size = [2, 7, 300, 70_000, 1_000_000_000][random.usize(..5)];
    let length = [2, 9, 60, 200][random.usize(..4)];
    let at = random.usize(..length);
    let parts = match random.u8(..5) {
        0 | 1 => {
            [format!("0..{size}"), "0".into(), format!("$ = ($ + k + 1) % {size}"), "$".into()]
        }
        2 => [
            format!("[0..{size}; {length}]"),
            format!("[0; {length}]"),
            format!("$[($[0] + k) % {length}] = ($[{at}] + k + 1) % {size}"),
            format!("$[{at}]"),
        ],
        3 => [
            format!("[bool; {length}]"),
            format!("[false; {length}]"),
            format!("$[(k * 7 + $.count(|b| b)) % {length}] = k % 3 != 1"),
            "$.count(|b| b)".into(),
        ],
        _ => [
            format!("Option<0..{size}>"),
            "None".into(),
            format!("$ = Some(($.unwrap_or(0) * 3 + k) % {size})"),
            "$.unwrap_or(0)".into(),
        ],
    };
    let [ty, first, change, number] = parts;
    Shape { ty, first: if random.u8(..3) == 0 { "any".into() } else { first }, change, number }
}

/// A protocol, and the networks and the family that it fits.
fn generate(random: &mut Rng) -> (String, [&'static str; 3]) {
    let [shared, own, other, link] = [(); 4].map(|()| shape(random));
    let declare = |name: &str, it: &Shape| format!("var {name}: {} = {};", it.ty, it.first);
    let choices = [1, 3, 40, 3000][random.usize(..4)];
    let rule = |name: &str, more: &str, it: &Shape, place: &str| {
        format!("rule {name}({more}k in 0..{choices}): true => {};", it.change.replace('$', place))
    };
    let (ports, link_rule, networks) = match random.u8(..3) {
        0 => ("", String::new(), ["pool:2", "pool:500", "pool:any"]),
        1 => (
            "port l: W; port r: W;",
            rule("send", "", &link, "r.w"),
            ["ring:3", "ring:900", "ring:any"],
        ),
        _ => (
            "port ws: [W];",
            rule("send", "e in ws, ", &link, "e.w"),
            ["star:3", "complete:30", "any"],
        ),
    };
    let (shared_variable, shared_rule) = match random.bool() {
        true => (declare("s", &shared), rule("share", "", &shared, "s")),
        false => <_>::default(),
    };
    let source = format!(
        "protocol! {{ protocol Generated;
            shared {{ {shared_variable} }}
            {}
            process N {{
                {} {} var id: 0..{ids} = index % {ids};
                {ports}
                {} {} {shared_rule} {link_rule}
            }}
            invariant apart(a: N, b: N): {} + {} + a.id != {};
            sometimes far(a: N): {} == {};
        }}",
        if ports.is_empty() {
            String::new()
        } else {
            format!("link W {{ {} }}", declare("w", &link))
        },
        declare("x", &own),
        declare("y", &other),
        rule("first", "", &own, "x"),
        rule("second", "", &other, "y"),
        own.number.replace('$', "a.x"),
        other.number.replace('$', "b.y"),
        random.u32(1..9),
        other.number.replace('$', "a.y"),
        random.u32(1..7),
        ids = [1, 5, 400][random.usize(..3)],
    );
    (source, networks)
}

/// How a command overran its budget, if it did.
fn overrun<P, On>(
    checker: Checker<P, On>,
    budget: u64,
    command: fn(&Checker<P, On>) -> Report<P>,
) -> Option<String> {
    let checker = checker.max_memory(budget).timeout(Duration::from_millis(200));
    // The record cannot be reset, so the heap is first filled up to it.
    let _filler = std::hint::black_box(Vec::<u8>::with_capacity(
        ALLOCATOR.max_allocated() - ALLOCATOR.allocated(),
    ));
    let before = ALLOCATOR.allocated();
    let report = command(&checker);
    let peak = (ALLOCATOR.max_allocated() - before) as u64;
    let methods: Vec<_> = report.methods().map(|it| it.to_string()).collect();
    (peak > budget + budget / 3).then(|| format!("{peak} bytes of {budget}, by {methods:#?}"))
}

#[test]
fn no_command_passes_its_memory_budget_by_more_than_a_third() {
    let mut overruns = Vec::new();
    for seed in 0..16 {
        let mut random = Rng::with_seed(seed);
        let (source, [small, large, family]) = generate(&mut random);
        let protocol = ProtocolFile::from_text("generated.rs", &source).load().unwrap();
        let (budget, network) = (1 << random.u8(20..23), if random.bool() { small } else { large });
        let on = || protocol.on(network.parse().unwrap()).unwrap().checker();
        let on_family = || protocol.on_sized_family(family.parse().unwrap()).unwrap().checker();
        let results = [
            ("check", network, overrun(on(), budget, Checker::check)),
            ("invariant", network, overrun(on(), budget, Checker::invariant)),
            ("explore", network, overrun(on(), budget, Checker::explore)),
            ("check", family, overrun(on_family(), budget, Checker::check)),
        ];
        for (command, on, overrun) in results {
            overruns.extend(
                overrun.map(|it| format!("seed {seed}: {command} on {on}: {it}\n{source}")),
            );
        }
    }
    assert!(overruns.is_empty(), "{}", overruns.join("\n\n"));
}
