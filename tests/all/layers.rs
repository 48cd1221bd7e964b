//! The runtime's modules depend on each other as the manual says.

use std::path::{Path, PathBuf};

/// The files of a module, without its tests.
fn files(path: &Path) -> Vec<PathBuf> {
    match std::fs::read_dir(path) {
        _ if path.file_stem().is_some_and(|name| name == "tests") => Vec::new(),
        Ok(entries) => entries.flat_map(|entry| files(&entry.unwrap().path())).collect(),
        Err(_) if path.extension().is_some_and(|it| it != "rs") => Vec::new(),
        Err(_) => vec![path.with_extension("rs")],
    }
}

#[test]
fn each_module_uses_only_those_above_it() {
    let manual = include_str!("../../docs/architecture.md");
    let section = manual.split("\n## ").find(|it| it.starts_with("The runtime's modules")).unwrap();
    let rows = section.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next());
    let layers: Vec<_> = rows.collect();
    assert!(layers.len() > 10, "{layers:?}");
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("splitinv-runtime/src");
    for (at, layer) in layers.iter().enumerate() {
        for file in files(&root.join(layer)) {
            let source = std::fs::read_to_string(&file).unwrap();
            let code = source.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
            for line in code.filter(|line| !line.trim_start().starts_with("//")) {
                for path in line.split("crate::").skip(1) {
                    let module = path.split(|it: char| !it.is_alphanumeric()).next().unwrap();
                    assert!(layers[..=at].contains(&module), "{}: {line}", file.display());
                }
            }
        }
    }
}
