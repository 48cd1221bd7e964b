//! Protocols from files.

use tempfile::TempDir;

use super::{command, finish};

const DOOR: &str = "use splitinv_runtime::protocol;

protocol! {
    pub protocol Door;
    const KEYS: u8 = 1;
    shared { var taken: 0..=3 = 0; }
    process Guest {
        var inside: bool = false;
        rule enter: !inside && taken < KEYS => { taken += 1; inside = true; }
        rule leave: inside => { taken -= 1; inside = false; }
    }
    invariant alone(a: Guest, b: Guest): !(a.inside && b.inside);
}

fn main() {}
";

/// A folder that holds one file, `door.rs`.
struct Folder(TempDir);

impl Folder {
    fn with(source: impl AsRef<[u8]>) -> Self {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("door.rs"), source).unwrap();
        Self(folder)
    }

    fn run(&self, line: &str) -> (i32, String, String) {
        finish(command(line).current_dir(&self.0))
    }

    fn assert_refused(&self, line: &str, causes: &[&str]) {
        let (code, text, error) = self.run(line);
        assert!(code == 2 && text.is_empty(), "{line}: {error}");
        assert!(causes.iter().all(|cause| error.contains(cause)), "{line}: {error}");
    }
}

#[test]
fn every_command_takes_a_file() {
    let folder = Folder::with(DOOR);
    let cases = [
        ("check door.rs --on pool:any", 0, "holds: Door on pool:any (every size)"),
        ("check door.rs --on pool:any --set KEYS=2", 1, "broken in 2 steps on pool:2"),
        ("invariant door.rs --on pool:2 --protocol Door", 3, "θ of node 0"),
        ("explore door.rs --on pool:3", 0, "4 reachable states"),
        ("explore door.rs --on pool:3 --symmetry --json", 0, "\"states\": 2"),
        ("export door.rs --on pool:2 --format promela", 0, "proctype"),
        ("list door.rs", 0, "--on pool:3"),
    ];
    for (line, expected, part) in cases {
        let (code, text, error) = folder.run(line);
        assert!(code == expected && text.contains(part), "{line}: {text}{error}");
    }
}

#[test]
fn a_mistake_is_shown_where_it_is_whatever_the_line_endings() {
    let misspelt = DOOR.replace("leave: inside", "leave: insde");
    let on_windows = |source: &str| format!("\u{feff}{}", source.replace('\n', "\r\n"));
    for source in [on_windows(&misspelt), misspelt] {
        let causes = ["door.rs:10:21", "rule leave: insde", "^^^^^", "`inside`"];
        Folder::with(source).assert_refused("check door.rs --on pool:2", &causes);
    }
    assert_eq!(Folder::with(on_windows(DOOR)).run("check door.rs --on pool:2").0, 0);
}

#[test]
fn a_file_that_cannot_be_used_gets_its_cause() {
    let line = "check door.rs --on pool:2";
    let two = format!("{DOOR}{}", DOOR.replace("Door", "Gate"));
    Folder::with("fn main() {}").assert_refused(line, &["door.rs", "protocol!"]);
    Folder::with(b"\n// caf\xe9").assert_refused(line, &["line 2 is not UTF-8"]);
    Folder::with(b"\xff\xfep\0").assert_refused(line, &["UTF-16"]);
    Folder::with(&two).assert_refused(line, &["Door", "Gate", "--protocol"]);
    assert!(Folder::with(&two).run(&format!("{line} --protocol Gate")).1.contains("holds: Gate"));

    let folder = Folder::with(DOOR);
    folder.assert_refused("check window.rs --on pool:2", &["cannot read window.rs"]);
    folder.assert_refused(&format!("{line} --set LOCKS=2"), &["LOCKS", "KEYS"]);
    folder.assert_refused(&format!("{line} --protocol Gate"), &["Gate", "Door"]);
}

#[test]
fn output_spares_the_protocols_file() {
    let folder = Folder::with(DOOR);
    let line = "export door.rs --on pool:2 --format dot --output ./door.rs";
    folder.assert_refused(line, &["the protocol's own file"]);
    assert_eq!(std::fs::read_to_string(folder.0.path().join("door.rs")).unwrap(), DOOR);
}

#[cfg(target_os = "linux")]
#[test]
fn a_failure_is_shown_when_found_and_survives_sigterm() {
    use std::io::{BufRead, BufReader};

    let folder = Folder::with(
        "protocol! { protocol Slow;
            link W { var v: 0..60000 = 0; }
            process N {
                var c: 0..60000 = 0; var bad: bool = false; port l: W; port r: W;
                rule oops: !bad => bad = true;
                rule mix: true => { c = (c + l.v + 2) % 60000; r.v = (r.v + c) % 60000; }
            }
            invariant easy(a: N): !a.bad;
            invariant hard(a: N): a.c % 2 == 0;
        }",
    );
    // The timeout bounds the wait for a line.
    let mut child =
        super::start(command("check door.rs --on ring:12 --timeout 60").current_dir(&folder.0));
    let mut notes = BufReader::new(child.stderr.take().unwrap()).lines();
    assert_eq!(notes.next().unwrap().unwrap(), "note: `easy` fails: broken in 1 step");
    super::signal(&child, "TERM");
    let output = child.wait_with_output().unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(text.contains("A run that breaks `easy`") && text.contains("interrupted"), "{text}");
}
