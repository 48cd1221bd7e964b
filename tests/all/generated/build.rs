//! Writes the generated protocols that rustc compiles, so that a test can run their straight-line code.

mod write;

use std::fmt::Write;

use splitinv_compiler::{Strategy, expand};

/// Each takes rustc about a second.
const PROTOCOLS: usize = 8;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let is_accepted = |body: &String| {
        let output = expand(format!("runtime {body}").parse().unwrap(), Strategy::StraightLine);
        !output.to_string().contains("compile_error")
    };
    let bodies = (0..100).map(|seed| write::protocol(seed).0).filter(is_accepted).take(PROTOCOLS);
    let mut source = String::new();
    for body in bodies {
        let compiled = format!("splitinv_runtime::__private::protocol_untabulated! {{ {body} }}");
        writeln!(source, "{{ {compiled} ({body:?}, Generated::SPEC) }},")?;
    }
    std::fs::write(format!("{}/generated.rs", std::env::var("OUT_DIR")?), format!("[{source}]"))?;
    println!("cargo::rerun-if-changed=tests/all/generated/grammar.txt");
    Ok(())
}
