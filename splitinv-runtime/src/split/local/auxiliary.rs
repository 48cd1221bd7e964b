//! Auxiliary state: what refinement adds to a protocol, without changing what the protocol does.

use splitinv_ir::{Cell, CellId, Code, KindId, LinkTypeId, Record, Scalar, Spec};

use super::Census;

/// Something of a process that a neighbour keeps a copy of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Exposure {
    Cell(CellId),
    /// Whether the cell holds the code.
    Is(CellId, Code),
}

impl Exposure {
    #[inline]
    pub fn of(self, own: &[Code]) -> Code {
        match self {
            Self::Cell(cell) => own[cell.index()],
            Self::Is(cell, code) => (own[cell.index()] == code).into(),
        }
    }

    /// The type of the copy.
    pub fn cell(self, record: &Record) -> Cell {
        match self {
            Self::Cell(cell) => record.cells[cell.index()],
            Self::Is(..) => Cell { name: "", nones: 0, scalar: Scalar::Bool },
        }
    }

    pub fn describe(self, record: &Record) -> String {
        match self {
            Self::Cell(cell) => record.cells[cell.index()].name.to_owned(),
            Self::Is(cell, code) => test(&record.cells[cell.index()], code),
        }
    }
}

fn test(cell: &Cell, code: Code) -> String {
    match (cell.scalar, cell.nones, code) {
        (Scalar::Bool, 0, 0) => format!("!{}", cell.name),
        (Scalar::Bool, 0, _) => cell.name.to_owned(),
        _ => format!("{} == {}", cell.name, cell.show(code, &|_| "_".to_owned())),
    }
}

/// What a predicate speaks of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Holder {
    Node(KindId),
    Link(LinkTypeId),
}

impl Holder {
    pub fn record(self, spec: &'static Spec) -> &'static Record {
        match self {
            Self::Node(kind) => &spec.kind(kind).record,
            Self::Link(link) => spec.link(link),
        }
    }
}

/// That each of some cells holds a given code. All codes that name a member count as the first.
///
/// It must mean the same to every member of a link. So a link with ends satisfies it if the tests
/// pass as seen from either end.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Predicate {
    pub holder: Holder,
    pub tests: Vec<(CellId, Code)>,
}

/// The same cell of a link's other end. A cell of neither end is its own.
#[inline]
fn mirror(record: &Record, CellId(cell): CellId) -> CellId {
    let (end, width) = (record.cells.len() as u16, record.end_width);
    CellId(match cell {
        _ if cell >= end - width => cell - width,
        _ if cell >= end - 2 * width => cell + width,
        _ => cell,
    })
}

impl Predicate {
    #[inline]
    pub fn holds(&self, spec: &'static Spec, codes: &[Code]) -> bool {
        let record = self.holder.record(spec);
        let passes = |cell: CellId, code| {
            record.cells[cell.index()].rename(codes[cell.index()], |_| 0) == code
        };
        self.tests.iter().all(|&(cell, code)| passes(cell, code))
            || (record.end_width > 0
                && self.tests.iter().all(|&(cell, code)| passes(mirror(record, cell), code)))
    }

    /// The same tests, as the other end of a link would write them.
    pub fn mirrored(&self, spec: &'static Spec) -> Self {
        let record = self.holder.record(spec);
        let mut tests: Vec<_> = self.tests.iter().map(|it| (mirror(record, it.0), it.1)).collect();
        tests.sort_unstable();
        Self { holder: self.holder, tests }
    }

    /// Such as "`Worker`s with `phase == Eating`".
    pub fn describe(&self, spec: &'static Spec) -> String {
        let record = self.holder.record(spec);
        format!("`{}`s with `{}`", record.name, self.condition(spec))
    }

    pub fn condition(&self, spec: &'static Spec) -> String {
        let cells = self.holder.record(spec).cells;
        let tests: Vec<_> =
            self.tests.iter().map(|&(cell, code)| test(&cells[cell.index()], code)).collect();
        tests.join(" && ")
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Auxiliary {
    /// What each node shows across its two-member links, as a `pub var` would.
    pub exposed: Vec<(KindId, Exposure)>,
    pub censuses: Vec<Census>,
    /// Whether `shared` and each link, if they have variables, record which member last changed
    /// them: the paper's `last`.
    pub last_writer: bool,
}

impl Auxiliary {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// A phrase for each part, in the user's names.
    pub fn describe(&self, spec: &'static Spec) -> Vec<String> {
        let exposed = self.exposed.iter().map(|&(kind, exposure)| {
            let record = &spec.kind(kind).record;
            format!(
                "each `{}` shows `{}` to its neighbours",
                record.name,
                exposure.describe(record)
            )
        });
        let counted = self.censuses.iter().map(|census| {
            format!("a count of the {}, up to {}", census.predicate.describe(spec), census.cap)
        });
        let written = [&spec.shared]
            .into_iter()
            .chain(spec.links)
            .filter(|record| self.last_writer && !record.cells.is_empty());
        let written = written.map(|record| format!("who last changed `{}`", record.name));
        exposed.chain(counted).chain(written).collect()
    }
}
