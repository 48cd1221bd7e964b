//! The samples, damaged at random.

use super::other_tools::{DOUBTFUL, ORDINARY, REFUSED};
use super::*;

#[test]
fn a_mutated_file_gives_a_graph_or_a_one_line_error() {
    let csv = "sep=;\nTitle\nid;source;target\n1;\"a;\"\"\";é # x\n2;é;7\n";
    let formats =
        [DOT, GRAPHML, GML, csv, "# u v\n0 1 {'w': 1}\n1\t2\n", "n1,n2,w\na,b,1\nb,c,2\n"];
    let tables: Vec<_> =
        ORDINARY.into_iter().chain(DOUBTFUL.map(|it| it.0)).chain(REFUSED.map(|it| it.0)).collect();
    let alphabet = b"\"'\\<>{}[]-,;:=#%/*+&\n\r\t 01a\0\xc3\xa9\xcc\x88\xfe\xff";
    let mut random = fastrand::Rng::with_seed(1);
    let (mut graphs, mut errors) = (0, 0);
    for round in 0..20_000 {
        let samples = if round % 2 == 0 { &formats[..] } else { &tables };
        let sample = samples[random.usize(..samples.len())];
        let is_packed = round % 200 == 0;
        let mut bytes = if is_packed { gzip(sample) } else { sample.into() };
        for _ in 0..random.usize(1..5) {
            let start = random.usize(..=bytes.len());
            let span = start..random.usize(start..=bytes.len().min(start + 12));
            match random.u8(..8) {
                0 => bytes.truncate(start),
                1 | 2 => drop(bytes.drain(span)),
                3 => drop(bytes.splice(start..start, bytes[span].to_vec())),
                _ => bytes.insert(start, alphabet[random.usize(..alphabet.len())]),
            }
        }
        let name = ["g", "g.dot", "g.gml", "g", "g.graphml", "g", "g"][round % 7];
        match parse(name, &bytes) {
            Ok(file) => graphs += usize::from(file.graph(&|_, _| true).0.node_count() > 0),
            Err(error) => {
                let message = error.to_string();
                assert_eq!(message.lines().count(), 1, "{error}");
                assert!(is_packed || message.starts_with(&format!("{name}, line ")), "{error}");
                errors += 1;
            }
        }
    }
    assert!(graphs > 1000 && errors > 1000, "{graphs} mutants were graphs, and {errors} refused");
}
