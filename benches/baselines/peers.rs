//! SPIN and Rumur. Each is timed from the start to the end of its compiled verifier, so neither pays
//! for its compiler. `None` means that a tool is not installed.

use std::io::ErrorKind;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use splitinv_workspace::best_time;

/// What a command prints, unless there is no such program.
fn run(folder: &Path, line: &str) -> Option<String> {
    let mut words = line.split(' ');
    let program = words.next()?;
    let program = program.strip_prefix("./").map_or(program.into(), |name| folder.join(name));
    let output = match Command::new(program).args(words).current_dir(folder).output() {
        Err(error) if error.kind() == ErrorKind::NotFound => return None,
        output => output.unwrap(),
    };
    let text = String::from_utf8_lossy(&output.stdout).into_owned();
    assert!(output.status.success(), "`{line}`: {text}{}", String::from_utf8_lossy(&output.stderr));
    Some(text)
}

/// The number before some words.
fn figure(text: &str, words: &str) -> u64 {
    let before = text.rsplit_once(words).unwrap_or_else(|| panic!("no `{words}` in {text}")).0;
    before.split_whitespace().next_back().unwrap().parse().unwrap()
}

/// SPIN's time on an exported model that has so many states.
pub fn spin(model: &str, states: u64) -> Option<Duration> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("model.pml"), model).unwrap();
    run(folder.path(), "spin -a model.pml")?;
    run(folder.path(), "gcc -O2 -DSAFETY -DNOREDUCE -o pan pan.c")?;
    // A stack that is deeper than it need be costs SPIN time, so a first run finds the depth.
    let first = run(folder.path(), &format!("./pan -E -m{}", states + 1000))?;
    let depth = figure(&first, ", errors:");
    Some(best_time(|| {
        let text = run(folder.path(), &format!("./pan -E -m{}", depth + 1000)).unwrap();
        // With several initial states, SPIN has one more: the state before the choice.
        assert!((states..=states + 1).contains(&figure(&text, " states, stored")), "{text}");
        assert!(text.contains("errors: 0"), "{text}");
    }))
}

/// Rumur's time on German's protocol, on two threads, and the number of states that it keeps.
pub fn rumur(clients: u32) -> Option<(Duration, u64)> {
    let (folder, mut states) = (tempfile::tempdir().unwrap(), 0);
    let model = include_str!("german.m").replace("CLIENTS", &clients.to_string());
    std::fs::write(folder.path().join("german.m"), model).unwrap();
    run(folder.path(), "rumur --threads 2 --deadlock-detection off german.m -o german.c")?;
    let wide_swap = if cfg!(target_arch = "x86_64") { " -mcx16" } else { "" };
    run(folder.path(), &format!("cc -O3 -march=native{wide_swap} german.c -lpthread -o german"))?;
    let time = best_time(|| states = figure(&run(folder.path(), "./german").unwrap(), " states,"));
    Some((time, states))
}
