//! No proof on θ, for a network or for a family, contradicts a search of a small network.

use std::fmt::Write;

use fastrand::Rng;
use splitinv_runtime::Verdict;

use super::*;

const ONE_KIND: &[(&str, &[&str])] = &[
    ("ring:any", &["ring:2", "ring:3"]),
    ("line:any", &["line:1", "line:2", "line:4"]),
    ("star:any", &["star:1", "star:3"]),
    ("complete:any", &["complete:1", "complete:3"]),
    ("tree:any", &["tree:3", "tree:4"]),
    ("connected:any", &["pool:1", "edges:1-0", "edges:2-0,2-1", "edges:0-2,1-2,3-1"]),
    ("any", &["pool:2", "edges:2-1", "edges:1-0,1-2"]),
];
const TWO_KINDS: &[(&str, &[&str])] = &[
    ("pool:any+any", &["pool:1+1", "pool:2+1", "pool:2+3"]),
    ("pool:2+any", &["pool:2+1", "pool:2+2"]),
    ("bipartite:any+any", &["bipartite:1+1", "bipartite:2+1", "bipartite:1+3"]),
    ("bipartite:2+any", &["bipartite:2+1", "bipartite:2+2"]),
    ("star:any", &["star:1", "star:2"]),
];

/// Rules whose invariants θ alone often misses: a lock, a token that travels, and a fork.
const SKELETONS: &[&str] = &[
    "rule enter: !s => { s = true; x = 2; } rule leave: x == 2 => { s = false; x = 0; }",
    "rule take(l in ls): l.e && x == 0 => { l.e = false; x = 1; }
    rule pass(l in ls): x == 1 && !l.peer.e => { l.peer.e = true; x = 0; }",
    "rule eat: ls.all(|l| l.e) => x = 2; rule rest: x == 2 => x = 0;
    rule give(l in ls): l.e && x != 2 => { l.e = false; l.peer.e = true; }",
];

struct Writer {
    random: Rng,
    kinds: &'static [&'static str],
}

impl Writer {
    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.random.usize(..choices.len())]
    }

    fn protocol(&mut self) -> String {
        let mut text =
            self.pick(&["", "", "requires nodes <= 4;", "requires nodes >= 2;"]).to_owned();
        let shared =
            self.pick(&["false;", "false;", "nodes > 2;", "any; initially: !s || nodes == 2;"]);
        let end = self.pick(&[
            "false",
            "index < peer.index",
            "index > peer.index",
            "index == 0",
            "peer.index == 1",
            "index % 2 == 0",
            "index < peer.index && nodes > 2",
        ]);
        let link = self.pick(&["", "var both: bool = false;"]);
        write!(
            text,
            "shared {{ var s: bool = {shared} }} link L {{ end var e: bool = {end}; {link} }}"
        )
        .unwrap();
        for kind in self.kinds {
            let start = self.pick(&[
                "0;",
                "0;",
                "if index == 0 { 1 } else { 0 };",
                "index % 2;",
                "any; initially: x < 2 && (x == 0 || index == 1);",
            ]);
            write!(text, "\nprocess {kind} {{ var x: 0..3 = {start} port ls: [L];").unwrap();
            text += self.pick(SKELETONS);
            for rule in 0..self.random.usize(0..3) {
                text += &self.rule(rule, !link.is_empty());
            }
            text += " }";
        }
        for at in 0..5 {
            let claim = self.pick(&["invariant", "invariant", "invariant", "sometimes"]);
            let (parameters, body) = self.property(!link.is_empty());
            let negation = if claim == "sometimes" { "!" } else { "" };
            write!(text, "\n{claim} p{at}{parameters}: {negation}({body});").unwrap();
        }
        text
    }

    fn rule(&mut self, number: usize, has_both: bool) -> String {
        let own =
            ["x == 0", "x == 1", "x == 2", "s", "!s", "index == 0", "index > 1", "nodes == 3"];
        let (mut tests, mut steps) = (own.to_vec(), vec!["x = 0;", "x = 1;", "x = 2;", "s = !s;"]);
        tests.extend(["ls.all(|m| m.e)", "ls.count(|m| m.peer.e) > 1"]);
        let parameter = self.pick(&["", "(l in ls)", "(l in ls)"]);
        if !parameter.is_empty() {
            tests.extend(["l.e", "l.e", "!l.e", "l.peer.e", "!l.peer.e"]);
            steps.extend(["l.e = false;", "l.peer.e = true;", "l.e = false; l.peer.e = true;"]);
            steps.extend(has_both.then_some("l.both = l.e;"));
        }
        let [a, b, c, d] = [&tests, &tests, &steps, &steps].map(|choices| self.pick(choices));
        format!("\n  rule r{number}{parameter}: {a} && {b} => {{ {c} {d} }}")
    }

    /// Something of one node.
    fn test(&mut self, node: &str) -> String {
        let tests = [
            "@.x == 2",
            "@.x == 1",
            "@.x > 0",
            "@.x == 2 && s",
            "@.x == 1 && @.index > 0",
            "@.ls.any(|l| l.e && l.peer.e)",
            "@.ls.any(|l| !l.e && l.peer.e) && @.index == 0",
            "@.ls.count(|l| l.e) > 1",
            "2 / (2 - @.x) == 2",
        ];
        format!("({})", self.pick(&tests).replace('@', node))
    }

    fn fold(&mut self, has_both: bool) -> String {
        let (kind, other, bound) =
            (self.pick(self.kinds), self.pick(self.kinds), self.random.u8(0..2));
        let (test, inner) = (self.test("n"), self.test("m"));
        match self.random.u8(0..8) {
            0 => format!("{kind}.all(|n| !{test})"),
            1 => format!("{kind}.any(|n| !{test})"),
            2 => format!("{kind}.all(|n| !{test} || !{other}.any(|m| {inner}))"),
            3 => format!("{kind}.count(|n| {test}) {} {bound}", self.pick(&["==", "!=", ">="])),
            4 if has_both => format!("L.count(|l| l.both) <= {bound}"),
            5 => format!("{kind}.iter().map(|n| n.x).sum() <= {bound}"),
            _ => format!("{kind}.count(|n| {test}) <= {bound}"),
        }
    }

    fn property(&mut self, has_both: bool) -> (String, String) {
        let (a, b) = (self.pick(self.kinds), self.pick(self.kinds));
        let pair = format!("(a: {a}, b: {b}) {}", self.pick(&["", "sharing L"]));
        let (first, second, fold) = (self.test("a"), self.test("b"), self.fold(has_both));
        match self.random.u8(0..8) {
            0 => (format!("(a: {a})"), format!("!{first} || nodes == 2")),
            1 | 2 => (pair, format!("!({first} && {second})")),
            3 => (format!("(a: {a})"), format!("!{first} || {fold}")),
            4 => (pair, format!("!{first} || !{second} || {b}.all(|n| n.x < 2)")),
            5 => (
                String::new(),
                format!("{fold} {} {b}.all(|n| n.x != 1)", self.pick(&["&&", "||"])),
            ),
            _ => (String::new(), fold),
        }
    }
}

/// How many verdicts of each kind were compared with a search.
#[derive(Debug, Default)]
struct Score {
    /// Properties whose bad case no run meets, and how many of those θ excludes.
    safe: u32,
    by_theta: u32,
    /// Those whose bad case a run does meet.
    met: u32,
    by_refinement: u32,
    for_families: u32,
}

fn compare(seed: u64, score: &mut Score) {
    let (kinds, families): (&[_], _) =
        if seed % 3 == 2 { (&["A", "B"], TWO_KINDS) } else { (&["A"], ONE_KIND) };
    let mut writer = Writer { random: Rng::with_seed(seed), kinds };
    let (text, (family, members)) =
        (writer.protocol(), families[writer.random.usize(..families.len())]);
    let protocol = load(&text);
    println!("seed {seed} on {family}: {text}");
    // A few of these θs would take minutes, and the budget makes them `unknown`.
    let of_family = on_family(protocol, family).max_memory(1 << 20).invariant();
    score.for_families +=
        of_family.properties().filter(|it| it.verdict() != Verdict::Unknown).count() as u32;
    for &member in members {
        let Ok(network) = protocol.on(member.parse().unwrap()) else { continue };
        let checker = network.checker().threads(1);
        let (truth, theta, check) = (checker.explore(), checker.invariant(), checker.check());
        let unreduced = local_states(&network.checker().symmetry(false));
        assert_eq!(theta.split_invariant().unwrap().local_states(), Some(unreduced), "{member}");
        for right in truth.properties() {
            let name = right.name();
            for report in [&theta, &of_family, &check] {
                let claimed = verdict(report, name);
                assert!(
                    claimed == Verdict::Unknown || claimed == right.verdict(),
                    "`{name}` on {member}\n{report}"
                );
            }
            score.met += u32::from(right.trace().is_some());
            score.safe += u32::from(right.trace().is_none());
            score.by_theta += u32::from(verdict(&theta, name) != Verdict::Unknown);
            score.by_refinement +=
                u32::from(check.property(name).unwrap().method() == Some(Method::Refinement));
        }
    }
}

/// `NETWORK_SEEDS=2000` tries more protocols.
#[test]
fn proofs_agree_with_searches_of_small_networks() {
    let seeds = std::env::var("NETWORK_SEEDS").map_or(24, |seeds| seeds.parse().unwrap());
    let mut score = Score::default();
    (0..seeds).for_each(|seed| compare(seed, &mut score));
    println!("{score:?}");
    assert!(2 * score.by_theta > score.safe && 8 * score.met > score.safe, "{score:?}");
    assert!(score.by_refinement > 0 && u64::from(score.for_families) > 2 * seeds, "{score:?}");
}
