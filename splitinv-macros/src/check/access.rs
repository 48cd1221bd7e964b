//! Locality: what `a.b` reaches, and who may read or write it.

use super::scope::{Context, Taint, Thing, Usage};
use super::{Checker, Record};
use crate::errors::{Checked, Reported, Site};
use crate::ir::{
    Access, CellId, Expr, KindId, LinkRef, LinkTypeId, Owner, PidScope, Place, PortId, Subject, Ty,
};
use crate::lower::{Location, Value};
use crate::parse::ast::{self, Name};

impl Record<'_> {
    /// The variable of that name, as `owner`'s.
    pub(super) fn usage(&self, owner: Owner, name: &Name) -> Option<Checked<Thing>> {
        let variable = self.variable(&name.text)?;
        Some(variable.ty.clone().map(|ty| {
            let ty = match owner {
                Owner::Link(link) if ty.holds_pid() => ty.with_leaf(Ty::Pid(PidScope::Link(link))),
                _ if ty.holds_pid() => ty.with_leaf(Ty::Pid(PidScope::Shared)),
                _ => ty,
            };
            let (ghost, whole) = (variable.syntax.ghost, (variable.first, ty.width()));
            let location =
                Location { ty, place: Place { owner, cell: variable.first, offset: None } };
            Thing::Variable(Usage { name: name.clone(), location, ghost, whole })
        }))
    }
}

impl<'a> Checker<'a, '_> {
    /// A variable or a port of a node.
    pub(super) fn member(
        &self,
        subject: Subject,
        kind: KindId,
        name: &Name,
    ) -> Option<Checked<Thing>> {
        let ports = &self.syntax.processes[kind.0].ports;
        let Some(port) = ports.iter().position(|port| port.name.text == name.text) else {
            return self.declared.kinds[kind.0].usage(Owner::Node(subject), name);
        };
        Some(Ok(if ports[port].group {
            Thing::Group(subject, PortId(port))
        } else {
            Thing::Link(LinkRef { subject, port: PortId(port), binder: None })
        }))
    }

    /// `base.name`, where `base` was written at `site`.
    pub(super) fn field(&mut self, base: Thing, site: Site, name: &Name) -> Checked<Thing> {
        self.uncontested(name)?;
        match base {
            Thing::Node(subject) => {
                let kind = self.scope.subjects[subject.0]?;
                self.member(subject, kind, name).unwrap_or_else(|| {
                    let problem =
                        format!("`{}` has no `{name}`", self.declared.kinds[kind.0].title());
                    if self.declared.shared.variable(&name.text).is_some() {
                        let message = format!("{problem}; it is shared, so write just `{name}`");
                        return self.fail(name.site(), message);
                    }
                    Err(self.unknown(name, &problem, self.members(kind), "declare it there"))
                })
            }
            Thing::Link(link) if name.text == "peer" => {
                let kind = self.scope.subjects[link.subject.0]?;
                self.peer_reads.entry((kind, link.port)).or_default();
                Ok(Thing::Peer(link))
            }
            Thing::Link(link) => {
                let record = &self.declared.links[self.type_of(link)?.0];
                let problem = format!("the link `{}` has no variable `{name}`", record.title());
                let candidates = record.names().chain(["peer"]).collect();
                let found = record.usage(Owner::Link(link), name);
                found.unwrap_or_else(|| {
                    Err(self.unknown(name, &problem, candidates, "declare it there"))
                })
            }
            Thing::Peer(link) => self.peer_variable(link, name),
            Thing::Group(subject, port) => self.not_one_link(subject, port, site),
            Thing::Value(Value { ty, .. })
            | Thing::Variable(Usage { location: Location { ty, .. }, .. }) => {
                let cure = match (&ty, name.text.as_str()) {
                    (_, "is_some" | "is_none" | "unwrap") => format!("write `.{name}()`"),
                    (Ty::Pid(_), _) => format!("a neighbour's `pub var` is `port.peer.{name}`"),
                    _ => "only links and nodes have variables".to_owned(),
                };
                self.fail(name.site(), format!("{} has no `.{name}`; {cure}", self.describe(&ty)))
            }
        }
    }

    fn peer_variable(&mut self, link: LinkRef, name: &Name) -> Checked<Thing> {
        if self.scope.context == Context::Property {
            let cure = "take the neighbour as a parameter, with `sharing`";
            return self
                .fail(name.site(), format!("a property cannot read a peer's variables; {cure}"));
        }
        let (reader, link_type) = (self.scope.subjects[link.subject.0]?, self.type_of(link)?);
        let link_name = self.declared.links[link_type.0].title();
        if self.declared.kinds.iter().any(|kind| kind.ports.contains(&Err(Reported)))
            || self.syntax.unparsed.iter().any(|word| word == link_name)
        {
            // A port that has an error may be the one at the far end.
            return Err(Reported);
        }
        let record = &self.declared.kinds[self.peer_kind(reader, link_type).0];
        let title = record.title();
        let message = match (record.variable(&name.text), record.usage(Owner::Peer(link), name)) {
            (Some(variable), Some(usage)) if variable.syntax.public => return usage,
            (Some(_), _) => {
                format!(
                    "`{name}` is private to `{title}`; declare it `pub var` to let peers read it"
                )
            }
            _ if self.other_kinds(reader, link_type).len() > 1 => format!(
                "several other processes have a port of `{link_name}`, so the peer is taken to \
                 be a `{title}`, which has no `{name}`; give each pair of processes its own link \
                 type"
            ),
            _ => {
                let public = record.variables.iter().filter(|variable| variable.syntax.public);
                let candidates =
                    public.map(|variable| variable.syntax.name.text.as_str()).collect();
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

    pub(super) fn type_of(&self, link: LinkRef) -> Checked<LinkTypeId> {
        self.declared.kinds[self.scope.subjects[link.subject.0]?.0].ports[link.port.0]
    }

    pub(super) fn port_of(&self, subject: Subject, port: PortId) -> Checked<&'a ast::Port> {
        Ok(self.port(self.scope.subjects[subject.0]?, port))
    }

    fn not_one_link<T>(&mut self, subject: Subject, port: PortId, site: Site) -> Checked<T> {
        let group = &self.port_of(subject, port)?.name;
        let mut cure = "fold over it with `.all(|l| ..)`, `.any(..)` or `.count(..)`".to_owned();
        if self.scope.context == Context::Rule {
            cure = format!("choose one with a rule parameter `(l in {group})`, or {cure}");
        }
        self.fail(site, format!("`{group}` is a group of links, not one link; {cure}"))
    }

    /// The value of a thing that was written at `site`.
    pub(super) fn load(&mut self, thing: Thing, site: Site) -> Checked<Value> {
        let value = match thing {
            Thing::Value(value) => value,
            Thing::Variable(usage) => {
                self.may_read(&usage, site)?;
                if usage.ghost {
                    self.scope.taint.get_or_insert(Taint { ghost: usage.name.text, site });
                }
                usage.location.read(&mut self.scope.registers)
            }
            Thing::Node(subject) => Value::scalar(Ty::Pid(PidScope::Anywhere), Expr::Node(subject)),
            Thing::Peer(link) => Value::scalar(Ty::Pid(PidScope::Link(link)), Expr::Peer(link)),
            Thing::Group(subject, port) => return self.not_one_link(subject, port, site),
            Thing::Link(_) => {
                let cure = "read one of its variables, or compare it with another link";
                return self.fail(site, format!("this is a link, which has no value; {cure}"));
            }
        };
        self.scope.registers.operations += value.cells.len() - 1;
        Ok(value)
    }

    fn may_read(&mut self, usage: &Usage, site: Site) -> Checked<()> {
        let name = &usage.name;
        match (usage.location.place.owner, self.scope.context) {
            (Owner::Link(link), Context::Rule) => {
                let port = self.port_of(link.subject, link.port)?;
                if port.access == Access::Out {
                    let message = format!(
                        "`{}` is an `out` port, so rules cannot read `{name}`; remove the `out`",
                        port.name
                    );
                    return self.fail(site, message);
                }
                let mut loops = self.scope.loops.iter();
                if let Some((_, own)) = loops.find(|(own, _)| own.port == link.port && *own != link)
                {
                    let message = format!(
                        "this reads a link of `{}` other than the loop's `{own}`, so the order of \
                         the `for` could matter; read it into a `let` before the loop",
                        port.name
                    );
                    return self.fail(site, message);
                }
            }
            (Owner::Peer(link), context) => {
                let kind = self.scope.subjects[link.subject.0]?;
                let (first, width) = usage.whole;
                let reads = self.peer_reads.entry((kind, link.port)).or_default();
                if context == Context::Rule {
                    reads.extend((first.0..first.0 + width).map(CellId));
                } else if !reads.contains(&first) && self.reads_complete {
                    let message = format!(
                        "no rule reads `.peer.{name}` through `{}`, so it is no part of the local \
                         state; leave it out of the abstraction",
                        self.port(kind, link.port).name
                    );
                    return self.fail(site, message);
                }
            }
            _ => {}
        }
        Ok(())
    }

    pub(super) fn may_write(&mut self, usage: &Usage, site: Site) -> Checked<()> {
        let (name, owner) = (&usage.name, usage.location.place.owner);
        if let Owner::Peer(_) = owner {
            let cure = "send it a request through a variable of the link";
            return self.fail(site, format!("only the peer itself can write its `{name}`; {cure}"));
        }
        if let Owner::Link(link) = owner
            && let ast::Port { access: Access::In, name: port, .. } =
                self.port_of(link.subject, link.port)?
        {
            let message = format!(
                "`{port}` is an `in` port, so rules cannot write `{name}`; remove the `in`"
            );
            return self.fail(site, message);
        }
        if let Some((_, own)) = self.scope.loops.iter().find(|(own, _)| Owner::Link(*own) != owner)
        {
            let message = format!(
                "a `for` over links may assign only variables of its own link `{own}`, so that its \
                 order cannot matter; move this out of the loop, using `.count(..)` or `.any(..)`"
            );
            return self.fail(site, message);
        }
        Ok(())
    }
}
