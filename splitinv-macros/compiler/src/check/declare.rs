//! What a protocol declares: its names, each once, and the types of its variables.

use std::collections::HashMap;

use proc_macro2::Span;
use splitinv_ir::{KindId, LinkTypeId, Type, keep};

use super::scope::Context;
use super::{Checker, types};
use crate::errors::{Checked, Reported};
use crate::limits;
use crate::parse::ast::{self, Name};
use crate::typed::VariableId;

#[derive(Default)]
pub struct Declarations<'a> {
    pub header: Option<&'a ast::Header>,
    /// Those whose names are their own.
    pub types: Vec<DeclaredType<'a>>,
    pub shared: Record<'a>,
    pub links: Vec<Record<'a>>,
    pub kinds: Vec<Record<'a>>,
    pub processes: &'a [ast::Process],
}

pub struct DeclaredType<'a> {
    pub syntax: &'a ast::TypeItem,
    pub ty: Checked<&'static Type>,
}

/// The variables of `shared`, a link or a process.
#[derive(Clone, Default)]
pub struct Record<'a> {
    /// `None` for `shared`.
    pub name: Option<&'a Name>,
    pub docs: &'a [proc_macro2::TokenStream],
    pub variables: Vec<Variable<'a>>,
    pub initially: &'a [ast::Clause],
    /// The link type of each port. Only a process has any.
    pub ports: Vec<Checked<LinkTypeId>>,
    pub block: Block,
    /// Whether an earlier item has its name, so that it gets no Rust item.
    pub duplicate: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Block {
    #[default]
    Shared,
    Link,
    Process,
}

#[derive(Clone)]
pub struct Variable<'a> {
    pub syntax: &'a ast::Variable,
    pub ty: Checked<&'static Type>,
}

impl<'a> Record<'a> {
    pub fn title(&self) -> &'a str {
        self.name.map_or("shared", |name| &name.text)
    }

    pub fn variable(&self, name: &str) -> Option<(VariableId, &Variable<'a>)> {
        (0..)
            .map(VariableId)
            .zip(&self.variables)
            .find(|(_, variable)| variable.syntax.name.text == name)
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.variables.iter().map(|variable| variable.syntax.name.text.as_str())
    }

    pub fn has_ends(&self) -> bool {
        self.variables.iter().any(|variable| variable.syntax.per_end)
    }
}

/// Names that must all differ.
#[derive(Clone, Default)]
pub struct Namespace<'a>(HashMap<&'a str, &'a Name>);

impl<'a> Checker<'a, '_> {
    pub(super) fn declare(&mut self) {
        let syntax = self.syntax;
        (self.declared.header, self.declared.processes) =
            (syntax.header.as_ref(), &syntax.processes);
        let (mut items, mut values) = (Namespace::default(), Namespace::default());
        if let Some(header) = &syntax.header {
            self.declare_item(&mut items, &header.name);
        }
        let are_new: Vec<_> =
            syntax.types.iter().map(|item| self.declare_item(&mut items, &item.name)).collect();
        for constant in &syntax.consts {
            self.declare_value(&mut values, &constant.name);
        }
        for (at, item) in syntax.types.iter().enumerate() {
            let ty = self.declared_type(at, item.name.site());
            self.declared.types.extend(are_new[at].then_some(DeclaredType { syntax: item, ty }));
        }
        for at in 0..syntax.consts.len() {
            _ = self.constant(at, syntax.consts[at].name.site());
        }
        self.declared.shared = self.variables(&mut values, &syntax.shared, Block::Shared);
        for link in &syntax.links {
            let duplicate = !self.declare_item(&mut items, &link.name);
            let record = self.variables(&mut Namespace::default(), &link.variables, Block::Link);
            self.declared.links.push(Record {
                name: Some(&link.name),
                docs: &link.docs,
                duplicate,
                ..record
            });
            for variable in
                link.variables.list.iter().filter(|variable| variable.name.text == "peer")
            {
                self.report(
                    variable.name.site(),
                    "`.peer` means the node at a link's far end; rename this variable",
                );
                self.contested.insert("peer");
            }
        }
        for process in &syntax.processes {
            let duplicate = !self.declare_item(&mut items, &process.name);
            let mut values = values.clone();
            let record = self.variables(&mut values, &process.variables, Block::Process);
            let ports = process.ports.iter().map(|port| {
                self.declare_value(&mut values, &port.name);
                self.link_type(&port.link)
            });
            let (name, docs, ports) = (Some(&process.name), &process.docs, ports.collect());
            self.declared.kinds.push(Record { name, docs, ports, duplicate, ..record });
        }
        if syntax.processes.is_empty() && !syntax.lost_item {
            let span = syntax.header.as_ref().map_or_else(Span::call_site, |it| it.name.span);
            self.report(
                span.into(),
                "this protocol has no process; add one, as in `process Node { .. }`",
            );
        }
    }

    /// Adds a name, which must be new.
    pub(super) fn claim(&mut self, space: &mut Namespace<'a>, name: &'a Name) -> Checked<()> {
        if name.text == "_" {
            return Ok(());
        }
        if let Some(first) = space.0.get(name.text.as_str()) {
            self.report(name.site(), format!("`{name}` is declared twice; rename one"));
            return self.fail(first.site(), format!("the other `{name}` is declared here"));
        }
        if space.0.len() == limits::NAMES {
            self.report(
                name.site(),
                format!("this makes more than {} names; use fewer", limits::NAMES),
            );
        }
        space.0.insert(&name.text, name);
        Ok(())
    }

    fn declare_item(&mut self, items: &mut Namespace<'a>, name: &'a Name) -> bool {
        self.declare_name(
            items,
            name,
            name.text == "Option" || types::built_in(&name.text).is_some(),
        )
    }

    fn declare_value(&mut self, values: &mut Namespace<'a>, name: &'a Name) -> bool {
        self.declare_name(values, name, matches!(name.text.as_str(), "me" | "None" | "Some"))
    }

    fn declare_name(&mut self, space: &mut Namespace<'a>, name: &'a Name, built_in: bool) -> bool {
        if built_in {
            self.report(name.site(), format!("`{name}` is built in; choose another name"));
        }
        let fresh = !built_in && self.claim(space, name).is_ok();
        if !fresh {
            self.contested.insert(&name.text);
        }
        fresh
    }

    fn variables(
        &mut self,
        names: &mut Namespace<'a>,
        variables: &'a ast::Variables,
        block: Block,
    ) -> Record<'a> {
        let (mut record, mut cells) =
            (Record { block, initially: &variables.initially, ..Record::default() }, 0);
        for syntax in &variables.list {
            let fresh = self.declare_value(names, &syntax.name);
            let ty = self.variable_type(syntax, block, &mut cells);
            if fresh || record.variable(&syntax.name.text).is_none() {
                record.variables.push(Variable { syntax, ty });
            }
        }
        record
    }

    fn variable_type(
        &mut self,
        variable: &ast::Variable,
        block: Block,
        cells: &mut usize,
    ) -> Checked<&'static Type> {
        let syntax = variable.ty.as_ref().map_err(|_| Reported)?;
        let ty = self.within(Context::Constant, None, |this| this.stored_type(syntax))?;
        let width = ty.width() << usize::from(variable.per_end);
        if variable.per_end && block != Block::Link {
            return self.fail(variable.name.site(), "only a link has two ends; remove the `end`");
        }
        if block == Block::Process && ty.holds_pid() {
            let cure =
                "keep it on a link or in `shared`, or number nodes with `var id: 0..N = index;`";
            return self.fail(syntax.site, format!("a process cannot hold a `Pid`; {cure}"));
        }
        if *cells + width > limits::CELLS {
            let most = limits::CELLS;
            return self.fail(
                syntax.site,
                format!(
                    "with this, the variables here hold more than {most} values; use smaller arrays"
                ),
            );
        }
        *cells += width;
        Ok(keep(ty.stored()))
    }

    /// The other kinds that have a port of this link type.
    pub(super) fn other_kinds(&self, kind: KindId, link: LinkTypeId) -> Vec<KindId> {
        let kinds = (0..).map(KindId).zip(&self.declared.kinds);
        kinds
            .filter(|(other, record)| *other != kind && record.ports.contains(&Ok(link)))
            .map(|(other, _)| other)
            .collect()
    }

    pub(super) fn peer_kind(&self, kind: KindId, link: LinkTypeId) -> KindId {
        if let [other] = self.other_kinds(kind, link)[..] { other } else { kind }
    }
}
