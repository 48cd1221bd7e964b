//! Reading a protocol from its source: what is found, what is refused, and that nothing panics.

use splitinv_runtime::{Family, ProtocolFile, Topology};

const COUNT: &str = "protocol! {
    protocol Count;
    const TOP: u8 = 3;
    process Node { var n: 0..=9 = 0; rule up: n < TOP => n += 1; }
}";

fn states(file: ProtocolFile) -> u64 {
    file.load().unwrap().on(Topology::pool(1)).unwrap().checker().explore().states().unwrap()
}

fn refusal(file: ProtocolFile) -> String {
    file.load().unwrap_err().to_string()
}

fn file(source: &str) -> ProtocolFile {
    ProtocolFile::from_text("count.rs", source)
}

#[test]
fn the_tutorials_files_give_the_verdicts_that_it_says() {
    let blocks = include_str!("../../docs/tutorial.md").split("```rust").skip(1);
    let sources: Vec<_> =
        blocks.map(|block| &block[block.find('\n').unwrap()..block.find("```").unwrap()]).collect();
    let [door, fixed_door, lock, fixed_lock] = sources[..] else {
        panic!("{} files", sources.len())
    };
    let broken = |source: &str, topology: &str| {
        let network = file(source).load().unwrap().on(topology.parse().unwrap()).unwrap();
        let report = network.checker().deadlock(true).check();
        let open =
            report.properties().filter(|it| it.verdict() != splitinv_runtime::Verdict::Holds);
        open.map(|it| format!("{} {}", it.name(), it.verdict())).collect::<Vec<_>>().join(", ")
    };
    assert_eq!(broken(door, "pool:3"), "alone fails");
    file(fixed_door)
        .load()
        .unwrap()
        .on_family(Family::Pool)
        .unwrap()
        .checker()
        .check()
        .assert_holds();
    assert!(broken(lock, "star:2").starts_with("one_holder fails"));
    assert_eq!(broken(fixed_lock, "star:3"), "");
    assert_eq!(broken(&fixed_lock.replace("strongly fair", "fair"), "star:2"), "answered fails");
}

#[test]
fn the_protocol_is_found_in_any_rust_file() {
    for source in [
        format!("\u{feff}{}", COUNT.replace('\n', "\r\n")),
        format!("#!/usr/bin/env cargo\nmod inner {{ fn f() {{ splitinv_runtime::{COUNT} }} }}"),
        format!(
            "// protocol! {{\nconst S: &str = \"protocol! {{ }}\"; /* protocol! {{}} */ {COUNT}"
        ),
    ] {
        assert_eq!(states(file(&source)), 4, "{source}");
    }
    let two = format!("{COUNT} {}", COUNT.replace("Count", "Other").replace('3', "5"));
    assert_eq!(states(file(&two).protocol("Other")), 6);
    assert!(refusal(file(&two)).contains("`Count`, `Other`; choose one with --protocol"));
    assert!(refusal(file(&two).protocol("Third")).contains("has no protocol `Third`"));
    assert!(refusal(file("fn main() {}")).contains("count.rs has no `protocol!`"));
}

#[test]
fn a_constant_can_be_set_to_a_value_of_its_type() {
    assert_eq!(states(file(COUNT).set("TOP", "2 + 5")), 8);
    for (name, value, cause) in [
        ("TOPP", "1", "did you mean `TOP`?"),
        ("TOP", "300", "300"),
        ("TOP", "true", "`bool`"),
        ("TOP", "", "is no value for `TOP`"),
        ("TOP", "1; invariant smuggled: false", "is no value for `TOP`"),
        ("TOP", "1 // the rest", "is no value for `TOP`"),
    ] {
        let error = refusal(file(COUNT).set(name, value));
        assert!(error.contains(cause), "{name}={value}: {error}");
    }
    assert!(refusal(file(COUNT).set("TOP", 1).set("TOP", 2)).contains("twice"));
}

#[test]
fn a_mistake_is_shown_in_its_line() {
    let error = refusal(file(&COUNT.replace("n < TOP", "n < TOPP").replace('\n', "\r\n")));
    for part in
        ["did you mean `TOP`?", "--> count.rs:4:51", "rule up: n < TOPP => n += 1;", " ^^^^"]
    {
        assert!(error.contains(part), "{part} in {error}");
    }
}

#[test]
fn deep_nesting_is_refused_and_overflows_no_stack() {
    const DEEP: usize = 100_000;
    let brackets = format!("{}1{}", "(".repeat(DEEP), ")".repeat(DEEP));
    for (guard, cause) in [
        (brackets.clone(), "brackets nest"),
        (format!("{}1", "-".repeat(DEEP)), "levels deep"),
        (format!("1{}", " + 1".repeat(DEEP)), "levels deep"),
        ("(".repeat(DEEP), "not closed"),
    ] {
        let error = refusal(file(&COUNT.replace("TOP =>", &format!("{guard} =>"))));
        assert!(error.contains(cause) && error.len() < 2000, "{cause}: {}", error.len());
    }
    assert_eq!(states(file(&format!("const X: u8 = {brackets}; {COUNT}"))), 4);
}

#[test]
fn damaged_files_give_a_protocol_or_a_located_error() {
    let samples = [
        include_str!("../../protocols/src/paxos.rs"),
        include_str!("../../protocols/src/lamport_mutex.rs"),
        include_str!("../../protocols/src/echo.rs"),
        include_str!("../../protocols/src/blocking_queue.rs"),
        include_str!("../../protocols/src/alternating_bit.rs"),
    ];
    let odd =
        ["\"", "'", "/*", "\u{202e}", "é", "\0", "\r", "99999999999999999999", "-1", "0", "_"];
    let (mut rng, mut accepted, mut located) = (fastrand::Rng::with_seed(1), 0, 0);
    for sample in samples.into_iter().cycle().take(1000) {
        let body = &sample[sample.find("protocol! {").unwrap()..];
        let is_break = |letter: char| !letter.is_alphanumeric() && letter != '_';
        let ends = body.match_indices(is_break).flat_map(|(at, text)| [at, at + text.len()]);
        let ends: Vec<_> = std::iter::once(0).chain(ends).collect();
        let mut words: Vec<_> =
            ends.windows(2).map(|it| &body[it[0]..it[1]]).filter(|it| !it.is_empty()).collect();
        for _ in 0..rng.usize(1..3) {
            let (at, other) = (rng.usize(2..words.len()), words[rng.usize(2..words.len())]);
            let alike = words
                .iter()
                .filter(|it| it.starts_with(is_break) == words[at].starts_with(is_break));
            words[at] = match rng.u8(..8) {
                0 => "",
                1 => rng.choice(odd).unwrap(),
                2 => other,
                _ => rng.choice(alike.copied().collect::<Vec<_>>()).unwrap(),
            };
        }
        let source = words.concat();
        match file(&source).load() {
            Ok(_) => accepted += 1,
            Err(error) if error.to_string().contains("--> count.rs:") => located += 1,
            Err(error) => {
                assert!(error.to_string().contains("has no `protocol!`"), "{error} for {source}")
            }
        }
    }
    assert!(accepted > 50 && located > 500, "{accepted} accepted, {located} located");
}
