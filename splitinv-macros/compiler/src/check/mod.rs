//! Resolves names and checks types, locality and ghost flow, and builds the [`typed`] tree.
//!
//! A part that fails yields [`Reported`], and whatever uses it fails in silence. Its siblings are
//! still checked, which is why results are gathered first and `?` comes after.

mod access;
mod advice;
mod branch;
mod build;
mod chain;
mod constant;
mod coverage;
mod declare;
mod describe;
mod expr;
mod fold;
mod function;
mod initial;
mod integer;
mod method;
mod mutable;
mod names;
mod operator;
mod option;
mod pattern;
mod process;
mod property;
mod scope;
mod statement;
mod types;

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::fmt::Display;

use splitinv_ir::{KindId, PortId};

use crate::errors::{Checked, Diagnostics, Reported, Site, all};
use crate::limits;
use crate::parse::ast;
use crate::typed::{self, Expr, VariableId};
pub use declare::{Declarations, DeclaredType, Record, Variable};
use scope::Scope;

/// The declarations are as complete as the errors allow, so that their items can still be emitted.
pub fn protocol<'a>(
    syntax: &'a ast::Protocol,
    diagnostics: &mut Diagnostics,
) -> (Declarations<'a>, Checked<typed::Protocol>) {
    let mut checker = Checker {
        syntax,
        diagnostics,
        declared: Declarations::default(),
        constants: vec![Progress::Pending; syntax.consts.len()],
        types: vec![Progress::Pending; syntax.types.len()],
        functions: HashMap::new(),
        contested: HashSet::new(),
        peer_reads: BTreeMap::new(),
        reads_complete: true,
        most_nodes: limits::NODES,
        scope: Scope::default(),
        depth: 0,
        locals: 0,
    };
    checker.declare();
    let protocol = checker.protocol();
    let protocol = if checker.diagnostics.errors.is_empty() { protocol } else { Err(Reported) };
    (checker.declared, protocol)
}

/// Constants, types and functions are worked out when first needed, so that they may come in any order.
#[derive(Clone)]
enum Progress<T> {
    Pending,
    UnderWay,
    Done(Checked<T>),
}

struct Checker<'a, 'e> {
    syntax: &'a ast::Protocol,
    diagnostics: &'e mut Diagnostics,
    declared: Declarations<'a>,
    constants: Vec<Progress<Expr>>,
    types: Vec<Progress<&'static splitinv_ir::Type>>,
    functions: HashMap<*const ast::Function, Progress<()>>,
    /// Names that were declared twice. Nobody knows which of the two a use means.
    contested: HashSet<&'a str>,
    /// For each port through which anything names the peer, the variables that rules read there.
    peer_reads: BTreeMap<(KindId, PortId), BTreeSet<VariableId>>,
    /// Whether all the rules of the process in hand were checked, so that no such read is missing.
    reads_complete: bool,
    /// The most nodes that `requires` allows, which bounds `index` and `nodes`.
    most_nodes: i64,
    scope: Scope,
    depth: usize,
    /// How many [`typed::LocalId`]s have been given out.
    locals: usize,
}

impl Checker<'_, '_> {
    fn protocol(&mut self) -> Checked<typed::Protocol> {
        let syntax = self.syntax;
        let requires = self.requires();
        self.functions_of(None);
        let shared = self.record(self.declared.shared.clone());
        let links = all(self.declared.links.clone().into_iter().map(|link| self.record(link)));
        let kinds = all((0..syntax.processes.len()).map(|kind| self.process(KindId(kind as u16))));
        let properties = self.properties();
        let mut kinds = kinds?;
        for ((kind, port), reads) in std::mem::take(&mut self.peer_reads) {
            let peer = self.peer_kind(kind, kinds[kind.index()].ports[port.index()].link);
            kinds[kind.index()].peers[port.index()] = Some((peer, reads.into_iter().collect()));
        }
        let header = syntax.header.as_ref().ok_or(Reported)?;
        let lines =
            header.docs.iter().filter_map(|doc| syn::parse2::<syn::LitStr>(doc.clone()).ok());
        let doc = lines.map(|line| line.value().trim().to_owned()).collect::<Vec<_>>().join("\n");
        Ok(typed::Protocol {
            name: header.name.to_string(),
            doc,
            requires: requires?,
            shared: shared?,
            links: links?,
            kinds,
            properties: properties?,
        })
    }

    fn fail<T>(&mut self, site: Site, message: impl Display) -> Checked<T> {
        Err(self.report(site, message))
    }

    fn report(&mut self, site: Site, message: impl Display) -> Reported {
        let error = site.error(message);
        let errors = self.scope.errors.as_mut().unwrap_or(&mut self.diagnostics.errors);
        // A function's body is checked again at each call.
        if self.scope.calls.is_empty() || !errors.iter().any(|known| known.is_same(&error)) {
            errors.push(error);
        }
        Reported
    }
}
