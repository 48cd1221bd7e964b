//! Resolves names and checks types, locality and ghost flow, building the [`ir`] as it goes.
//!
//! A part that fails yields [`Reported`], and whatever uses it fails in silence. Its siblings are
//! still checked, which is why results are gathered first and `?` comes after.

mod access;
mod branch;
mod declare;
mod describe;
mod expr;
mod looping;
mod names;
mod pattern;
mod process;
mod property;
mod scope;
mod statement;
mod types;
mod variable;

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::fmt::Display;

use crate::errors::{Checked, Errors, Reported, Site, all};
use crate::ir::{self, CellId, KindId, PortId};
use crate::parse::ast;
pub use declare::{Declarations, Enum, Record, Variable};
use scope::Scope;
use types::Constant;

/// The declarations are as complete as the errors allow, so that their items can still be emitted.
pub fn protocol<'a>(
    syntax: &'a ast::Protocol,
    errors: &mut Errors,
) -> (Declarations<'a>, Checked<ir::Spec>) {
    let mut checker = Checker {
        syntax,
        errors,
        declared: Declarations::default(),
        constants: vec![Constant::Pending; syntax.consts.len()],
        contested: HashSet::new(),
        peer_reads: BTreeMap::new(),
        reads_complete: true,
        scope: Scope::default(),
        depth: 0,
    };
    checker.declare();
    let spec = checker.spec();
    let spec = if checker.errors.is_empty() { spec } else { Err(Reported) };
    (checker.declared, spec)
}

struct Checker<'a, 'e> {
    syntax: &'a ast::Protocol,
    errors: &'e mut Errors,
    declared: Declarations<'a>,
    constants: Vec<Constant>,
    /// Names that were declared twice. Nobody knows which of the two a use means.
    contested: HashSet<&'a str>,
    /// For each port through which anything says `.peer`, the cells that rules read there.
    peer_reads: BTreeMap<(KindId, PortId), BTreeSet<CellId>>,
    /// Whether all the rules of the process in hand were checked, so that no such read is missing.
    reads_complete: bool,
    scope: Scope,
    depth: usize,
}

impl Checker<'_, '_> {
    fn spec(&mut self) -> Checked<ir::Spec> {
        let syntax = self.syntax;
        let shared = self.record(self.declared.shared.clone());
        let links = all(self.declared.links.clone().into_iter().map(|link| self.record(link)));
        let kinds = all((0..syntax.processes.len()).map(|kind| self.process(KindId(kind))));
        let properties = self.properties();

        let mut kinds = kinds?;
        for ((kind, port), reads) in std::mem::take(&mut self.peer_reads) {
            kinds[kind.0].ports[port.0].peer_reads = Some(reads);
        }
        Ok(ir::Spec { shared: shared?, links: links?, kinds, properties: properties? })
    }

    fn fail<T>(&mut self, site: Site, message: impl Display) -> Checked<T> {
        Err(self.errors.report(site, message))
    }
}
