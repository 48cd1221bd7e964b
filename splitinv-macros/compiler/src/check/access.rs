//! Locality: what `a.b` reaches, and who may read or write it.

use splitinv_ir::{Access, End, KindId, PortId, Subject};

use super::scope::{Context, GroupLoop, Place, Root, Taint, Thing};
use super::{Checker, Record, describe};
use crate::errors::{Checked, Reported, Site};
use crate::parse::ast::Name;
use crate::typed::{Expr, ExprKind, Holder, Link, PidScope, Ty};

impl Record<'_> {
    /// The variable of that name, as `holder`'s.
    pub(super) fn place(&self, holder: Holder, name: &Name) -> Option<Checked<Thing>> {
        let (id, variable) = self.variable(&name.text)?;
        let scope = match holder {
            Holder::Link(link) | Holder::End(link, _) => PidScope::Link(link),
            _ => PidScope::Shared,
        };
        Some(variable.ty.map(|ty| {
            let (expr, ghost) = (
                ExprKind::Variable(holder, id).of(Ty::from(ty).in_scope(scope)),
                variable.syntax.ghost,
            );
            Thing::Place(Place {
                name: name.clone(),
                expr,
                root: Root::Variable { holder, id, ghost },
            })
        }))
    }
}

impl Thing {
    /// A part of a value or of a place. That of a place is a place too.
    pub(super) fn part(self, part: impl FnOnce(Box<Expr>) -> Expr) -> Self {
        match self {
            Self::Value(whole) => Self::Value(part(whole.into())),
            Self::Place(place) => Self::Place(Place { expr: part(place.expr.into()), ..place }),
            _ => unreachable!("only a thing with a type has parts"),
        }
    }
}

impl Checker<'_, '_> {
    /// A variable or a port of a node.
    pub(super) fn member(
        &self,
        subject: Subject,
        kind: KindId,
        name: &Name,
    ) -> Option<Checked<Thing>> {
        let (ports, record) =
            (&self.syntax.processes[kind.index()].ports, &self.declared.kinds[kind.index()]);
        let Some(port) = ports.iter().position(|port| port.name.text == name.text) else {
            return record.place(Holder::Node(subject), name);
        };
        Some(record.ports[port].map(|ty| {
            let link = Link { ty, through: Some((subject, PortId(port as u16))), binder: None };
            if ports[port].group { Thing::Group(link) } else { Thing::Link(link) }
        }))
    }

    /// `base.name`, where `base` was written at `site`.
    pub(super) fn field(&mut self, base: Thing, site: Site, name: &Name) -> Checked<Thing> {
        self.uncontested(name)?;
        match base {
            Thing::Node(subject) => self.node_field(subject, name),
            Thing::Link(link) => self.link_field(link, name),
            Thing::Peer(link) => self.peer_field(link, name),
            Thing::Value(Expr { ty, .. }) | Thing::Place(Place { expr: Expr { ty, .. }, .. }) => {
                let at = self.field_position(ty, name)?;
                Ok(base.part(|whole| ExprKind::Field(whole, at).of(ty.parts(0)[at])))
            }
            Thing::Group(_) | Thing::Items(_) => self.load(base, site).map(Thing::Value),
        }
    }

    fn field_position(&mut self, ty: Ty, name: &Name) -> Checked<usize> {
        let labels: Vec<_> = match ty {
            Ty::Tuple(parts) => (0..parts.len()).map(|at| at.to_string()).collect(),
            Ty::Declared(splitinv_ir::Type::Struct(fields)) => {
                (0..fields.types.len()).map(|at| fields.label(at)).collect()
            }
            _ => Vec::new(),
        };
        let (problem, text) =
            (format!("{} has no `.{name}`", describe::ty(ty)), name.text.as_str());
        if !labels.is_empty() {
            let position = labels.iter().position(|label| label == text);
            return position.ok_or_else(|| {
                self.unknown(
                    name,
                    &problem,
                    labels.iter().map(String::as_str).collect(),
                    "declare it there",
                )
            });
        }
        let cure = match ty {
            _ if super::method::METHODS.contains(&text) => format!("write `.{name}()`"),
            Ty::Pid(_) => format!("a neighbour's `pub var` is `port.peer.{name}`"),
            Ty::Option(_) => "open it first, with `if let` or `.unwrap()`".to_owned(),
            Ty::Declared(splitinv_ir::Type::Enum { .. }) => {
                "open the variant with `if let` or `match`".to_owned()
            }
            _ => "only links, nodes, structs and tuples have parts with names".to_owned(),
        };
        self.fail(name.site(), format!("{problem}; {cure}"))
    }

    fn node_field(&mut self, subject: Subject, name: &Name) -> Checked<Thing> {
        let kind = self.scope.subjects[subject.index()]?;
        let is_shared = self.declared.shared.variable(&name.text).is_some();
        if let Some(thing) = self
            .member(subject, kind, name)
            .or_else(|| self.visible_variable(name).filter(|_| self.scope.me == Some(subject)))
        {
            return thing;
        }
        let problem = format!("`{}` has no `{name}`", self.declared.kinds[kind.index()].title());
        match name.text.as_str() {
            "index" => Ok(Thing::Value(self.index(Holder::Node(subject)))),
            _ if is_shared => {
                self.fail(name.site(), format!("{problem}; it is shared, so write just `{name}`"))
            }
            _ if self.function(Some(kind), name).is_some() => {
                self.fail(name.site(), format!("`{name}` is a function; write `.{name}()`"))
            }
            _ => Err(self.unknown(name, &problem, self.members(kind), "declare it there")),
        }
    }

    fn link_field(&mut self, link: Link, name: &Name) -> Checked<Thing> {
        let record = &self.declared.links[link.ty.index()];
        let per_end =
            record.variable(&name.text).is_some_and(|(_, variable)| variable.syntax.per_end);
        if (per_end || name.text == "peer") && link.through.is_none() {
            let cure = "fold over the nodes, and then over the links of each";
            return self.fail(
                name.site(),
                format!("a fold over a link type is at neither end, so it has no `{name}`; {cure}"),
            );
        }
        if name.text == "peer" {
            return Ok(Thing::Peer(link));
        }
        let problem = format!("the link `{}` has no variable `{name}`", record.title());
        let candidates = record.names().chain(["peer"]).collect();
        let found = record
            .place(if per_end { Holder::End(link, End::Near) } else { Holder::Link(link) }, name);
        found.unwrap_or_else(|| Err(self.unknown(name, &problem, candidates, "declare it there")))
    }

    /// A variable of the far end of a link, or of the node there.
    fn peer_field(&mut self, link: Link, name: &Name) -> Checked<Thing> {
        let on_link = &self.declared.links[link.ty.index()];
        let (link_name, is_plain) = (
            on_link.title(),
            on_link.variable(&name.text).map(|(_, variable)| !variable.syntax.per_end),
        );
        if let Some(place) =
            on_link.place(Holder::End(link, End::Far), name).filter(|_| is_plain == Some(false))
        {
            return place;
        }
        let ends: Vec<_> = on_link
            .variables
            .iter()
            .filter(|it| it.syntax.per_end)
            .map(|it| it.syntax.name.text.as_str())
            .collect();
        if self.scope.context == Context::Property
            && crate::errors::nearest(&name.text, ends.iter().copied()).is_none()
        {
            return self.fail(name.site(), "a property cannot read a peer's variables; take the neighbour as a parameter, with `sharing`");
        }
        if self.declared.kinds.iter().any(|kind| kind.ports.contains(&Err(Reported)))
            || self.syntax.unparsed.iter().any(|word| word == link_name)
        {
            // A port that has an error may be the one at the far end.
            return Err(Reported);
        }
        let (reader, _) = self.note_peer(link)?;
        let record = &self.declared.kinds[self.peer_kind(reader, link.ty).index()];
        let title = record.title();
        let message = match record.variable(&name.text).zip(record.place(Holder::Peer(link), name))
        {
            Some(((_, variable), place)) if variable.syntax.public => return place,
            Some(_) => format!(
                "`{name}` is private to `{title}`; to read it, declare it `pub var`, or to write it too, make it an `end var` of `{link_name}`"
            ),
            None if name.text == "index" => {
                return Ok(Thing::Value(self.index(Holder::Peer(link))));
            }
            None if is_plain.is_some() => {
                format!("both ends share one `{name}`; leave out `.peer`, or make it an `end var`")
            }
            None if self.other_kinds(reader, link.ty).len() > 1 => format!(
                "several other processes have a port of `{link_name}`, so the peer is taken to \
                 be a `{title}`, which has no `{name}`; give each pair of processes its own link type"
            ),
            None => {
                let public = record.variables.iter().filter(|variable| variable.syntax.public);
                let candidates =
                    public.map(|variable| variable.syntax.name.text.as_str()).chain(ends).collect();
                let problem = format!("the peer is a `{title}`, which has no variable `{name}`");
                return Err(self.unknown(
                    name,
                    &problem,
                    candidates,
                    "declare it there as a `pub var`",
                ));
            }
        };
        self.fail(name.site(), message)
    }

    /// Records that a link needs a peer of the right kind, and returns the port that it is at.
    fn note_peer(&mut self, link: Link) -> Checked<(KindId, PortId)> {
        let (subject, port) = link.through.expect("only a link at a port has a peer");
        let at = (self.scope.subjects[subject.index()]?, port);
        // A function that nothing calls asks nothing of the network.
        if self.scope.context != Context::Function {
            self.peer_reads.entry(at).or_default();
        }
        Ok(at)
    }

    /// The value of a thing that was written at `site`.
    pub(super) fn load(&mut self, thing: Thing, site: Site) -> Checked<Expr> {
        let value = self.peek(thing, site)?;
        self.scope.operations += value.ty.width().saturating_sub(1);
        Ok(value)
    }

    /// As [`Self::load`], where the value is only looked into, and so is not written out.
    pub(super) fn peek(&mut self, thing: Thing, site: Site) -> Checked<Expr> {
        let message = match thing {
            Thing::Value(value) => return Ok(value),
            Thing::Place(place) => return self.may_read(&place, site).map(|()| place.expr),
            Thing::Node(subject) => return Ok(ExprKind::Node(subject).of(Ty::Pid(PidScope::Anywhere))),
            Thing::Peer(link) => return self.note_peer(link).map(|_| ExprKind::Peer(link).of(Ty::Pid(PidScope::Link(link)))),
            Thing::Link(_) => "this is a link, which has no value; read one of its variables, compare it with another link, or pass it to a `fn`".to_owned(),
            Thing::Items(_) => "this is a range or a chain, not one value; end it with `.all(..)`, `.any(..)`, `.count()`, `.sum()`, `.min()` or `.max()`".to_owned(),
            Thing::Group(link) => {
                let group = &self.port(link)?.ok_or(Reported)?.name;
                let choose = if self.scope.context == Context::Rule { format!("choose one with a rule parameter `(l in {group})`, or ") } else { String::new() };
                format!("`{group}` is a group of links, not one link; {choose}fold over it with `.all(|l| ..)`, `.any(..)` or `.count(..)`")
            }
        };
        self.fail(site, message)
    }

    pub(super) fn may_read(&mut self, Place { name, root, .. }: &Place, site: Site) -> Checked<()> {
        let (holder, id, ghost) = match *root {
            Root::Variable { holder, id, ghost } => (holder, id, ghost),
            Root::Mutable(_, binding) => {
                self.scope.note_read(binding);
                return Ok(());
            }
        };
        if ghost {
            self.scope.taint.get_or_insert(Taint { ghost: name.to_string(), site });
        }
        let (Holder::Link(link) | Holder::End(link, _) | Holder::Peer(link)) = holder else {
            return Ok(());
        };
        let Some((port, access)) = self.port(link)?.map(|port| (port.name.clone(), port.access))
        else {
            return Ok(());
        };
        let other_loop =
            self.scope.loops.iter().find(|it| it.link.through == link.through && it.link != link);
        let message = match (holder, self.scope.context, other_loop) {
            (Holder::Peer(_), Context::Function, _) => return Ok(()),
            (Holder::Peer(_), context, _) => {
                let at = self.note_peer(link)?;
                let reads = self.peer_reads.entry(at).or_default();
                reads.extend((context == Context::Rule).then_some(id));
                if reads.contains(&id) || !self.reads_complete {
                    return Ok(());
                }
                format!(
                    "no rule reads `.peer.{name}` through `{port}`, so it is no part of the local state; leave it out here"
                )
            }
            (_, Context::Rule, _) if access == Access::Out => format!(
                "`{port}` is an `out` port, so rules cannot read `{name}`; remove the `out`"
            ),
            (_, Context::Rule, Some(GroupLoop { name: own, .. })) => format!(
                "this reads a link of `{port}` other than the loop's `{own}`, so the order of \
                 the `for` could matter; read it into a `let` before the loop"
            ),
            _ => return Ok(()),
        };
        self.fail(site, message)
    }

    pub(super) fn may_write(
        &mut self,
        Place { name, root, .. }: &Place,
        site: Site,
    ) -> Checked<()> {
        self.scope.assignments += 1;
        let holder = match root {
            Root::Variable { holder, .. } => *holder,
            Root::Mutable(key, binding) => return self.may_change(name, key, *binding, site),
        };
        if let Some(what) = self.scope.read_only {
            let cure = "only read it here, and change it in a statement, such as a `for`, of a rule's body or of a `fn` with no result";
            return self.fail(site, format!("{what} cannot change `{name}`; {cure}"));
        }
        let link = match holder {
            Holder::Peer(link) => {
                let cure = format!(
                    "make it an `end var` of `{}`, which both ends may write",
                    self.declared.links[link.ty.index()].title()
                );
                return self
                    .fail(site, format!("only the peer itself can write its `{name}`; {cure}"));
            }
            Holder::Link(link) | Holder::End(link, _) => Some(link),
            _ => None,
        };
        if let Some(port) = link
            .map(|link| self.port(link))
            .transpose()?
            .flatten()
            .filter(|port| port.access == Access::In && self.scope.context == Context::Rule)
        {
            return self.fail(
                site,
                format!(
                    "`{}` is an `in` port, so rules cannot write `{name}`; remove the `in`",
                    port.name
                ),
            );
        }
        self.only_inside_loops(site, |group_loop| Some(group_loop.link) == link)
    }

    /// Refuses an assignment that does not `belong` to each `for` over links around it.
    pub(super) fn only_inside_loops(
        &mut self,
        site: Site,
        belongs: impl Fn(&GroupLoop) -> bool,
    ) -> Checked<()> {
        let Some(GroupLoop { name: own, .. }) = self.scope.loops.iter().find(|it| !belongs(it))
        else {
            return Ok(());
        };
        let message = format!(
            "a `for` over links may assign only variables of its own link `{own}`, so that its \
             order cannot matter; move this out of the loop, using `.count(..)`, `.any(..)` or `.map(..).sum()`"
        );
        self.fail(site, message)
    }
}
