//! The argument of `--on`: a topology's name, a family or a file's path.

use std::num::IntErrorKind;
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use super::edges::{Edges, nodes_named};
use super::error::{Cause, Excerpt, Invalid};
use super::{Family, SizedFamily, Source, Topology, TopologyError, checked_pools};
use crate::budget::{Budget, Limits};

/// What a command is run on.
#[derive(Clone, Debug)]
pub(crate) enum Target {
    One(Topology),
    Family(SizedFamily),
}

/// How a named topology is written.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Form {
    pub(super) pattern: &'static str,
    pub(super) example: &'static str,
    kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Regular(Family),
    Connected,
    Random,
    Edges,
}

static FORMS: [Form; 13] = {
    const fn regular(family: Family, pattern: &'static str, example: &'static str) -> Form {
        Form { pattern, example, kind: Kind::Regular(family) }
    }
    [
        regular(Family::Pool, "pool:N", "pool:5"),
        regular(Family::Ring, "ring:N", "ring:5"),
        regular(Family::Line, "line:N", "line:5"),
        regular(Family::Star, "star:N", "star:5"),
        regular(Family::Complete, "complete:N", "complete:5"),
        regular(Family::Tree, "tree:N[:K]", "tree:7:2"),
        regular(Family::Mesh, "mesh:WxH", "mesh:3x3"),
        regular(Family::Torus, "torus:WxH", "torus:3x3"),
        regular(Family::Hypercube, "hypercube:D", "hypercube:3"),
        regular(Family::Bipartite, "bipartite:A+B", "bipartite:2+3"),
        Form { pattern: "connected:any", example: "connected:any", kind: Kind::Connected },
        Form { pattern: "random:N:DEGREE:SEED", example: "random:20:3:1", kind: Kind::Random },
        Form { pattern: "edges:A-B,..", example: "edges:0-1,1-2", kind: Kind::Edges },
    ]
};

impl Form {
    pub(super) fn name(&self) -> &'static str {
        self.pattern.split_once(':').map_or(self.pattern, |(name, _)| name)
    }

    pub(super) fn list() -> String {
        FORMS.iter().map(|form| form.pattern).collect::<Vec<_>>().join(", ")
    }

    /// Reads what follows the name and its colon.
    fn parse(&'static self, sizes: &str) -> Result<Target, Invalid> {
        let topology = match (self.kind, sizes) {
            (Kind::Connected, "any") => return Ok(Target::Family(Family::Connected.into())),
            (Kind::Connected, _) => return Err(Invalid::Form(self)),
            (Kind::Regular(Family::Bipartite), _) => return self.parts(sizes, true),
            // A lone size may be written with its sign.
            (Kind::Regular(Family::Pool), _) if sizes.rfind('+').is_some_and(|at| at > 0) => {
                return self.parts(sizes, false);
            }
            (Kind::Regular(family), "any") => return Ok(Target::Family(family.into())),
            (_, "any") => return Err(Invalid::NoFamily(self)),
            (Kind::Regular(family), _) => self.regular(family, sizes)?,
            (Kind::Random, _) => self.random(sizes)?,
            (Kind::Edges, _) => self.edges(sizes)?,
        };
        topology.check()?;
        Ok(Target::One(topology))
    }

    /// Reads one size for each kind of process, any of which may be `any`.
    fn parts(&'static self, text: &str, is_bipartite: bool) -> Result<Target, Invalid> {
        let size = |text| if text == "any" { Ok(None) } else { self.size(text).map(Some) };
        let sizes = text.split('+').map(size).collect::<Result<Vec<_>, _>>()?;
        let (smallest, family) = match sizes[..] {
            [a, b] if is_bipartite => {
                (Topology::bipartite(a.unwrap_or(1), b.unwrap_or(1)), SizedFamily::bipartite(a, b))
            }
            _ if is_bipartite => return Err(Invalid::Form(self)),
            _ => (
                Topology::pools(sizes.iter().map(|size| size.unwrap_or(1))),
                SizedFamily::pools(sizes.iter().copied()),
            ),
        };
        smallest.check()?;
        Ok(if sizes.contains(&None) { Target::Family(family) } else { Target::One(smallest) })
    }

    fn regular(&'static self, family: Family, sizes: &str) -> Result<Topology, Invalid> {
        let separator = if matches!(family, Family::Mesh | Family::Torus) { 'x' } else { ':' };
        let sizes: Result<Vec<_>, _> = sizes.split(separator).map(|s| self.size(s)).collect();
        Ok(match (family, &sizes?[..]) {
            (Family::Pool, &[n]) => Topology::pool(n),
            (Family::Ring, &[n]) => Topology::ring(n),
            (Family::Line, &[n]) => Topology::line(n),
            (Family::Star, &[n]) => Topology::star(n),
            (Family::Complete, &[n]) => Topology::complete(n),
            (Family::Tree, &[n]) => Topology::tree(n, 2),
            (Family::Tree, &[n, k]) => Topology::tree(n, k),
            (Family::Mesh, &[w, h]) => Topology::mesh(w, h),
            (Family::Torus, &[w, h]) => Topology::torus(w, h),
            (Family::Hypercube, &[d]) => Topology::hypercube(d),
            _ => return Err(Invalid::Form(self)),
        })
    }

    fn random(&'static self, sizes: &str) -> Result<Topology, Invalid> {
        let [nodes, degree, seed] = sizes.split(':').collect::<Vec<_>>()[..] else {
            return Err(Invalid::Form(self));
        };
        let (nodes, degree) = (self.size(nodes)?, self.size(degree)?);
        let seed = self.size(seed).and_then(|_| seed.parse().map_err(|_| Invalid::Seed))?;
        Ok(Topology::random(nodes, degree, seed))
    }

    fn edges(&'static self, text: &str) -> Result<Topology, Invalid> {
        let (nodes, list) = match text.split_once(':') {
            Some((nodes, list)) => (Some(self.size(nodes)?), list),
            None => (None, text),
        };
        if list.is_empty() {
            return Err(Invalid::Empty);
        }
        let edge = |text: &str| {
            let node = |text: &str| self.size(text.trim()).ok();
            let ends = text.split_once('-').and_then(|(from, to)| node(from).zip(node(to)));
            ends.ok_or_else(|| match text {
                "" => Invalid::Form(self),
                _ => Invalid::NotEdge(Excerpt::of(text)),
            })
        };
        let edges = list.split(',').map(edge).collect::<Result<Vec<_>, _>>()?;
        match (nodes, nodes_named(&edges)) {
            (Some(nodes), named) if nodes < named => {
                Err(Invalid::NoSuchNode { nodes, node: named - 1 })
            }
            _ => Ok(Topology(Source::Edges(Arc::new(Edges::new(nodes.unwrap_or(0), edges))))),
        }
    }

    /// A number too large to hold is past every limit, so the check of sizes can name the limit.
    fn size(&'static self, text: &str) -> Result<usize, Invalid> {
        text.parse().or_else(|error: std::num::ParseIntError| match error.kind() {
            IntErrorKind::PosOverflow => Ok(usize::MAX),
            IntErrorKind::Empty => Err(Invalid::Form(self)),
            _ => Err(Invalid::NotNumber(Excerpt::of(text), self)),
        })
    }
}

impl Topology {
    fn check(&self) -> Result<(), Invalid> {
        match &self.0 {
            Source::Regular(sizes) => sizes.checked().map(drop),
            Source::Pools(sizes) => checked_pools(sizes).map(drop),
            Source::Random(random) => random.check(),
            Source::Edges(edges) => edges.check(),
            Source::File(_) => Ok(()),
        }
    }
}

impl Family {
    pub(super) fn form(self) -> Option<&'static Form> {
        FORMS.iter().find(|form| form.kind == Kind::Regular(self))
    }
}

impl SizedFamily {
    /// The same topologies as a [`Family`], if one has just those.
    pub(super) fn plain(self) -> Option<Family> {
        (Self::from(self.name) == self).then_some(self.name)
    }

    /// The name of one member.
    pub(super) fn example(self) -> String {
        match self.parts {
            Some(parts) => {
                self.with_parts(parts.iter().map(|size| size.unwrap_or(3)).collect()).to_string()
            }
            None => self.name.form().map_or("ring:5", |form| form.example).to_owned(),
        }
    }
}

/// Reads a topology's or a family's name. `None` leaves the text to be a path.
fn named(text: &str) -> Option<Result<Target, TopologyError>> {
    if text == "any" {
        return Some(Ok(Target::Family(Family::Any.into())));
    }
    let (name, sizes) = text.split_once(':')?;
    let form = FORMS.iter().find(|form| form.name() == name)?;
    Some(form.parse(sizes).map_err(|invalid| invalid.of(text)))
}

/// The error for a text that is neither a name nor a file, with the nearest valid name.
fn unknown(text: &str) -> TopologyError {
    let lower = text.trim().to_lowercase();
    let (word, rest) =
        lower.split_at(lower.find(|c: char| !c.is_alphabetic()).unwrap_or(lower.len()));
    let distance = |name: &str| strsim::damerau_levenshtein(word, name);
    let form = FORMS.iter().min_by_key(|form| distance(form.name()));
    let nearest = match form.filter(|form| 3 * distance(form.name()) <= form.name().len()) {
        Some(form) if form.name() == text => return Invalid::Form(form).of(text),
        Some(form) => match rest.trim_start_matches([':', ' ', '=', '-']) {
            sizes if form.parse(sizes).is_ok() => format!("{}:{sizes}", form.name()),
            _ => form.example.to_owned(),
        },
        None if distance("any") <= 1 || word == "all" => "any".to_owned(),
        None => return Cause::Unknown(Excerpt::of(text)).into(),
    };
    Cause::Misspelt { text: Excerpt::of(text), nearest: Excerpt::of(nearest) }.into()
}

impl Target {
    /// A file is read here, within the budget.
    pub(crate) fn parse(text: &str, budget: &Budget) -> Result<Self, TopologyError> {
        named(text).unwrap_or_else(|| {
            if text.contains(['.', '/', '\\']) || Path::new(text).exists() {
                Topology::read(Path::new(text), budget).map(Self::One)
            } else {
                Err(unknown(text))
            }
        })
    }
}

impl FromStr for Target {
    type Err = TopologyError;

    fn from_str(text: &str) -> Result<Self, TopologyError> {
        Self::parse(text, &Budget::start(&Limits::default()))
    }
}

impl FromStr for Topology {
    type Err = TopologyError;

    fn from_str(text: &str) -> Result<Self, TopologyError> {
        match text.parse()? {
            Target::One(topology) => Ok(topology),
            Target::Family(family) => Err(Cause::IsFamily(family).into()),
        }
    }
}

impl FromStr for Family {
    type Err = TopologyError;

    fn from_str(text: &str) -> Result<Self, TopologyError> {
        let family: SizedFamily = text.parse()?;
        family.plain().ok_or_else(|| Cause::IsSized(family).into())
    }
}

impl FromStr for SizedFamily {
    type Err = TopologyError;

    fn from_str(text: &str) -> Result<Self, TopologyError> {
        match named(text) {
            Some(Ok(Target::Family(family))) => Ok(family),
            _ => Err(Cause::NotFamily(Excerpt::of(text)).into()),
        }
    }
}
