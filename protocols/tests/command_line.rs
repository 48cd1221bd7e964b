//! The `splitinv` binary, as a user runs it.

#[path = "command_line/files.rs"]
mod files;
#[path = "command_line/runs.rs"]
mod runs;

use std::process::{Command, Stdio};

use serde_json::{Value, json};

fn command(line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_splitinv"));
    command.args(line.split_whitespace());
    command
}

/// The exit code, standard output and standard error.
fn finish(command: &mut Command) -> (i32, String, String) {
    let output = command.output().unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

fn run(line: &str) -> (i32, String, String) {
    finish(&mut command(line))
}

fn json_of(line: &str) -> Value {
    serde_json::from_str(&run(&format!("{line} --json")).1).unwrap()
}

#[test]
fn a_proof_gives_the_verdict_first_and_a_line_for_each_property() {
    let expected = "holds: dining on ring:3000 (3,000 nodes, 3,000 links)\n\n  holds  exclusion  by the split invariant\n  holds  no_fault   by the split invariant\n";
    assert_eq!(run("check dining --on ring:3000"), (0, expected.to_owned(), String::new()));
}

#[test]
fn a_counterexample_gives_a_step_a_line() {
    let (code, text, _) = run("check dining-hasty --on line:3");
    let words = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ");
    let lines: Vec<_> = text.lines().map(words).collect();
    assert_eq!(code, 1);
    assert!(
        lines.contains(&"A run that breaks `exclusion` on line:3, at nodes 0 and 1:".to_owned()),
        "{text}"
    );
    assert!(
        lines
            .iter()
            .any(|line| line
                .ends_with(". node 1 acquire(f = forks[2]) forks[2].owner: None → Some(1)")),
        "{text}"
    );
    assert_eq!(lines.iter().filter(|line| line.contains(". node ")).count(), 6);
}

#[test]
fn theta_is_shown_in_the_users_names() {
    let (code, text, _) = run("invariant mutex-last --on pool:3 --node 1");
    assert_eq!(code, 0);
    assert!(
        text.contains("θ of node 1 (`Worker`) has 9 states")
            && text.contains("  Eating    false  Some(me)\n"),
        "{text}"
    );
    assert_eq!(
        json_of("invariant dining --on ring:4 --node 2")["theta"]["fields"],
        json!(["phase", "forks[1].owner", "forks[3].owner"])
    );
}

#[test]
fn json_has_the_documented_keys() {
    let report = json_of("invariant mutex --on pool:3000 --no-symmetry");
    let expected = json!({"format": 1, "protocol": "mutex", "network": "pool:3000", "verdict": "unknown", "nodes": 3000, "links": 0, "local_states": 18000, "classes": 3000});
    expected
        .as_object()
        .unwrap()
        .iter()
        .for_each(|(key, value)| assert_eq!(&report[key], value, "{key}"));
    assert!(report["solve_seconds"].is_f64() && report["properties"][0]["reason"].is_string());

    let report = json_of("check dining-hasty --on any");
    let trace = &report["properties"][0]["trace"];
    assert_eq!(
        (&report["nodes"], &trace["network"], &trace["steps"][0]["rule"]),
        (&Value::Null, &json!("line:3"), &json!("hunger"))
    );
    let report = json_of("explore token-ring --on line:4 --deadlock");
    assert_eq!(
        (&report["states"], &report["deadlocks"], &report["verdict"]),
        (&json!(12), &json!(1), &json!("fails"))
    );
    assert_eq!(json_of("invariant dining --on any --abstract")["abstract_states"], 7);
}

#[test]
fn each_listed_protocol_is_decided_on_its_network() {
    let list = json_of("list");
    assert_eq!(list["protocols"].as_array().unwrap().len(), 25);
    for entry in list["protocols"].as_array().unwrap() {
        let (name, network) = (entry["name"].as_str().unwrap(), entry["network"].as_str().unwrap());
        let (code, _, warnings) = run(&format!("check {name} --on {network}"));
        let has_bug = matches!(name, "blocking-queue" | "dining-hasty" | "weak-lock");
        assert_eq!((code, &*warnings), (i32::from(has_bug), ""), "{name}");
    }
}

#[test]
fn bad_input_exits_with_2_and_names_the_cure() {
    let cases = [
        ("check dinning --on ring:3", "the nearest is `dining`"),
        ("check dining --on rign:5", "ring:5"),
        ("check dining --on ring:0", "ring:2"),
        ("check dining --on torus:3", "torus:3x3"),
        ("check dining --on hypercube:200", "31"),
        ("check dining", "--on"),
        ("check mutex --on ring:3", "pool:N"),
        ("check dining --on ring:3 --threads 0", "1 or more"),
        ("check dining --on ring:3 --timeout -1", "above 0"),
        ("check dining --on ring:3 --max-memory lots", "500M"),
        (
            "invariant dining --on ring:3 --deadlock",
            "--deadlock goes only after `check` or `explore`",
        ),
        ("check dining.rs --on ring:3", "cannot read dining.rs"),
        ("check dining --on ring:3 --set N=1", "compiled in"),
        ("check dining --on ring:3 --protocol Dining", "compiled in"),
        ("check dining --on ring:3 --set N", "NAME=VALUE"),
        ("check dining --on ring:3 --property exclusio", "it has `exclusion`"),
        ("export dining --on ring:3 --format dot --property exclusion", "no --property"),
        ("explore dining --on ring:any", "name a member"),
        ("invariant dining --on ring:3 --node 3", "from 0 to 2"),
        ("invariant mutex --on pool:3 --abstract", "no `abstraction` block"),
        ("export dining --on ring:3 --format html --node 0", "--format dot"),
        ("export dining --on ring:3 --format dot --output no/such/folder.dot", "no directory"),
    ];
    for (line, cure) in cases {
        let (code, text, error) = run(line);
        assert!(code == 2 && text.is_empty() && error.contains(cure), "{line}: {error}");
    }
}

#[test]
fn output_is_written_whole_or_not_at_all() {
    let folder = tempfile::tempdir().unwrap();
    let export = |line: &str| finish(command(line).current_dir(&folder)).0;
    let read = |name: &str| std::fs::read_to_string(folder.path().join(name)).unwrap();
    std::fs::write(folder.path().join("out"), "kept").unwrap();
    std::fs::write(folder.path().join("net.csv"), "a,b\nb,c\n").unwrap();
    assert_eq!(
        (export("export dining-hasty --on ring:3 --format smt2 --output out"), &*read("out")),
        (1, "kept")
    );
    assert_eq!(
        (export("export dining --on net.csv --format dot --output net.csv"), &*read("net.csv")),
        (2, "a,b\nb,c\n")
    );
    assert_eq!(export("export dining --on ring:3 --format promela --output out"), 0);
    assert_eq!(read("out"), run("export dining --on ring:3 --format promela").1);
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 2);
}

#[test]
fn the_largest_networks_keep_to_the_budgets() {
    let networks = [
        "complete:2000000000",
        "line:2000000000",
        "star:2000000000",
        "tree:2000000000:1000000000",
        "hypercube:31",
    ];
    for network in networks {
        for command in
            ["check", "invariant", "invariant --no-symmetry", "explore", "export --format html"]
        {
            let (code, _, error) =
                run(&format!("{command} dining --on {network} --timeout 0.1 --max-memory 50M"));
            assert!(matches!(code, 0 | 3), "{command} on {network}: {error}");
        }
    }
    assert_eq!(json_of("check token-ring --on line:2000000000")["links"], 2_000_000_001u64);
}

#[test]
fn a_closed_pipe_keeps_the_verdict() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    assert_eq!(
        finish(command("check dining-hasty --on ring:3").stdout(writer)),
        (1, String::new(), String::new())
    );
}

/// Starts a command, and returns once it is at work and catches SIGINT and SIGTERM, as Linux tells.
#[cfg(target_os = "linux")]
fn start(command: &mut Command) -> std::process::Child {
    const BOTH: u64 = 1 << 1 | 1 << 14;
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    for _ in 0..6000 {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let mut masks = status.lines().filter_map(|line| line.strip_prefix("SigCgt:"));
        let catches =
            masks.any(|mask| u64::from_str_radix(mask.trim(), 16).unwrap() & BOTH == BOTH);
        // A signal that comes while the network is being built leaves nothing to report.
        let stat = std::fs::read_to_string(format!("/proc/{}/stat", child.id())).unwrap();
        let user_ticks = stat.rsplit(") ").next().unwrap().split(' ').nth(11).unwrap();
        if catches && user_ticks.parse::<u64>().unwrap() >= 10 {
            return child;
        }
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    child.kill().and_then(|()| child.wait()).unwrap();
    panic!("the command was not at work and catching signals within 30 s");
}

#[cfg(target_os = "linux")]
fn signal(child: &std::process::Child, name: &str) {
    let kill = format!("kill -{name} {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}

/// The command line, in a shell that first runs `prelude`. `line` may redirect.
#[cfg(unix)]
fn in_shell(prelude: &str, line: &str) -> Command {
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("{prelude}; exec \"$0\" {line}"), env!("CARGO_BIN_EXE_splitinv")]);
    shell
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_prints_what_is_known_so_far() {
    let line = "explore dining --on ring:40 --timeout 60";
    // A script starts its background jobs with SIGINT ignored.
    let ignoring = || in_shell("trap '' INT", line);
    for (mut command, name) in [(command(line), "INT"), (ignoring(), "INT"), (ignoring(), "TERM")] {
        let child = start(&mut command);
        signal(&child, name);
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(3), &[][..]));
        assert!(String::from_utf8(output.stdout).unwrap().contains("the run was interrupted"));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn the_default_memory_budget_heeds_ulimit() {
    for flags in ["", "--max-memory 4G"] {
        let line = format!("explore dining --on ring:40 --timeout 120 {flags}");
        let (code, text, error) = finish(&mut in_shell("ulimit -v 100000", &line));
        assert!(code == 3 && text.contains("the memory budget of"), "{text}{error}");
        assert_eq!(error.contains("`ulimit` lowers --max-memory"), !flags.is_empty(), "{error}");
    }
}

#[cfg(unix)]
#[test]
fn output_adds_to_an_open_file_and_spares_a_read_only_one() {
    let folder = tempfile::tempdir().unwrap();
    let (log, line) = (folder.path().join("log"), "export dining --on ring:3 --format dot");
    let export = |prelude: &str, output: &str| {
        std::fs::write(&log, "kept\n").unwrap();
        let mut shell = in_shell(prelude, &format!("{line} --output {output}"));
        let (code, _, error) = finish(shell.current_dir(&folder));
        (code, std::fs::read_to_string(&log).unwrap(), error)
    };
    let picture = run(line).1;
    for output in ["/dev/stdout >> log", "/dev/stderr 2>> log", "/dev/fd/3 3>> log", "log >> log"] {
        assert_eq!(export(":", output), (0, format!("kept\n{picture}"), String::new()), "{output}");
    }
    assert_eq!(export("rm log; ln -s log link", "link").1, picture);
    assert!(folder.path().join("link").is_symlink());
    let (code, text, error) = export("chmod a-w log", "log");
    assert!(code == 2 && text == "kept\n" && error.contains("read-only"), "{error}");
}

#[test]
fn denied_warnings_exit_with_2() {
    for command in ["check", "invariant", "explore", "export --format html"] {
        let code = |rest: &str| run(&format!("{command} dining --on {rest}")).0;
        let codes = ["line:1", "line:1 --deny-warnings", "line:2 --deny-warnings"].map(code);
        assert_eq!(codes, [0, 2, 0], "{command}");
    }
}

#[test]
fn verbose_says_what_each_method_tried() {
    let (code, _, notes) = run("check mutex --on pool:3000 --verbose --property exclusion");
    let line = |method: &str| notes.lines().find(|it| it.contains(method)).unwrap_or_default();
    assert_eq!(code, 0);
    assert!(
        line("split: tried exclusion").ends_with("none; it had nothing more to try"),
        "{notes}"
    );
    assert!(line("refinement: tried exclusion").contains("decided exclusion"), "{notes}");
}
