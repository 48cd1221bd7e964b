//! A debug rebuild after an edit to a crate that holds one protocol, against one of a crate that holds
//! a Stateright model. It fails if a ratio misses its target.

#[expect(dead_code, reason = "no peer is ever missing here")]
#[path = "ratios/table.rs"]
mod table;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use splitinv_workspace::best_times;
use table::Table;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Cargo builds what comes from git or a registry in this way, and so it is how users get the runtime.
const PROFILE: &str = "[profile.dev.package.\"*\"]\nincremental = false";

/// A crate of one binary.
struct Crate {
    folder: PathBuf,
    main: String,
    edits: u32,
}

impl Crate {
    fn new(name: &str, dependency: &str, main: String) -> Self {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("rebuild").join(name);
        fs::create_dir_all(folder.join("src")).unwrap();
        let package = format!("[package]\nname = \"{name}\"\nedition = \"2024\"\n[workspace]");
        let manifest = format!("{package}\n[dependencies]\n{dependency}\n{PROFILE}\n");
        fs::write(folder.join("Cargo.toml"), manifest).unwrap();
        fs::copy(Path::new(ROOT).join("Cargo.lock"), folder.join("Cargo.lock")).unwrap();
        let mut built = Self { folder, main, edits: 0 };
        built.edit_and_build();
        built
    }

    fn of_protocol(file: &str, protocol: &str) -> Self {
        let source = fs::read_to_string(format!("{ROOT}/protocols/src/{file}.rs")).unwrap();
        let main = format!(
            "{source}
            fn main() {{
                let network = splitinv_runtime::Network::<{protocol}>::new(splitinv_runtime::Topology::star(2));
                network.unwrap().checker().check().assert_holds();
            }}"
        );
        let runtime = format!("{ROOT}/splitinv-runtime");
        Self::new(file, &format!("splitinv-runtime = {{ path = {runtime:?} }}"), main)
    }

    fn of_stateright() -> Self {
        let module = |name| {
            format!("#[path = {:?}] mod {name};", format!("{ROOT}/benches/baselines/{name}.rs"))
        };
        let modules = ["paper_loop", "stateright_ring"].map(module).concat();
        let main =
            format!("#![allow(dead_code)] {modules} fn main() {{ stateright_ring::states(3); }}");
        Self::new("model", "hashbrown = \"0.17\"\nstateright = \"0.31\"", main)
    }

    fn edit_and_build(&mut self) {
        self.edits += 1;
        let edited = format!("{}\nconst _: u32 = {};", self.main, self.edits);
        fs::write(self.folder.join("src/main.rs"), edited).unwrap();
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["build", "--quiet", "--target-dir", "../target"]).current_dir(&self.folder);
        assert!(cargo.status().unwrap().success());
    }
}

fn main() -> ExitCode {
    let (mut model, mut table) = (Crate::of_stateright(), Table::from_arguments());
    for (file, protocol, most) in [("dining", "Dining", 2.0), ("paxos", "Paxos", 3.0)] {
        table.group(file, |table| {
            let mut ours = Crate::of_protocol(file, protocol);
            let times = best_times(|| ours.edit_and_build(), || model.edit_and_build());
            table.ratio(&format!("A rebuild of `{file}` / of a Stateright model"), times, ..=most);
        });
    }
    table.finish()
}
