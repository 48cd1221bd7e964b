//! What a protocol declares: its names, each once, and the types and cells of its variables.

use std::collections::HashMap;

use proc_macro2::Span;

use super::scope::Context;
use super::{Checker, types};
use crate::errors::{Checked, Reported};
use crate::ir::{CellId, KindId, LinkTypeId, PortId, Ty};
use crate::limits;
use crate::parse::ast::{self, Name};

#[derive(Default)]
pub struct Declarations<'a> {
    pub header: Option<&'a ast::Header>,
    pub enums: Vec<Enum<'a>>,
    pub shared: Record<'a>,
    pub links: Vec<Record<'a>>,
    pub kinds: Vec<Record<'a>>,
}

pub struct Enum<'a> {
    pub syntax: &'a ast::Enum,
    pub variants: Vec<&'a ast::Variant>,
    /// Whether an earlier item has its name, so that it gets no Rust item.
    pub duplicate: bool,
}

/// The variables of `shared`, a link or a process.
#[derive(Clone, Default)]
pub struct Record<'a> {
    /// `None` for `shared`.
    pub name: Option<&'a Name>,
    pub docs: &'a [proc_macro2::TokenStream],
    pub variables: Vec<Variable<'a>>,
    /// The link type of each port. Only a process has any.
    pub ports: Vec<Checked<LinkTypeId>>,
    pub is_process: bool,
    pub duplicate: bool,
}

#[derive(Clone)]
pub struct Variable<'a> {
    pub syntax: &'a ast::Field,
    pub ty: Checked<Ty>,
    pub first: CellId,
}

impl<'a> Record<'a> {
    pub fn title(&self) -> &'a str {
        self.name.map_or("shared", |name| &name.text)
    }

    pub fn variable(&self, name: &str) -> Option<&Variable<'a>> {
        self.variables.iter().find(|variable| variable.syntax.name.text == name)
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.variables.iter().map(|variable| variable.syntax.name.text.as_str())
    }
}

/// Names that must all differ.
#[derive(Clone, Default)]
pub struct Namespace<'a>(HashMap<&'a str, &'a Name>);

impl<'a> Checker<'a, '_> {
    pub(super) fn declare(&mut self) {
        let syntax = self.syntax;
        self.declared.header = syntax.header.as_ref();
        let (mut items, mut values) = (Namespace::default(), Namespace::default());
        if let Some(header) = &syntax.header {
            self.declare_item(&mut items, &header.name);
        }
        for item in &syntax.enums {
            let duplicate = !self.declare_item(&mut items, &item.name);
            let variants = self.variants(item);
            self.declared.enums.push(Enum { syntax: item, variants, duplicate });
        }
        for constant in &syntax.consts {
            self.declare_value(&mut values, &constant.name);
        }
        for at in 0..syntax.consts.len() {
            _ = self.constant(at, syntax.consts[at].name.site());
        }
        self.declared.shared = self.variables(&mut values, &syntax.shared, false);
        for link in &syntax.links {
            let duplicate = !self.declare_item(&mut items, &link.name);
            let record = self.variables(&mut Namespace::default(), &link.fields, false);
            let (name, docs) = (Some(&link.name), &link.docs);
            self.declared.links.push(Record { name, docs, duplicate, ..record });
            for field in link.fields.iter().filter(|field| field.name.text == "peer") {
                let message = "`.peer` means the node at a link's far end; rename this variable";
                self.errors.report(field.name.site(), message);
                self.contested.insert("peer");
            }
        }
        for process in &syntax.processes {
            let duplicate = !self.declare_item(&mut items, &process.name);
            let mut values = values.clone();
            let record = self.variables(&mut values, &process.fields, true);
            let ports = process.ports.iter().map(|port| {
                self.declare_value(&mut values, &port.name);
                self.link_type(&port.link)
            });
            let (name, docs, ports) = (Some(&process.name), &process.docs, ports.collect());
            self.declared.kinds.push(Record { name, docs, ports, duplicate, ..record });
        }
        if syntax.processes.is_empty() && !syntax.lost_item {
            let span = syntax.header.as_ref().map_or_else(Span::call_site, |it| it.name.span);
            let message = "this protocol has no process; add one, as in `process Node { .. }`";
            self.errors.report(span.into(), message);
        }
    }

    /// Adds a name, and says whether it was new.
    pub(super) fn claim(&mut self, space: &mut Namespace<'a>, name: &'a Name) -> bool {
        if name.text == "_" {
            return true;
        }
        if let Some(first) = space.0.get(name.text.as_str()) {
            self.errors.report(name.site(), format!("`{name}` is declared twice; rename one"));
            self.errors.report(first.site(), format!("the other `{name}` is declared here"));
            return false;
        }
        if space.0.len() == limits::NAMES {
            let message = format!("this makes more than {} names; use fewer", limits::NAMES);
            self.errors.report(name.site(), message);
        }
        space.0.insert(&name.text, name);
        true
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
            self.errors.report(name.site(), format!("`{name}` is built in; choose another name"));
        }
        let fresh = !built_in && self.claim(space, name);
        if !fresh {
            self.contested.insert(&name.text);
        }
        fresh
    }

    fn variants(&mut self, item: &'a ast::Enum) -> Vec<&'a ast::Variant> {
        if item.variants.is_empty() && item.complete {
            let message = format!("`{}` is empty; give it at least one variant", item.name);
            self.errors.report(item.name.site(), message);
        }
        let mut names = Namespace::default();
        item.variants.iter().filter(|variant| self.claim(&mut names, &variant.name)).collect()
    }

    fn variables(
        &mut self,
        names: &mut Namespace<'a>,
        fields: &'a [ast::Field],
        is_process: bool,
    ) -> Record<'a> {
        let mut record = Record { is_process, ..Record::default() };
        let mut cells = 0;
        for field in fields {
            let fresh = self.declare_value(names, &field.name);
            let ty = self.variable_type(field, is_process, cells);
            let first = CellId(cells);
            cells += ty.as_ref().map_or(0, Ty::width);
            if fresh || record.variable(&field.name.text).is_none() {
                record.variables.push(Variable { syntax: field, ty, first });
            }
        }
        record
    }

    fn variable_type(&mut self, field: &ast::Field, is_process: bool, cells: usize) -> Checked<Ty> {
        let syntax = field.ty.as_ref().map_err(|_| Reported)?;
        let ty = self.within(Context::Constant, Vec::new(), |this| this.stored_type(syntax))?;
        if is_process && ty.holds_pid() {
            let cure =
                "keep it on a link or in `shared`, or number nodes with `var id: 0..N = index;`";
            return self.fail(syntax.site, format!("a process cannot hold a `Pid`; {cure}"));
        }
        if cells + ty.width() > limits::CELLS {
            let message = format!(
                "with this, the variables here hold more than {} values; use smaller arrays",
                limits::CELLS
            );
            return self.fail(syntax.site, message);
        }
        Ok(ty)
    }

    pub(super) fn port(&self, kind: KindId, port: PortId) -> &'a ast::Port {
        &self.syntax.processes[kind.0].ports[port.0]
    }

    /// The other kinds that have a port of this link type.
    pub(super) fn other_kinds(&self, kind: KindId, link: LinkTypeId) -> Vec<KindId> {
        let kinds = (0..self.declared.kinds.len()).map(KindId).filter(|&other| other != kind);
        kinds.filter(|other| self.declared.kinds[other.0].ports.contains(&Ok(link))).collect()
    }

    pub(super) fn peer_kind(&self, kind: KindId, link: LinkTypeId) -> KindId {
        if let [other] = self.other_kinds(kind, link)[..] { other } else { kind }
    }
}
