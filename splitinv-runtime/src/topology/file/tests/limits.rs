//! Each refusal names the limit or the budget that was met.

use std::time::Duration;

use super::*;

fn refusal(bytes: impl AsRef<[u8]>, longest: usize, limits: &Limits) -> TopologyError {
    parse_within("g", bytes.as_ref(), longest, limits).err().expect("the file is refused")
}

#[test]
fn a_row_may_be_as_wide_as_a_spreadsheet_and_no_wider() {
    for separator in [",", " ", "\t"] {
        let row = |columns: usize| {
            format!("a{separator}b{}\n", format!("{separator}1").repeat(columns - 2))
        };
        assert_eq!(read(row(16_384)).0, "a b / a>b");
        assert_refuses("g", &[(&row(16_385), 1, "more columns than the limit of 16384")]);
    }
}

#[test]
fn a_small_file_that_unpacks_to_a_large_one_is_stopped() {
    let bomb = gzip(vec![b'\n'; 1 << 20]);
    assert!(refusal(&bomb, 1 << 19, &Limits::default()).to_string().contains("unpacks to more"));
    let limits = Limits { max_memory: Some(1 << 18), ..Limits::default() };
    assert_eq!(refusal(&bomb, MAX_BYTES, &limits).halt(), Some(Halt::Memory(1 << 18)));
}

#[test]
fn every_reader_heeds_both_budgets() {
    let all = |item: fn(usize) -> String| (0..4000).map(item).collect::<String>();
    let nodes = all(|node| format!("{node} "));
    for text in [
        all(|node| format!("{node} {}\n", node + 1)),
        format!("graph {{ {{{nodes}}} -- {{ a b c d e f g h }} }}"),
        format!("graph [ {} ]", all(|node| format!("node [ id {node} ]\n"))),
        format!("<graphml><graph>{}</graph></graphml>", all(|node| format!("<node id='{node}'/>"))),
    ] {
        let memory = |bytes| Limits { max_memory: Some(bytes), ..Limits::default() };
        assert!(parse_within("g", text.as_bytes(), MAX_BYTES, &memory(4 << 20)).is_ok());
        let error = refusal(&text, MAX_BYTES, &memory(200 << 10));
        assert!(error.to_string().contains("memory budget of 200K"), "{error}");
        let limits = Limits { timeout: Some(Duration::ZERO), ..Limits::default() };
        assert_eq!(refusal(&text, MAX_BYTES, &limits).halt(), Some(Halt::Timeout(Duration::ZERO)));
    }
}
