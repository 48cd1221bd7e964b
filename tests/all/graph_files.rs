//! Graph files on disk, through the public API.

use std::fs;

use splitinv_runtime::Topology;

fn refusal(path: &std::path::Path) -> String {
    let error = Topology::from_file(path).unwrap_err();
    assert_eq!(path.to_str().unwrap().parse::<Topology>().unwrap_err(), error);
    error.to_string()
}

#[test]
fn each_format_is_read_under_any_name() {
    let folder = tempfile::tempdir().unwrap();
    for (extension, text) in [
        ("CSV", "source,target\r\na,b\r\n"),
        ("Dot", "graph { a -- b }"),
        ("GML", "graph [ node [ id 0 ] ]"),
        ("GraphML", "<graphml><graph><node id='a'/></graph></graphml>"),
    ] {
        for name in [&format!("net.{extension}"), "net.txt", "my net"] {
            let path = folder.path().join(name);
            fs::write(&path, text).unwrap();
            let argument = path.to_str().unwrap();
            assert_eq!(argument.parse::<Topology>().unwrap().to_string(), argument);
        }
    }
}

#[test]
fn a_broken_file_is_refused_with_its_path_and_line() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("net.csv");
    fs::write(&path, "0,1\r\n1,2\r\n2\r\n").unwrap();
    let start = format!("{}, line 3: expected two nodes", path.display());
    assert!(refusal(&path).starts_with(&start), "{}", refusal(&path));
}

#[test]
fn a_path_that_is_no_file_says_what_it_is() {
    let folder = tempfile::tempdir().unwrap();
    assert!(refusal(folder.path()).contains("is a directory"));
    assert!(refusal(&folder.path().join("absent.dot")).contains("no such file"));
}

#[test]
fn a_file_past_the_limit_is_refused_unread() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len((1 << 30) + 1).unwrap();
    assert!(refusal(file.path()).contains("limit of 1 GiB"));
}
