//! The formats that are recognised and not read, each with a way to convert it. Many of them would
//! pass for an edge list of some other graph.

use hashbrown::HashSet;

use super::sketch::is_integer;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("this looks like {0}, which is not read; {1}")]
pub(super) struct Foreign(&'static str, Cure);

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
enum Cure {
    #[error("unpack it with `{0}`")]
    Unpack(&'static str),
    #[error("convert it with `{0}`")]
    Tool(&'static str),
    #[error("convert it with NetworkX: `nx.write_graphml(nx.{0}, \"out.graphml\")`")]
    NetworkX(&'static str),
    #[error("list its edges with `awk '{0}' FILE`")]
    Awk(&'static str),
    #[error("open it in Gephi, and export it as GraphML")]
    Gephi,
    #[error("save the table as CSV, with the columns `source` and `target`")]
    Table,
    #[error("save the graph as an edge list, DOT, GraphML or GML")]
    Save,
}

use Cure::*;

pub(super) const SIF: Foreign =
    Foreign("Cytoscape's SIF", Awk("{ for (i = 3; i <= NF; i++) print $1, $i }"));
const ADJACENCY: Foreign = Foreign("an adjacency list", NetworkX("read_adjlist(FILE)"));
const GRAPH6: Foreign = Foreign("graph6", NetworkX("read_graph6(FILE)"));
const SPARSE6: Foreign = Foreign("sparse6", NetworkX("read_sparse6(FILE)"));
const PAJEK: Foreign = Foreign("a Pajek network", NetworkX("read_pajek(FILE)"));
const TGF: Foreign =
    Foreign("Trivial Graph Format (TGF)", Awk("edges { print $1, $2 } /^#/ { edges = 1 }"));
const METIS: Foreign =
    Foreign("a METIS graph", Awk("!/^%/ && n++ { for (i = 1; i <= NF; i++) print n - 1, $i }"));
const YAML: Foreign = Foreign("YAML", Save);

/// What a file that is no text starts with.
const MAGIC: [(&[u8], Foreign); 16] = [
    (b"PK\x03\x04", Foreign("a workbook or a ZIP archive", Table)),
    (b"\xd0\xcf\x11\xe0", Foreign("an Excel workbook", Table)),
    (b"\x1f\x8b", Foreign("gzip inside gzip", Unpack("gunzip"))),
    (b"\x1f\x9d", Foreign("a file packed by compress", Unpack("gunzip"))),
    (b"\xfd7zXZ\0", Foreign("a file compressed with xz", Unpack("unxz"))),
    (b"\x28\xb5\x2f\xfd", Foreign("a file compressed with zstd", Unpack("unzstd"))),
    (b"\x04\x22\x4d\x18", Foreign("a file compressed with LZ4", Unpack("unlz4"))),
    (b"7z\xbc\xaf", Foreign("a 7-Zip archive", Unpack("7z x"))),
    (b"PAR1\x15", Foreign("a Parquet table", Table)),
    (b"ARROW1\0", Foreign("an Arrow or Feather table", Table)),
    (b"SQLite format 3\0", Foreign("an SQLite database", Table)),
    (b"\x93NUMPY", Foreign("a NumPy array", Table)),
    (b"\x80\x04\x95", Foreign("a Python pickle", Save)),
    (b"\x80\x05\x95", Foreign("a Python pickle", Save)),
    (b"X\n\0\0\0", Foreign("an R object (RDS)", Table)),
    (b"%PDF-", Foreign("a PDF", Save)),
];

pub(super) fn of_bytes(bytes: &[u8]) -> Option<Foreign> {
    let holds = |at: usize, mark: &[u8]| bytes.get(at..).is_some_and(|it| it.starts_with(mark));
    if holds(0, b"BZh") && holds(4, b"1AY&SY") {
        Some(Foreign("a file compressed with bzip2", Unpack("bunzip2")))
    } else if holds(257, b"ustar\0") || holds(257, b"ustar  \0") {
        Some(Foreign("a tar archive", Unpack("tar xf")))
    } else {
        MAGIC.into_iter().find(|(mark, _)| holds(0, mark)).map(|(_, format)| format)
    }
}

/// For XML whose root is not GraphML's.
pub(super) fn of_root(element: &str) -> Option<Foreign> {
    Some(match element {
        "gexf" => Foreign("GEXF (`<gexf>`, not `<graphml>`)", NetworkX("read_gexf(FILE)")),
        "gxl" => Foreign("GXL (`<gxl>`, not `<graphml>`)", Tool("gxl2gv")),
        "graph" => Foreign("XGMML (`<graph>`, not `<graphml>`)", Save),
        "mxfile" | "svg" => Foreign("a drawing, not `<graphml>`", Save),
        "html" => Foreign("a web page, not `<graphml>`", Save),
        _ => return None,
    })
}

/// For text that is neither DOT, GML nor XML.
pub(super) fn of_text(text: &str, extension: &str) -> Option<Foreign> {
    of_banner(text).or_else(|| of_first_line(text)).or(match extension {
        "adjlist" => Some(ADJACENCY),
        "g6" => Some(GRAPH6),
        "s6" => Some(SPARSE6),
        "lgl" => Some(Foreign("LGL", Awk("/^#/ { from = $2; next } { print from, $1 }"))),
        "metis" => Some(METIS),
        "sif" => Some(SIF),
        "yaml" | "yml" => Some(YAML),
        _ => (extension == "tgf" || is_tgf(text)).then_some(TGF),
    })
}

/// The formats that announce themselves in what would be a comment.
fn of_banner(text: &str) -> Option<Foreign> {
    let mut lines = text.trim_start().lines();
    let first = opening(lines.next()?);
    if first.trim_start_matches('%').starts_with("matrixmarket") {
        Some(Foreign("a Matrix Market file", NetworkX("Graph(scipy.io.mmread(FILE))")))
    } else if first.starts_with("% bip ") {
        // Each side is numbered from 1.
        Some(Foreign("a bipartite network of KONECT", Awk(r#"!/^%/ { print "a" $1, "b" $2 }"#)))
    } else {
        (first.starts_with('#') && lines.next()?.starts_with("# GMT ")).then_some(ADJACENCY)
    }
}

fn of_first_line(text: &str) -> Option<Foreign> {
    let mut lines = content(text).map(opening);
    let first = lines.next()?;
    let starts = |marks: &[&str]| marks.iter().any(|mark| first.starts_with(mark));
    let words: Vec<_> = first.split_whitespace().collect();
    Some(match words[..] {
        _ if starts(&["{", "["]) => {
            Foreign("JSON", NetworkX("node_link_graph(json.load(open(FILE)))"))
        }
        _ if starts(&["*vertices", "*network", "*edges", "*arcs"]) => PAJEK,
        _ if starts(&["nodedef>", "edgedef>"]) => Foreign("GUESS's GDF", Gephi),
        _ if starts(&["*node data", "*tie data"]) => Foreign("Netdraw's VNA", Gephi),
        _ if starts(&["dl n=", "dl n =", "dl, n"]) || first == "dl" => {
            Foreign("UCINET's DL", Gephi)
        }
        _ if starts(&["(tlp"]) => Foreign("Tulip's TLP", Gephi),
        _ if starts(&["leda.graph"]) => Foreign("a LEDA graph", NetworkX("read_leda(FILE)")),
        _ if starts(&[">>graph6<<"]) => GRAPH6,
        _ if starts(&[">>sparse6<<"]) => SPARSE6,
        _ if starts(&["@startuml"]) => Foreign("PlantUML", Save),
        _ if starts(&["@prefix", "@base"]) => Foreign("RDF's Turtle", Save),
        _ if starts(&["33d32945"]) => Foreign("SteinLib's STP", Awk("/^[EA] / { print $2, $3 }")),
        ["@nodes"] => Foreign("LEMON's LGF", Save),
        ["nodes:" | "edges:" | "links:"] => YAML,
        ["graph" | "flowchart", "td" | "tb" | "bt" | "lr" | "rl" | "td;" | "lr;"]
        | ["flowchart"] => Foreign("a Mermaid diagram", Save),
        _ => {
            // DIMACS has comments that start with `c`, and then `p`, the problem and its sizes.
            let is_comment = |line: &String| line.split_whitespace().next() == Some("c");
            let problem = [first].into_iter().chain(lines).find(|line| !is_comment(line))?;
            let words: Vec<_> = problem.split_whitespace().collect();
            let is_dimacs = matches!(words[..], ["p", name, nodes, edges]
                if !is_integer(name) && is_integer(nodes) && is_integer(edges));
            return is_dimacs.then_some(Foreign(
                "a DIMACS graph",
                Awk("/^[ae0-9]/ { i = /^[ae]/; print $(i + 1), $(i + 2) }"),
            ));
        }
    })
}

/// Nodes with their labels, a line with only `#`, and then edges between those nodes.
fn is_tgf(text: &str) -> bool {
    let halves = text.split_once("\n#\n").or_else(|| text.split_once("\n# \n"));
    let Some((nodes, edges)) = halves else { return false };
    // A longer list of nodes is judged by its start.
    const MOST: usize = 10_000;
    let mut ids = HashSet::new();
    let word = |line, at| str::split_whitespace(line).nth(at).unwrap_or_default();
    content(nodes).take(MOST).all(|line| ids.insert(word(line, 0)))
        && content(nodes).take(MOST).any(|line| !ids.contains(word(line, 1)))
        && (ids.len() == MOST
            || content(edges).next().is_some()
                && content(edges).all(|line| (0..2).all(|at| ids.contains(word(line, at)))))
}

/// The lines that are neither blank nor comments.
fn content(text: &str) -> impl Iterator<Item = &str> {
    let is_comment = |line: &str| line.starts_with(['#', '%']) || line.starts_with("//");
    text.lines().map(str::trim).filter(move |line| !line.is_empty() && !is_comment(line))
}

/// As much of a line as tells a format, in lower case.
fn opening(line: &str) -> String {
    line[..line.floor_char_boundary(80)].to_ascii_lowercase()
}
