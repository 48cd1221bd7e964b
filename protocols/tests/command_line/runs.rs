//! `simulate` and `replay`. The reports in `reports/` were written by the first release, and must
//! always replay: add to them, and never change them.

use std::path::Path;

use serde_json::Value;

use super::{command, finish, json_of, run};

fn replay(line: &str) -> (i32, String, String) {
    let reports = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/reports");
    finish(command(&format!("replay {line}")).current_dir(reports))
}

#[test]
fn the_first_releases_reports_replay() {
    for report in ["hasty-ring.json", "hasty-family.json", "hasty-named.json"] {
        let (code, text, _) = replay(&format!("dining-hasty {report}"));
        assert_eq!(code, 1, "{text}");
        assert!(text.contains("still broken in 6 steps"), "{text}");
        let (code, text, _) = replay(&format!("dining {report}"));
        assert_eq!(code, 0, "{text}");
        assert!(text.contains("eat, cannot be taken: its guard is false"), "{text}");
    }
    assert_eq!(replay("token-ring token-deadlock.json").0, 1);
    assert_eq!(replay("token-ring token-deadlock.json --on ring:2").0, 0);
    let (code, text, _) = replay("broadcast broadcast-witness.json --property delivered");
    assert!(code == 0 && text.contains("still reached in 3 steps"), "{text}");
}

#[test]
fn a_replay_gives_the_step_in_json_and_on_the_page() {
    let report: Value = serde_json::from_str(&replay("dining hasty-ring.json --json").1).unwrap();
    assert_eq!(
        (&report["shows_bug"], &report["properties"][0]["blocked_step"]),
        (&false.into(), &4.into())
    );
    let (code, page, _) = replay("dining hasty-ring.json --format html");
    assert!(code == 0 && page.contains("step 4, node 1 eat, cannot be taken"));
}

#[test]
fn a_report_that_cannot_be_tried_gets_its_cause() {
    let whole = include_str!("../reports/hasty-ring.json");
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"));
    for (name, text, cause) in [
        ("cut", &whole[..whole.len() / 2], "cut short"),
        ("empty", "", "is empty"),
        ("text", "fails: dining", "not JSON"),
        ("other", "[1, 2]", "not a report"),
        ("list", r#"{"format": 1, "protocols": []}"#, "`properties` is not a list"),
        ("newer", &whole.replace("\"format\": 1", "\"format\": 2"), "newer format 2"),
        ("proof", r#"{"format": 1, "properties": [{"trace": null}]}"#, "holds no trace"),
        ("step", &whole.replace("\"node\": 0", "\"node\": -1"), "steps[1].node"),
        ("network", &whole.replace("ring:3000", "gone.dot"), "--on"),
    ] {
        let path = folder.join(format!("replay-{name}.json"));
        std::fs::write(&path, text).unwrap();
        let (code, out, error) = finish(command("replay dining").arg(&path));
        assert!(code == 2 && out.is_empty() && error.contains(cause), "{name}: {error}");
    }
    for (line, cause) in [
        ("dining absent.json", "cannot read absent.json"),
        ("dining hasty-ring.json --property nope", "it has `exclusion`"),
        ("dining hasty-ring.json --on ring:any", "needs one network"),
        ("dining hasty-named.json --on ring:3", "has no node"),
        ("colouring hasty-ring.json", "has no property `exclusion`"),
        ("dining hasty-ring.json --output hasty-ring.json", "cannot write"),
    ] {
        let (code, _, error) = replay(line);
        assert!(code == 2 && error.contains(cause), "{line}: {error}");
    }
}

#[test]
fn a_simulation_prints_its_seed_and_repeats_with_it() {
    let first = json_of("simulate dining --on ring:5 --steps 30");
    let again =
        format!("simulate dining --on ring:5 --steps 30 --threads 2 --seed {}", first["seed"]);
    assert_eq!(json_of(&again), first);
    assert_eq!(first["trace"]["steps"].as_array().unwrap().len(), 30);
    assert_eq!(run(&again).0, 0);

    let (code, text, _) = run("simulate dining-hasty --on ring:3 --runs 20 --seed 1");
    assert!(code == 1 && text.contains("A run that breaks `exclusion`"), "{text}");
    for flags in
        ["--on ring:any", "--on ring:3 --runs 0", "--on ring:3 --steps -1", "--on ring:3 --verbose"]
    {
        assert_eq!(run(&format!("simulate dining {flags}")).0, 2, "{flags}");
    }
}
