//! Files as other tools write them: read rightly, or with a warning, or refused by name.

use super::*;

const TRIANGLE: &str = "a b c / a>b b>c c>a";

/// Samples that give [`TRIANGLE`] with no warning.
pub(super) const ORDINARY: [&str; 11] = [
    // pandas: with an index, with no label for it, with no names for the columns, and printed.
    ",source,target\n0,a,b\n1,b,c\n2,c,a\n",
    "source,target,km\n4,a,b,1.5\n7,b,c,\n9,c,a,2.0\n",
    ",0,1\n0,a,b\n1,b,c\n2,c,a\n",
    "  source target\n0      a      b\n1      b      c\n2      c      a\n",
    // R: `write.csv` and `write.table`.
    "\"\",\"V1\",\"V2\"\n\"1\",\"a\",\"b\"\n\"2\",\"b\",\"c\"\n\"3\",\"c\",\"a\"\n",
    "\"from\" \"to\"\n\"1\" \"a\" \"b\"\n\"2\" \"b\" \"c\"\n\"3\" \"c\" \"a\"\n",
    "\"V1\" \"V2\"\n\"1\" \"a\" \"b\"\n\"2\" \"b\" \"c\"\n\"3\" \"c\" \"a\"\n",
    "a b 3\nb c 1\nc a 2\n",
    "a --> b\nb ==> c\nc ⟶ a\n",
    "b <- a\nb <-> c\na ← c\n",
    "a\t->\tb\nb\t->\tc\nc\t->\ta\n",
];

/// Samples with the graph that they give, and a part of their one warning.
pub(super) const DOUBTFUL: [(&str, &str, &str); 14] = [
    ("who,age\na,5\nb,6\n", "who age a 5 b 6 / who>age a>5 b>6", "read `who,age` as an edge"),
    ("source,target\n0,5,6\n1,6,7\n2,7,5\n", "5 6 7 / 5>6 6>7 7>5", "read as row numbers"),
    ("source,target\n0,1,0.5\n1,2,1.5\n", "0 1 2 / 0>1 1>2", "more columns than the header"),
    ("from,to\nOslo,Aberdeen, UK\n", "Oslo Aberdeen / Oslo>Aberdeen", "quote names"),
    ("0,1\na,b\nb,c\nc,a\n", TRIANGLE, "skipped `0,1` as a heading"),
    ("0,1\n5,6\n6,7\n", "0 1 5 6 7 / 0>1 5>6 6>7", "read `0,1` as an edge"),
    ("0,5,6\n1,6,7\n", "0 1 5 6 / 0>5 1>6", "`6` could be a node too"),
    ("0 1 2\n1 2 3\n2 3 0\n3 0 1\n", "0 1 2 3 / 0>1 1>2 2>3 3>0", "`2` could be a node too"),
    ("9 2\n0 1\n1 2\n", "0 1 2 9 / 9>2 0>1 1>2", "read `9 2` as an edge"),
    ("from,to\na,b\n#x,y\n", "a b / a>b", "line 3: skipped `#x,y` as a comment"),
    ("%x a\na b\n", "a b / a>b", "line 1: skipped `%x a` as a comment"),
    ("from,to\na,Room # 1\n", "a Room / a>Room", "skipped `# 1` as a comment"),
    ("from,to\na,NA\n", "a NA / a>NA", "missing value"),
    ("a b,c\nc,a\u{a0}b\n", "a b c a\u{a0}b / a b>c c>a\u{a0}b", "as different nodes"),
];

/// Samples that are refused, with the line and a part of the message.
pub(super) const REFUSED: [(&str, usize, &str); 24] = [
    ("a -> b\nb -> c -> a\n", 2, "chain of edges"),
    ("a->b b->c\n", 1, "`a->b`"),
    ("'New York' Rome\n", 1, "`'New`"),
    ("a,-\nb,-\n", 1, "`-`"),
    ("0,a,b\n1,b,c\n", 1, "which two columns"),
    ("1 1 0\n1 0 1\n0 1 1\n", 1, "matrix"),
    ("x binds y\ny binds z\n", 1, "SIF"),
    ("c roads\np sp 3 2\na 1 2 9\na 2 3 9\n", 1, "DIMACS"),
    ("p edge 2 1\ne 1 2\n", 1, "DIMACS"),
    ("1 one\n2 two\n#\n1 2 label\n", 1, "TGF"),
    ("% by hand\n*Vertices 2\n*Edges\n1 2\n", 1, "read_pajek"),
    ("%%MatrixMarket matrix coordinate pattern general\n3 3 1\n1 2\n", 1, "Matrix Market"),
    ("% bip unweighted\n1 1\n1 2\n", 1, "KONECT"),
    ("#make.py\n# GMT Mon Jan  1 00:00:00 2024\n# \n0 1\n1 2\n", 1, "adjacency list"),
    ("nodedef>name VARCHAR,label VARCHAR\na,A\n", 1, "GDF"),
    ("DL n=2\nformat = edgelist1\ndata:\n1 2\n", 1, "UCINET"),
    ("graph TD\n a --> b\n", 1, "Mermaid"),
    (">>graph6<<Bw\n", 1, "graph6"),
    ("BZh91AY&SY", 1, "bunzip2"),
    ("<gexf/>", 1, "read_gexf"),
    ("<graphml><graph>\n<node id='a'/>&more;</graph></graphml>", 2, "`&more;`"),
    ("<graphml><graph>\n<node id='&a;'/></graph></graphml>", 2, "xmllint --noent"),
    (
        "<graphml><graph xmlns:i='urn:i'>\n<i:include href='x'/></graph></graphml>",
        2,
        "another file",
    ),
    ("graph [ node [ id 1 ]\n group [ node [ id 2 ] ] ]", 2, "around every node"),
];

#[test]
fn ordinary_tables_are_read_without_a_word() {
    assert_reads(TRIANGLE, &ORDINARY);
    assert_reads("0 1 2 / 0>1 1>2", &[",0,1\n0,0,1\n1,1,2\n", "0 1#a\n1 2\n", "0 1\n#\n1 2\n"]);
}

#[test]
fn a_reading_that_could_be_wrong_has_one_warning() {
    for (sample, graph, warning) in DOUBTFUL {
        let (found, warnings) = read(sample);
        assert_eq!(found, graph, "{sample:?}");
        assert!(matches!(&warnings[..], [only] if only.contains(warning)), "{warnings:?}");
    }
}

#[test]
fn what_is_not_read_is_refused_by_name() {
    assert_refuses("g", &REFUSED);
    assert_refuses("g.SIF.gz", &[("hub pp a\nhub pp b\n", 1, "SIF")]);
}

#[test]
fn a_name_is_kept_whole() {
    assert_reads("'t Zandt O'Hare / 't Zandt>O'Hare", &["'t Zandt,O'Hare\n"]);
    assert_reads("r 1#a 1#b / r>1#a r>1#b", &["r,1#a\nr,1#b\n", "r 1#a\nr 1#b\n"]);
    assert_reads("Bâle x / Bâle>x x>Bâle", &["Bâle,x\nx,Ba\u{302}le\n"]);
    assert_reads(
        "上\u{3000}野 ab / 上\u{3000}野>ab",
        &["graph { 上\u{3000}野\u{a0}-- <a> + \"b\" }"],
    );
    let gephi = "graph [\nnode [\nid Le Grand Duc\n]\nnode [ id x label y ]\n\
                 edge [\nsource Le Grand Duc\ntarget x\n]\n]";
    assert_reads("Le Grand Duc x / Le Grand Duc>x", &[gephi]);
    assert_reads(
        "0 7 / 7>0",
        &["graph [ node [ id 0 ] node [ id 7 ] edge [ source +07 target 00 ] ]"],
    );
}

#[test]
fn an_element_of_another_namespace_is_no_node() {
    let text = "<graphml xmlns='http://graphml.graphdrawing.org/xmlns' xmlns:o='urn:o'><graph>\
                <o:node id='y'/><node xmlns='urn:o' id='z'/><node id='a'/></graph></graphml>";
    assert_reads("a / ", &[text]);
}

#[test]
fn gzip_is_unpacked_to_its_last_member() {
    assert_eq!(read([gzip("a b\nb c\n"), gzip("c a\n")].concat()).0, TRIANGLE);
    assert_eq!(read(gzip(DOT)), read(DOT));
    let whole = gzip("a b\nb c\n");
    let cut = parse("g", &whole[..whole.len() - 4]).err().unwrap();
    assert!(cut.to_string().contains("gzip data is damaged or cut short"), "{cut}");
}
