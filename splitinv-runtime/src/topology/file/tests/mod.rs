//! What each reader makes of small samples, and what it refuses.

mod limits;
mod mutation;
mod other_tools;

use super::*;
use crate::budget::Limits;

fn parse(name: &str, bytes: impl AsRef<[u8]>) -> Result<GraphFile, TopologyError> {
    parse_within(name, bytes.as_ref(), MAX_BYTES, &Limits::default())
}

fn parse_within(
    name: &str,
    bytes: &[u8],
    longest: usize,
    limits: &Limits,
) -> Result<GraphFile, TopologyError> {
    let (path, mut meter) = (Path::new(name), meter(&Budget::start(limits)));
    let bytes = bytes::unpack(bytes, bytes.len(), longest, &mut meter);
    GraphFile::parse(path, bytes.map_err(|problem| problem.in_file(path, None))?, meter)
}

fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::Write::write_all(&mut packer, bytes.as_ref()).unwrap();
    packer.finish().unwrap()
}

/// The graph as `nodes / edges`, by name and in order, and its warnings.
fn read(bytes: impl AsRef<[u8]>) -> (String, Vec<String>) {
    let file = parse("g", &bytes)
        .unwrap_or_else(|error| panic!("{error} in {}", bytes.as_ref().escape_ascii()));
    let (graph, warnings) = file.graph(&|_, _| false);
    let edges = (0..graph.edge_count()).map(|edge| graph.edge(edge));
    let edges: Vec<_> =
        edges.map(|(a, b)| format!("{}>{}", graph.name(a), graph.name(b))).collect();
    (format!("{} / {}", file.names.join(" "), edges.join(" ")), warnings)
}

fn assert_reads(expected: &str, samples: &[&str]) {
    for sample in samples {
        assert_eq!(read(sample), (expected.to_owned(), Vec::new()), "{sample:?}");
    }
}

fn assert_refuses(name: &str, cases: &[(&str, usize, &str)]) {
    for (sample, line, cause) in cases {
        let Err(error) = parse(name, sample) else { panic!("{sample:?} was read") };
        let message = error.to_string();
        let has_line = message.starts_with(&format!("{name}, line {line}: "));
        assert!(has_line && message.contains(cause), "{sample:?}: {message}");
    }
}

#[test]
fn edge_lists_are_read_as_people_save_them() {
    assert_reads(
        "0 1 2 / 0>1 1>2",
        &[
            "0 1\n1 2",
            "  0 \t 1\r\n\r\n1\t2  \r\n\x1a",
            "0,1\r1,2\r",
            "\u{feff}sep=;\n0;1;;\n;;;\n1;2;;\n",
            "0;1;0,5\n1;2;1,5\n",
            "0 1 0,5\n1 2 1,5\n",
            "0 1 {'a': 1, 'b': 2}\n1 2 {}\n",
            "# a, b\n% c\n0, 1 # first, of two\n// d\n\"1\" , \"2\"\n",
            "0 -> 1\n1 -> 2\n",
            ",0,1\n,1,2\n",
            "Source,Target\n0,1\nSource,Target\n1,2\n",
            "id|To Node|note|From Node\n7|1|\"two\nlines\"|0\n8|2||1\n",
            ",u,v\n0,0,1\n1,1,2\n",
            "node1 node2\n0 1\n1 2\n",
            "# FromNodeId\tToNodeId\n0\t1\n1\t2\n",
        ],
    );
    assert_reads(
        "New York Los Angeles Rome / New York>Los Angeles Los Angeles>Rome",
        &[
            "New York,Los Angeles\nLos Angeles,Rome\n",
            "New York\tLos Angeles\nLos Angeles\tRome\n",
            "\"New York\" \"Los Angeles\"\n\"Los Angeles\" Rome\n",
            "From;To\nNew York;Los Angeles\nLos Angeles;Rome\n",
        ],
    );
    assert_reads("a \"b\" c, d / a \"b\">c, d", &["\"a \"\"b\"\"\",\"c, d\"\n"]);
    assert_reads("node1 node2 node3 / node1>node2 node2>node3", &["node1 node2\nnode2 node3\n"]);
    assert_reads("u v w / u>v v>w", &["u v\nv w\n"]);
}

#[test]
fn a_doubtful_reading_gets_a_warning() {
    for (sample, graph, warning) in [
        ("My small net\n0 1\n1 2\n", "0 1 2 / 0>1 1>2", "line 1: skipped `My small net`"),
        ("My net\n\nfrom,to\na,b\n", "a b / a>b", "line 1: skipped `My net`"),
        ("Flights from A to B\n0 1\n", "0 1 / 0>1", "skipped `Flights from A to B`"),
        ("city_a;city_b\nOslo;Rome\n", "Oslo Rome / Oslo>Rome", "skipped `city_a;city_b`"),
        ("von;nach\n0;1\n", "0 1 / 0>1", "skipped `von;nach`"),
        ("who,whom,cost\na,b,1\nb,c,2\n", "a b c / a>b b>c", "skipped `who,whom,cost`"),
        ("x y\na b\nb c\n", "x y a b c / x>y a>b b>c", "read `x y` as an edge"),
        ("3 2\n0 1\n1 2\n", "0 1 2 3 / 3>2 0>1 1>2", "read `3 2` as an edge"),
        ("0 1 5\n1 2\n", "0 1 2 / 0>1 1>2", "only the first two columns"),
        ("0,1\n1,2\nTotal,2\n", "0 1 2 Total / 0>1 1>2 Total>2", "line 3: read `Total` as a node"),
        ("a,b\nB,a\n", "a b B / a>b B>a", "`b` and `B` as different"),
    ] {
        let (found, warnings) = read(sample);
        assert_eq!(found, graph);
        assert!(matches!(&warnings[..], [only] if only.contains(warning)), "{warnings:?}");
    }
}

#[test]
fn an_ambiguous_or_broken_edge_list_gets_its_line() {
    assert_refuses(
        "g",
        &[
            ("", 1, "empty"),
            ("# nothing\n", 1, "empty"),
            ("source,target\n", 1, "empty"),
            ("0 1\n\n2\n", 3, "two nodes separated by spaces, but found `2`"),
            ("0,1\n,2\n", 2, "two nodes separated by commas"),
            ("0-1\n1-2\n", 1, "two nodes"),
            ("0 1\n1,2\n2,3\n", 1, "could be a heading"),
            ("a,b,\"x\nb,c,\"y\nc,d\n", 1, "quotation"),
            ("a,b\n\"b,c\n", 2, "quotation"),
            ("My network\nAda Bob\nBob Cy\n", 1, "could be a heading"),
            ("Person,Friend\nAda,Bob\nBob,Cy\n", 1, "could be a heading"),
            ("source target\nsource a\na target\n", 1, "could be a heading"),
            ("Rome Oslo\nNew York Rome\n", 2, "quote names that hold spaces"),
            ("a b 0,5\nb c 1,5\n", 1, "both commas and spaces"),
            ("0 1 2 3\n1 2\n", 2, "one edge a row"),
            ("0 1 1\n1 0 0\n1 0 0\n", 1, "matrix"),
            ("(0, 1)\n(1, 2)\n", 1, "`(0"),
            ("0: 1 2\n1: 2 0\n", 1, "`0:`"),
            ("a,#b\n#b,c\n", 1, "`#b`"),
            ("id,left,right\n0,5,6\n1,6,7\n", 1, "which two columns"),
            ("# id source target\n0 5 6\n1 6 7\n", 1, "which two columns"),
            ("0,1\n1.0,2\n", 2, "`1` and `1.0` could be the same number"),
            ("10,1\n1E+01,2\n", 2, "could be the same number"),
            ("0,1\n#N/A,2\n", 2, "`#N/A`"),
            ("a,b\nb,\"c\nd,e\"\n", 2, "spans lines"),
            ("{\"nodes\": []}", 1, "JSON"),
            ("PK\x03\x04", 1, "workbook"),
            ("0 1\n1 2\x01\n", 2, "U+0001"),
            (&"1,".repeat(20_000), 1, "limit"),
        ],
    );
}

#[test]
fn every_encoding_gives_the_same_names() {
    let text = "Zürich,€\r\n€,Genève\r\n";
    let expected = "Zürich € Genève / Zürich>€ €>Genève";
    for text in [text.to_owned(), format!("\u{feff}{text}")] {
        for unit in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_eq!(read(text.encode_utf16().flat_map(unit).collect::<Vec<_>>()).0, expected);
        }
    }
    let (mixed, warnings) = read(b"Z\xc3\xbcrich,\xe2\x82\xac\n\x80,Gen\xe8ve\n");
    assert_eq!(mixed, expected);
    assert_eq!(warnings, ["g, line 2: the text is not UTF-8, so it is read as Windows-1252"]);
    let declared = b"<?xml version='1.0' encoding='windows-1251'?>\
                     <graphml><graph><node id='\xdf'/></graph></graphml>";
    assert_eq!(read(declared).0, "Я / ");
}

#[test]
fn integers_ascend_and_other_names_keep_their_place() {
    let huge = "100000000000000000000";
    assert_eq!(read(format!("{huge} 10\n10 9\n")).0, format!("9 10 {huge} / {huge}>10 10>9"));
    assert_eq!(read("digraph { hub -> 7 -> x -> 3 }").0, "hub 3 x 7 / hub>7 7>x x>3");
    let (graph, _) = parse("g", "10 5\n").unwrap().graph(&|_, _| false);
    assert_eq!((graph.find("10"), graph.find("1")), (Some(NodeId(1)), None));
}

#[test]
fn repeats_and_self_loops_are_dropped_with_a_warning_each() {
    let file = parse("g", "a b\nb a\na b\nc c\n").unwrap();
    let (graph, warnings) = file.graph(&|_, _| true);
    assert_eq!((graph.node_count(), graph.edge_count()), (3, 1));
    let repeats = "g: dropped 2 repeated edges, the first from `b` to `a`";
    assert_eq!(warnings, [repeats, "g: dropped 1 self-loop, from `c` to `c`"]);
    assert_eq!(file.graph(&|_, _| false).0.edge_count(), 2);
}

const DOT: &str = r#"/* a -> z */ strict DiGraph "G" {
# 1 "preprocessed"
  rankdir = LR; node [shape=box, label="x -> y"] [width=.5]
  "a":out:n -> <b> -> "" + "\
c" [label=<<b>]</b>>]; // c -> z
  lone
}"#;

#[test]
fn dot_is_read_as_graphviz_reads_it() {
    assert_reads("a b c lone / a>b b>c", &[DOT]);
    assert_reads(
        "a b c / a>c b>c",
        &[
            "graph{{a b a}--c}",
            "digraph { a, b -> c }",
            "digraph { subgraph s { a } subgraph s { { b } } -> c }",
        ],
    );
    assert_reads("a b c / b>c a>b a>c", &["digraph { a -> { b -> c } }"]);
    assert_reads("-1.5 say \"hi\" node / -1.5>node", &[r#"graph{-1.5 "say \"hi\"" -1.5--"node"}"#]);
    assert_refuses(
        "g.DOT",
        &[
            ("graph {\n a -> b }", 2, "`--` in a `graph`"),
            ("digraph {\n a -> b\n", 1, "never closed"),
            ("digraph {\n a -> \n}", 3, "a node or a subgraph"),
            ("digraph {\n a -> \"b }", 2, "string that starts here"),
            ("digraph { 10.0.0.1 }", 1, "double quotes"),
            ("digraph { eth-0 }", 1, "`eth-0`"),
            ("digraph { a }\ndigraph { b }", 2, "second graph"),
            ("digraph {}", 1, "empty"),
            ("a -> b", 1, "`graph` or `digraph`"),
            (&format!("graph {}", "{".repeat(100_000)), 1, "nesting"),
        ],
    );
}

#[test]
fn a_product_of_subgraphs_is_refused_before_it_is_built() {
    let nodes: String = (0..11_000).map(|node| format!("{node} ")).collect();
    assert_refuses("g", &[(&format!("graph {{ {{{nodes}}} -- {{{nodes}}} }}"), 1, "more edges")]);
}

const GRAPHML: &str = r#"<?xml version="1.0"?><!-- <node id="z"/> -->
<g:graphml xmlns:g="http://graphml.graphdrawing.org/xmlns"><key id="d"/>
<graph edgedefault="directed">
  <edge source="a&amp;b" target="c"/>
  <node id="a&#38;b"><data key="d"><node id="z"/></data></node>
  <node id="group"><graph><node id="c"><port name="p"/></node></graph></node>
</graph></g:graphml>"#;

#[test]
fn graphml_is_read_by_its_structure() {
    assert_reads("a&b c group / a&b>c", &[GRAPHML]);
    let graph = |body: &str| format!("<graphml><graph>\n<node id='a'/>\n{body}</graph></graphml>");
    assert_refuses(
        "g",
        &[
            (&graph("<edge source='a' target='b'/>"), 3, "`b`, which is never declared"),
            (&graph("<edge source='a'/>"), 3, "exactly one `target`"),
            (&graph("<node id='a'/>"), 3, "declared twice"),
            (&graph("<node id='&x;'/>"), 3, "XML is broken"),
            (&graph("<node id='b'>"), 3, "XML is broken"),
            (&graph("<egde/>"), 3, "a node or an edge"),
            (&graph("node id='b'/>"), 3, "a node or an edge"),
            (&graph("<hyperedge/>"), 3, "builder"),
            (&graph("</graph><graph>"), 3, "second graph"),
            (&graph(&"<data>".repeat(100_000)), 3, "nesting"),
            ("<graphml>\n<graph>\n<node id='a'/>", 2, "never closed"),
            ("<gexf/>", 1, "`<graphml>`"),
        ],
    );
}

const GML: &str = r#"Creator "me [ ]"
# node [ id 9 ]
graph [ directed 1
  edge [ id "e" source 10 target 2 ]
  node [ id 10 label "x" graphics [ id 4 x -1.5e3 ] ]
  node[id 2 label "x"] node [ id 3 ]
]"#;

#[test]
fn gml_is_read_by_its_ids() {
    assert_reads("2 3 10 / 10>2", &[GML]);
    assert_refuses(
        "g.gml",
        &[
            ("graph [\n node [ id 1 ]\n", 1, "never closed"),
            ("graph [\n node [ label \"a\" ] ]", 2, "exactly one `id`"),
            ("graph [ node [ id 1 ]\n edge [ source 1 target 2 ] ]", 2, "never declared"),
            ("graph [ node [ id 1 ] ]\n node [ id 2 ]", 2, "around every node"),
            ("graph [ node [ id 1 ] ]\ngraph [ ]", 2, "second graph"),
            ("graph [\n label \"a ]", 2, "string that starts here"),
            (&format!("graph [ {}", "a [ ".repeat(100_000)), 1, "nesting"),
        ],
    );
}
