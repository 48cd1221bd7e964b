//! GraphML. A node's name is its `id`, and graphs that are nested in nodes are flattened.

use std::borrow::Cow;

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};
use quick_xml::name::ResolveResult;
use quick_xml::{NsReader, XmlVersion};

use super::problem::{Flaw, Line, Problem};
use super::sketch::Sketch;
use super::{MAX_DEPTH, foreign};
use crate::topology::error::Excerpt;

const NAMESPACE: &str = "http://graphml.graphdrawing.org/";

/// An open element, as far as its children care.
#[derive(Clone, Copy)]
enum Element {
    Root,
    Graph,
    NodeOrEdge,
    /// Keys, data and descriptions, whose content is not part of the graph.
    Other,
}

pub(super) fn read(text: &str, sketch: &mut Sketch) -> Result<(), Flaw> {
    let mut reader = NsReader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let mut open: Vec<(Element, Line)> = Vec::new();
    let mut has_graph = false;
    let mut own_namespace = None;
    let (mut line, mut counted) = (Line::FIRST, 0);
    loop {
        sketch.meter.step(1)?;
        let position = text.len().min(reader.buffer_position() as usize);
        (line, counted) = (line.after(&text.as_bytes()[counted..position]), position);
        match reader.read_event().map_err(|error| broken(error).at(line))? {
            Event::Start(_) if open.len() == MAX_DEPTH => return Err(Problem::TooDeep.at(line)),
            Event::Start(tag) => {
                let parent = open.last().map(|&(parent, _)| parent);
                let namespace = match reader.resolver().resolve_element(tag.name()).0 {
                    ResolveResult::Bound(namespace) => Some(namespace.into_inner()),
                    _ => tag.name().prefix().map(|prefix| prefix.into_inner()),
                };
                let own = own_namespace.get_or_insert_with(|| namespace.map(str::to_owned));
                let is_foreign = namespace.is_some_and(|namespace| {
                    Some(namespace) != own.as_deref() && !namespace.starts_with(NAMESPACE)
                });
                let element = element(parent, &tag, is_foreign, line, sketch)?;
                let is_top = matches!((parent, element), (Some(Element::Root), Element::Graph));
                if is_top && std::mem::replace(&mut has_graph, true) {
                    return Err(Problem::SecondGraph.at(line));
                }
                open.push((element, line));
            }
            Event::End(_) => drop(open.pop()),
            // A tag that lost its `<` is text, and its edge would be lost with it.
            Event::Text(stray) if matches!(open.last(), Some((Element::Graph, _))) => {
                if let Some(start) = stray.find(|c: char| !c.is_whitespace()) {
                    let found = Excerpt::of(stray.trim());
                    let problem = Problem::Expected { expected: "a node or an edge", found };
                    return Err(problem.at(line.after(&stray[..start])));
                }
            }
            // It could stand for nodes and edges.
            Event::GeneralRef(entity)
                if !entity.is_char_ref()
                    && resolve_xml_entity(&entity).is_none()
                    && !matches!(open.last(), Some((Element::Other, _))) =>
            {
                return Err(Problem::Entity(Excerpt::of(&*entity)).at(line));
            }
            Event::Eof => break,
            _ => {}
        }
    }
    match open.last() {
        Some(&(_, line)) => Err(Problem::Unclosed("element").at(line)),
        None if !has_graph => Err(Problem::CutShort("a GraphML `<graph>`").at(line)),
        None => sketch.check_declared(),
    }
}

/// Takes in the element that `tag` opens.
fn element(
    parent: Option<Element>,
    tag: &BytesStart,
    is_foreign: bool,
    line: Line,
    sketch: &mut Sketch,
) -> Result<Element, Flaw> {
    let value = |element, name| attribute(tag, element, name).map_err(|problem| problem.at(line));
    let name = tag.local_name().into_inner();
    let expected = |expected| {
        Problem::Expected { expected, found: Excerpt::of(format_args!("<{name}>")) }.at(line)
    };
    Ok(match (parent, name) {
        (None, "graphml") => Element::Root,
        (None, _) => {
            let format = foreign::of_root(name).map(|format| Problem::Foreign(format).at(line));
            return Err(format.unwrap_or_else(|| expected("`<graphml>`")));
        }
        (Some(Element::Other), _) => Element::Other,
        (_, "include" | "locator") => return Err(Problem::Elsewhere(Excerpt::of(name)).at(line)),
        // An element from another namespace extends the format, whatever its name.
        _ if is_foreign => Element::Other,
        (Some(Element::Root | Element::NodeOrEdge), "graph") => Element::Graph,
        (Some(Element::Graph), "node") => {
            sketch.declare(&value("node", "id")?, line)?;
            Element::NodeOrEdge
        }
        (Some(Element::Graph), "edge") => {
            sketch.edge(&value("edge", "source")?, &value("edge", "target")?, line)?;
            Element::NodeOrEdge
        }
        (_, "hyperedge") => return Err(Problem::Hyperedge.at(line)),
        (_, "node" | "edge") => return Err(expected("a `<graph>` around each node and edge")),
        (_, "data" | "desc" | "key") => Element::Other,
        (Some(Element::Graph), _) => return Err(expected("a node or an edge")),
        _ => Element::Other,
    })
}

fn attribute<'a>(
    tag: &'a BytesStart,
    element: &'static str,
    attribute: &'static str,
) -> Result<Cow<'a, str>, Problem> {
    let mut values = Vec::new();
    for found in tag.attributes().with_checks(false) {
        let found = found.map_err(broken)?;
        if found.key.into_inner() == attribute {
            values.push(found.normalized_value(XmlVersion::Implicit1_0).map_err(broken)?);
        }
    }
    let only = values.pop().filter(|value| values.is_empty() && !value.is_empty());
    only.ok_or(Problem::Attribute { element, attribute })
}

/// The parser's message may quote any amount of the file.
fn broken(error: impl ToString) -> Problem {
    let message: String = error.to_string().replace('\n', " ").chars().take(200).collect();
    let cure =
        if message.contains("entity") { "; `xmllint --noent` writes entities out" } else { "" };
    Problem::Xml(message + cure)
}
