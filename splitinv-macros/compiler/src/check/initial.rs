//! The initial values of variables, and `initially`.

use splitinv_ir::Interval;

use super::declare::Block;
use super::scope::{Context, Taint, Thing};
use super::{Checker, Record, Variable, constant};
use crate::errors::{Checked, Reported, all};
use crate::parse::ast::{self, Name};
use crate::typed::{self, Clause, Expr, ExprKind, Holder, Initial, PidScope, Ty, VariableId};

/// What an initial value may read, and what it has read so far.
#[derive(Clone)]
pub struct Starting {
    /// The variables before it, with whether each is a ghost and each end's own.
    earlier: Vec<Earlier>,
    /// Whether it belongs to a node or to one end of a link, and so has an `index`.
    has_index: bool,
    is_end: bool,
    /// Whether all variables are in view, as they are for `initially`.
    pub is_filter: bool,
    reads_numbers: bool,
    reads_indexed: bool,
    reads_any: bool,
}

#[derive(Clone)]
struct Earlier {
    name: String,
    ghost: bool,
    per_end: bool,
    start: Checked<(Ty, Initial)>,
}

impl Checker<'_, '_> {
    pub(super) fn record(&mut self, record: Record<'_>) -> Checked<typed::Record> {
        let has_index = record.block == Block::Process;
        let mut starting = Starting {
            earlier: Vec::new(),
            has_index,
            is_end: false,
            is_filter: false,
            reads_numbers: false,
            reads_indexed: false,
            reads_any: false,
        };
        let variables = all(record.variables.iter().map(|variable| {
            let ast::Variable { ghost, per_end, .. } = *variable.syntax;
            let initial = self.within(Context::Initial, None, |this| {
                this.scope.starting = Some(Starting {
                    has_index: has_index || per_end,
                    is_end: per_end,
                    ..starting.clone()
                });
                this.initial(variable, &record)
            });
            let (name, start) = (
                variable.syntax.name.to_string(),
                variable.ty.and_then(|ty| Ok((ty.into(), initial.clone()?))),
            );
            starting.earlier.push(Earlier { name: name.clone(), ghost, per_end, start });
            Ok(typed::Variable { name, ty: *variable.ty?, ghost, per_end, initial: initial? })
        }));
        let initially = self.within(Context::Initial, None, |this| {
            this.scope.starting = Some(Starting { is_filter: true, ..starting.clone() });
            this.initially(&record)
        });
        Ok(typed::Record {
            name: record.title().to_owned(),
            variables: variables?,
            initially: initially?,
        })
    }

    fn initial(&mut self, variable: &Variable<'_>, record: &Record<'_>) -> Checked<Initial> {
        let (name, expr) =
            (&variable.syntax.name, variable.syntax.initial.as_ref().map_err(|_| Reported)?);
        if expr.name().is_some_and(|name| name.text == "any") {
            return Ok(Initial::Any);
        }
        let value = self.value_for(name, variable.ty.map(Ty::from), expr)?;
        if let Some(Taint { ghost, site }) =
            self.scope.taint.clone().filter(|_| !variable.syntax.ghost)
        {
            let cure = format!("make `{name}` a `ghost` too, or `{ghost}` a `var`");
            return self.fail(
                site,
                format!("the ghost `{ghost}` flows into the real variable `{name}` here; {cure}"),
            );
        }
        match self.scope.starting {
            Some(Starting { reads_any: true, reads_numbers: true, .. }) if record.has_ends() => {
                let cure = "give what it needs of those to a variable of its own, before this one";
                self.fail(expr.site, format!("on a link with ends, one initial value cannot use both an `any` and `index` or `nodes`; {cure}"))
            }
            Some(Starting { reads_any: true, .. }) => Ok(Initial::Derived(value)),
            Some(Starting { reads_numbers: true, .. } | Starting { reads_indexed: true, .. }) => {
                Ok(Initial::Indexed(value))
            }
            _ => self.evaluate(&value, expr.site).map(Initial::Constant),
        }
    }

    fn initially(&mut self, record: &Record<'_>) -> Checked<Option<Clause>> {
        let clause = match record.initially {
            [] => return Ok(None),
            [_, second, ..] => {
                return self
                    .fail(second.expr.site, "a block has one `initially`; join the two with `&&`");
            }
            [only] if record.has_ends() => {
                return self.fail(
                    only.expr.site,
                    "a link with ends has no `initially`; compute each value from those before it",
                );
            }
            [only] => only,
        };
        let expr = self.test(&clause.expr, "an `initially`")?;
        if let Some(Taint { ghost, site }) = self.scope.taint.take() {
            return self.fail(
                site,
                format!("`initially` cannot depend on the ghost `{ghost}`; make it a `var`"),
            );
        }
        Ok(Some(Clause { text: clause.text.clone(), expr }))
    }

    /// The earlier variable of this name, in an initial value.
    pub(super) fn earlier_variable(&mut self, name: &Name) -> Option<Checked<Thing>> {
        let starting = self.scope.starting.as_mut().filter(|_| !self.scope.is_pure)?;
        let (at, earlier) =
            starting.earlier.iter().enumerate().find(|(_, earlier)| earlier.name == name.text)?;
        if earlier.per_end && !starting.is_end {
            return Some(self.fail(
                name.site(),
                format!(
                    "each end has its own `{name}`, so only another `end var` can start from it"
                ),
            ));
        }
        if earlier.ghost {
            self.scope.taint.get_or_insert(Taint { ghost: name.to_string(), site: name.site() });
        }
        Some(earlier.start.clone().map(|(ty, initial)| {
            match initial {
                Initial::Constant(value) => return Thing::Value(constant::constant(ty, value)),
                Initial::Indexed(_) => starting.reads_indexed = true,
                Initial::Any | Initial::Derived(_) => starting.reads_any = true,
            }
            Thing::Value(
                ExprKind::Variable(Holder::Starting, VariableId(at))
                    .of(ty.in_scope(PidScope::Shared)),
            )
        }))
    }

    /// `index`, where there is one.
    pub(super) fn own_index(&mut self) -> Option<Expr> {
        match &self.scope.starting {
            _ if self.scope.is_pure => None,
            Some(starting) => starting.has_index.then(|| self.index(Holder::Starting)),
            None => self.scope.me.map(|me| self.index(Holder::Node(me))),
        }
    }

    /// `base.name`, if that is the `peer.index` of an end's initial value.
    pub(super) fn starting_peer(
        &mut self,
        base: &ast::Expr,
        name: &Name,
    ) -> Option<Checked<Thing>> {
        let is_end = !self.scope.is_pure && self.scope.starting.as_ref()?.is_end;
        base.name()
            .filter(|base| is_end && base.text == "peer" && self.scope.binding("peer").is_none())?;
        Some(match name.text.as_str() {
            "index" => Ok(Thing::Value(self.index(Holder::StartingPeer))),
            _ => {
                self.fail(name.site(), "an initial value knows only `peer.index` of the other end")
            }
        })
    }

    pub(super) fn index(&mut self, of: Holder) -> Expr {
        self.scope.starting.iter_mut().for_each(|starting| starting.reads_numbers = true);
        ExprKind::Index(of).of(Ty::Int(Interval::up_to(self.most_nodes - 1)))
    }

    pub(super) fn nodes(&mut self) -> Expr {
        self.scope.starting.iter_mut().for_each(|starting| starting.reads_numbers = true);
        ExprKind::Nodes.of(Ty::Int(Interval { low: 1, high: self.most_nodes }))
    }
}
