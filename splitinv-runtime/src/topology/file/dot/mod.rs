//! DOT, the language of Graphviz. Attributes and ports say how to draw, so they are passed over.

mod tokens;

use std::borrow::Cow;
use std::ops::Range;

use hashbrown::HashMap;

use super::problem::{Flaw, Line, Problem};
use super::sketch::Sketch;
use super::{MAX_DEPTH, reserve};
use crate::protocol::NodeId;
use crate::topology::listed::MAX_EDGES;
use tokens::{Token, Tokens};

/// About what the parser keeps of a subgraph, in lists and tables that double.
const SUBGRAPH_BYTES: u64 = 160;

/// Whether the text opens as a DOT graph does.
pub(super) fn is_dot(text: &str) -> bool {
    let opens = |mut tokens: Tokens| -> Result<bool, Flaw> {
        tokens.eat("strict")?;
        let has_keyword = tokens.eat("digraph")? || tokens.eat("graph")?;
        tokens.eat_id()?;
        Ok(has_keyword && tokens.sees("{"))
    };
    matches!(Tokens::new(text).and_then(opens), Ok(true))
}

pub(super) fn read(text: &str, sketch: &mut Sketch) -> Result<(), Flaw> {
    let mut tokens = Tokens::new(text)?;
    tokens.eat("strict")?;
    let directed = tokens.eat("digraph")?;
    if !directed && !tokens.eat("graph")? {
        return Err(tokens.unexpected("`graph` or `digraph`"));
    }
    tokens.eat_id()?;
    let mut parser = Parser {
        tokens,
        sketch,
        directed,
        mentions: Vec::new(),
        bodies: vec![Vec::new()],
        named: HashMap::new(),
        expanded: 0,
    };
    parser.body(Subgraph(0), 0)?;
    parser.tokens.eat(";")?;
    match parser.tokens.next {
        Token::End => Ok(()),
        Token::Symbol("strict" | "graph" | "digraph") => {
            Err(Problem::SecondGraph.at(parser.tokens.line))
        }
        _ => Err(parser.tokens.unexpected("the end of the file after the graph's `}`")),
    }
}

/// The graph itself is subgraph 0.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Subgraph(usize);

/// One side of an edge.
enum Operand {
    Nodes(Vec<NodeId>),
    Subgraph(Subgraph),
}

struct Parser<'a, 's> {
    tokens: Tokens<'a>,
    sketch: &'s mut Sketch,
    directed: bool,
    /// Every mention of a node inside a subgraph, in order.
    mentions: Vec<NodeId>,
    /// For each subgraph, the mentions in each of its bodies: a name can open it again.
    bodies: Vec<Vec<Range<usize>>>,
    named: HashMap<(Subgraph, Cow<'a, str>), Subgraph>,
    /// The mentions read to expand operands. A short file can ask for very many.
    expanded: usize,
}

impl<'a> Parser<'a, '_> {
    fn body(&mut self, subgraph: Subgraph, depth: usize) -> Result<(), Flaw> {
        let (line, first) = (self.tokens.line, self.mentions.len());
        if depth == MAX_DEPTH {
            return Err(Problem::TooDeep.at(line));
        } else if !self.tokens.eat("{")? {
            return Err(self.tokens.unexpected("`{`"));
        }
        while !self.tokens.eat("}")? {
            self.sketch.meter.step(1)?;
            if self.tokens.next == Token::End {
                return Err(Problem::Unclosed("`{`").at(line));
            } else if !self.tokens.eat(";")? {
                self.statement(subgraph, depth)?;
            }
        }
        if first < self.mentions.len() {
            reserve(&mut self.sketch.meter, &mut self.bodies[subgraph.0], 1)?;
            self.bodies[subgraph.0].push(first..self.mentions.len());
        }
        Ok(())
    }

    fn statement(&mut self, scope: Subgraph, depth: usize) -> Result<(), Flaw> {
        if self.tokens.eat("graph")? || self.tokens.eat("node")? || self.tokens.eat("edge")? {
            if !self.tokens.sees("[") {
                return Err(self
                    .tokens
                    .unexpected("`[` after a keyword (quote it to name a node)"));
            }
            return self.attributes();
        }
        let first = self.name()?;
        if first.is_some() && self.tokens.eat("=")? {
            return self.tokens.id("a value").map(drop);
        }
        let mut from = self.operand(first, scope, depth)?;
        while self.arrow()? {
            let (line, first) = (self.tokens.line, self.name()?);
            let to = self.operand(first, scope, depth)?;
            let (sources, targets) = (self.nodes(&from, line)?, self.nodes(&to, line)?);
            self.sketch.join(&sources, &targets, line)?;
            from = to;
        }
        self.attributes()
    }

    fn name(&mut self) -> Result<Option<(Cow<'a, str>, Line)>, Flaw> {
        let line = self.tokens.line;
        Ok(self.tokens.eat_id()?.map(|name| (name, line)))
    }

    fn arrow(&mut self) -> Result<bool, Flaw> {
        let (right, wrong, expected) = match self.directed {
            true => ("->", "--", "`->` in a `digraph`"),
            false => ("--", "->", "`--` in a `graph`"),
        };
        if self.tokens.sees(wrong) {
            return Err(self.tokens.unexpected(expected));
        }
        self.tokens.eat(right)
    }

    /// A list of nodes that starts with `first`, or else a subgraph.
    fn operand(
        &mut self,
        first: Option<(Cow<'a, str>, Line)>,
        scope: Subgraph,
        depth: usize,
    ) -> Result<Operand, Flaw> {
        let Some((mut name, line)) = first else {
            return self.subgraph(scope, depth).map(Operand::Subgraph);
        };
        let mut nodes = Vec::new();
        loop {
            nodes.push(self.sketch.node(&name, line)?);
            while self.tokens.eat(":")? {
                self.tokens.id("a port")?;
            }
            if !self.tokens.eat(",")? {
                break;
            }
            name = self.tokens.id("a node")?;
        }
        if depth > 0 {
            reserve(&mut self.sketch.meter, &mut self.mentions, nodes.len())?;
            self.mentions.extend(&nodes);
        }
        Ok(Operand::Nodes(nodes))
    }

    fn subgraph(&mut self, scope: Subgraph, depth: usize) -> Result<Subgraph, Flaw> {
        if !self.tokens.eat("subgraph")? && !self.tokens.sees("{") {
            return Err(self.tokens.unexpected("a node or a subgraph"));
        }
        let fresh = Subgraph(self.bodies.len());
        let subgraph = match self.tokens.eat_id()? {
            Some(name) => *self.named.entry((scope, name)).or_insert(fresh),
            None => fresh,
        };
        if subgraph == fresh {
            self.sketch.meter.claim(SUBGRAPH_BYTES)?;
            self.bodies.push(Vec::new());
        }
        self.body(subgraph, depth + 1)?;
        Ok(subgraph)
    }

    fn nodes<'o>(&mut self, operand: &'o Operand, line: Line) -> Result<Cow<'o, [NodeId]>, Flaw> {
        let bodies = match operand {
            Operand::Nodes(nodes) => return Ok(nodes.into()),
            Operand::Subgraph(subgraph) => &self.bodies[subgraph.0],
        };
        let mentions = bodies.iter().map(Range::len).sum();
        self.sketch.meter.step(mentions)?;
        self.expanded += mentions;
        if self.expanded > 2 * MAX_EDGES {
            return Err(Problem::TooManyEdges.at(line));
        }
        let mut nodes: Vec<_> =
            bodies.iter().cloned().flatten().map(|at| self.mentions[at]).collect();
        nodes.sort_unstable();
        nodes.dedup();
        Ok(nodes.into())
    }

    fn attributes(&mut self) -> Result<(), Flaw> {
        while self.tokens.eat("[")? {
            while !self.tokens.eat("]")? {
                self.tokens.id("an attribute or `]`")?;
                if self.tokens.eat("=")? {
                    self.tokens.id("the attribute's value")?;
                }
                while self.tokens.eat(",")? || self.tokens.eat(";")? {}
            }
        }
        Ok(())
    }
}
