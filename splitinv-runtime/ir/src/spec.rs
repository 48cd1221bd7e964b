//! What a protocol declares: its variables, ports, rules and properties.

use crate::table::Table;
use crate::{Cell, Code, Compiled, Expr, LinkRef, Owner, Stmt, Type};

macro_rules! indices {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u16);

        impl $name {
            #[inline]
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

indices! {
    /// A position in [`Spec::kinds`].
    KindId;
    /// A position in [`Spec::links`].
    LinkTypeId;
    /// A position in [`Kind::ports`].
    PortId;
    /// A position in [`Kind::rules`].
    RuleId;
    /// A position in [`Spec::properties`].
    PropertyId;
    /// A position in [`Record::cells`].
    CellId;
    /// A node that an expression speaks of. In a process, 0 is `me`. In a property the parameters
    /// come first, and then the nodes of [`Expr::FoldNodes`].
    Subject;
    /// An integer register of one rule, property or other top-level expression.
    Local;
    /// A link bound by a rule's parameter, a fold or a `for`. Each binder has its own number.
    Binder;
}

impl Subject {
    pub const ME: Self = Self(0);
    /// How many node parameters a property may take.
    pub const MOST: usize = 4;
}

#[derive(Clone, Copy, Debug)]
pub struct Spec {
    pub name: &'static str,
    /// The protocol's doc comment.
    pub doc: &'static str,
    pub shared: Record,
    pub links: &'static [Record],
    pub kinds: &'static [Kind],
    /// In the order written, without `no_fault`.
    pub properties: &'static [Property],
    /// Each `requires`. Its expression reads only [`Expr::Nodes`].
    pub requires: &'static [Clause],
    /// What the compiler found doubtful, such as a `let` that is never read.
    pub warnings: &'static [&'static str],
}

/// A condition, with its text as the user wrote it.
#[derive(Clone, Copy, Debug)]
pub struct Clause {
    pub text: &'static str,
    pub expr: Expr,
}

/// The variables of `shared`, a link type or a process. No name here keeps its `r#`.
///
/// A link with `end var`s holds its plain variables, then those of its first member's end, then
/// the same again for the other end, where they are named `peer.x`.
#[derive(Clone, Copy, Debug)]
pub struct Record {
    pub name: &'static str,
    /// In the order in which their initial values are worked out.
    pub variables: &'static [Variable],
    pub cells: &'static [Cell],
    /// How many cells each of a link's two ends has.
    pub end_width: u16,
    /// What an initial value must satisfy. It reads this record's cells as [`Owner::Shared`].
    pub initially: Option<Clause>,
}

#[derive(Clone, Copy, Debug)]
pub struct Variable {
    pub name: &'static str,
    pub ty: Type,
    pub ghost: bool,
    /// Added by the compiler to hold something of `index` that is read later, such as
    /// `index == 0`, which is then its name. It never changes, and no report shows it.
    pub hidden: bool,
    /// For an `end var`, which end's copy this is, as the link's first member sees it.
    pub end: Option<End>,
    pub first: CellId,
    pub initial: Initial,
}

/// One end of a link, as some member sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Near,
    Far,
}

/// The statements here store every cell of the variable, and may fault. They address the cells of
/// their own record, whichever that is, as [`Owner::Shared`].
#[derive(Clone, Copy, Debug)]
pub enum Initial {
    Any,
    /// One code per cell.
    Codes(&'static [Code]),
    /// It depends on the [`Numbers`](crate::Numbers) of the nodes, and on no `any`.
    Indexed(&'static [Stmt]),
    /// It depends on an earlier `any`, and on the numbers only through earlier variables.
    Derived(&'static [Stmt]),
}

/// A kind of process.
#[derive(Clone, Copy, Debug)]
pub struct Kind {
    pub record: Record,
    pub ports: &'static [Port],
    pub rules: &'static [Rule],
    pub abstraction: Option<&'static [Observation]>,
    /// The local states in which the process may rest. A fault counts as false.
    pub terminal: Option<Expr>,
    /// The rules as Rust. A protocol that was read from a file has none.
    pub compiled: Option<Compiled>,
}

#[derive(Clone, Copy, Debug)]
pub struct Port {
    pub name: &'static str,
    pub link: LinkTypeId,
    pub group: bool,
    pub access: Access,
    /// Present where anything names the node at the far end of this port, or reads its variables.
    pub peer: Option<Peer>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    In,
    Out,
    Both,
}

#[derive(Clone, Copy, Debug)]
pub struct Peer {
    /// The kind that must be at the far end.
    pub kind: KindId,
    /// Every cell of each `pub var` that rules read through the port, ascending.
    pub reads: &'static [CellId],
}

#[derive(Clone, Copy, Debug)]
pub struct Rule {
    pub name: &'static str,
    pub fairness: Fairness,
    pub parameters: &'static [Parameter],
    /// Registers that it sets are there for the body to read.
    pub guard: Expr,
    pub body: &'static [Stmt],
    /// The rule over its footprint, where that is small and exact.
    pub table: Option<&'static Table>,
}

/// What a run owes to each action of a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Fairness {
    Unfair,
    /// It fires infinitely often, or is infinitely often disabled.
    Weak,
    /// It fires infinitely often, or is from some point never enabled.
    Strong,
}

#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub name: &'static str,
    pub range: Range,
    pub among: Among,
}

/// What a rule's parameter ranges over.
#[derive(Clone, Copy, Debug)]
pub enum Range {
    Links(PortId, Binder),
    /// The values of a cell that is no `Pid`.
    Values(Cell, Local),
}

/// Which values of a parameter are worth trying. The guard is false for all others, so this only
/// saves time. The expressions may read the parameters before.
#[derive(Clone, Copy, Debug)]
pub enum Among {
    All,
    /// What the slots of a queue or a bag hold, which may be `None` and may repeat.
    Held(&'static [Expr]),
    /// From the first bound up to, and not including, the second, as for `0..nodes`.
    Between(&'static Expr, &'static Expr),
}

/// One entry of an `abstraction`.
#[derive(Clone, Copy, Debug)]
pub struct Observation {
    pub name: &'static str,
    pub ty: Type,
    /// One expression per cell of the type.
    pub values: &'static [Expr],
}

#[derive(Clone, Copy, Debug)]
pub struct Property {
    pub name: &'static str,
    pub claim: Claim,
    /// The node parameters.
    pub subjects: &'static [(&'static str, KindId)],
    /// The kind of each later [`Subject`]. Only a property over the whole network has any.
    pub folded: &'static [KindId],
    pub sharing: Option<LinkTypeId>,
    /// The `P` of `eventually ..: P ~> Q`. A fault counts as true.
    pub trigger: Option<Expr>,
    /// A fault counts as false.
    pub expr: Expr,
    /// The operands of `expr`'s outermost `&&`s, to be evaluated in order; or else all of it.
    pub clauses: &'static [Clause],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Claim {
    Invariant,
    Sometimes,
    /// After the start or, if there is a trigger, after each state in which that is true.
    Eventually,
    EventuallyAlways,
}

impl Claim {
    /// Whether it speaks of infinite runs, so that no one state can break it.
    pub fn is_liveness(self) -> bool {
        matches!(self, Self::Eventually | Self::EventuallyAlways)
    }
}

impl Spec {
    pub const EMPTY: Self = Self {
        name: "",
        doc: "",
        shared: Record {
            name: "shared",
            variables: &[],
            cells: &[],
            end_width: 0,
            initially: None,
        },
        links: &[],
        kinds: &[],
        properties: &[],
        requires: &[],
        warnings: &[],
    };

    #[inline]
    pub fn kind(&self, kind: KindId) -> &'static Kind {
        &self.kinds[kind.index()]
    }

    #[inline]
    pub fn port(&self, kind: KindId, port: PortId) -> &'static Port {
        &self.kind(kind).ports[port.index()]
    }

    #[inline]
    pub fn link(&self, link: LinkTypeId) -> &'static Record {
        &self.links[link.index()]
    }

    #[inline]
    pub fn rule(&self, kind: KindId, rule: RuleId) -> &'static Rule {
        &self.kind(kind).rules[rule.index()]
    }

    /// The variables of `owner`, where the subjects have these kinds.
    #[inline]
    pub fn record(&'static self, kinds: &[KindId], owner: Owner) -> &'static Record {
        let port = |link: LinkRef| self.port(kinds[link.subject.index()], link.port);
        match owner {
            Owner::Shared => &self.shared,
            Owner::Node(subject) => &self.kind(kinds[subject.index()]).record,
            Owner::Link(link) | Owner::End(link, _) => self.link(port(link).link),
            Owner::Peer(link) => {
                let peer =
                    port(link).peer.as_ref().expect("the compiler records each use of a peer");
                &self.kind(peer.kind).record
            }
        }
    }
}

impl Record {
    /// The variables that the user declared.
    pub fn visible(&self) -> impl Iterator<Item = &'static Variable> + Clone + use<> {
        self.variables.iter().filter(|variable| !variable.hidden)
    }

    /// Exchanges the cells of a link's two ends, so that `codes` are as the other member has them.
    #[inline]
    pub fn swap_ends<T>(&self, codes: &mut [T]) {
        let (end, width) = (self.cells.len(), usize::from(self.end_width));
        let (near, far) = codes[end - 2 * width..end].split_at_mut(width);
        near.swap_with_slice(far);
    }
}

impl Variable {
    /// Its positions among the record's cells.
    pub fn cells(&self) -> std::ops::Range<usize> {
        self.first.index()..self.first.index() + self.ty.width()
    }
}

impl Property {
    /// The kinds of its node parameters.
    pub fn kinds(&self) -> Vec<KindId> {
        self.subjects.iter().map(|&(_, kind)| kind).collect()
    }

    /// The kind of each [`Subject`], those of folds included.
    pub fn all_kinds(&self) -> Vec<KindId> {
        [&self.kinds(), self.folded].concat()
    }

    /// Whether it folds over all nodes or links, so that its frame must hold the whole network.
    pub fn is_global(&self) -> bool {
        !self.folded.is_empty()
    }
}
