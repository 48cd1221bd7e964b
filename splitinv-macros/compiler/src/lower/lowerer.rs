//! The state of lowering one rule, property or other top-level expression.
//!
//! Lowering an expression appends statements to the block in hand, and returns [`Cells`] that are
//! to be evaluated after those. A cell may fault, so whoever takes it must evaluate it exactly once,
//! or else [settle](Lowerer::settle) it. A cell may read what a later statement changes, so whoever
//! holds it across such a statement must take a [snapshot](Lowerer::snapshot).

use std::collections::{HashMap, HashSet};
use std::mem;

use splitinv_ir::{Binder, Expr, KindId, LinkRef, Local, Stmt, keep_all, keep_text};

use super::fold;
use super::record::{Layouts, Starting};
use crate::typed::{self, Link, LocalId};

/// One expression for each cell of a value.
pub type Cells = Vec<Expr>;

#[derive(Default)]
pub struct Lowerer<'l, 't> {
    pub layouts: Option<&'l mut Layouts<'t>>,
    /// Whether something was read that is not known without the layouts.
    pub reads_state: bool,
    pub subjects: Vec<KindId>,
    /// The record whose initial value this is.
    pub starting: Option<Starting>,
    pub locals: HashMap<LocalId, Cells>,
    /// The link that each binder of the typed tree holds.
    pub links: HashMap<Binder, LinkRef>,
    pub binders: usize,
    /// How many variables have been stored to, and how many variables or `let mut`s.
    pub stores: usize,
    pub writes: usize,
    block: Vec<Stmt>,
    registers: usize,
    /// The registers of `let mut`s. Every other keeps its value while it is in scope.
    mutable: HashSet<Local>,
    /// Whether no variable can change for as long as what is bound here is in scope.
    is_pure: bool,
}

impl<'l, 't> Lowerer<'l, 't> {
    pub fn new(layouts: &'l mut Layouts<'t>, subjects: Vec<KindId>) -> Self {
        Self { layouts: Some(layouts), subjects, ..Self::default() }
    }

    pub fn without_variables() -> Self {
        Self::default()
    }

    /// Whether the registers, binders and subjects given out so far all have numbers of their own.
    pub fn has_room(&self) -> bool {
        self.registers.max(self.binders).max(self.subjects.len()) <= u16::MAX.into()
    }

    pub fn register(&mut self) -> Local {
        self.registers += 1;
        Local((self.registers - 1) as u16)
    }

    pub fn binder(&mut self) -> Binder {
        self.binders += 1;
        Binder((self.binders - 1) as u16)
    }

    pub fn emit(&mut self, statement: Stmt) {
        self.block.push(statement);
    }

    pub fn emit_if(&mut self, test: Expr, yes: Vec<Stmt>, no: Vec<Stmt>) {
        match test {
            Expr::Int(truth) => self.block.extend(if truth == 0 { no } else { yes }),
            _ => self.emit(Stmt::If(test, keep_all(yes), keep_all(no))),
        }
    }

    pub fn require(&mut self, test: Expr, fault: &str) {
        if test != fold::TRUE {
            self.emit(Stmt::Assert(test, keep_text(fault)));
        }
    }

    /// Lowers something into a block of its own.
    pub fn apart<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> (Vec<Stmt>, T) {
        let outer = mem::take(&mut self.block);
        let lowered = lower(self);
        (mem::replace(&mut self.block, outer), lowered)
    }

    /// Lowers something that stores to no variable, as one expression.
    pub fn block(&mut self, lower: impl FnOnce(&mut Self) -> Expr) -> Expr {
        let stores = self.stores;
        let (setup, value) = self.apart(lower);
        assert_eq!(stores, self.stores, "the checker lets nothing here assign a variable");
        fold::block(setup, value)
    }

    /// Lowers something that stores to no variable, and whose bindings end with it.
    pub fn pure<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = mem::replace(&mut self.is_pure, true);
        let lowered = lower(self);
        self.is_pure = outer;
        lowered
    }

    /// Evaluates a cell now, into a new register.
    pub fn spill(&mut self, mut cell: Expr) -> Expr {
        while let Expr::Block(setup, value) = cell {
            self.block.extend_from_slice(setup);
            cell = *value;
        }
        let register = self.register();
        self.emit(Stmt::Let(register, cell));
        Expr::Local(register)
    }

    /// The cell in a form that may be repeated or dropped.
    pub fn atom(&mut self, cell: Expr) -> Expr {
        if fold::is_atom(&cell) { cell } else { self.spill(cell) }
    }

    pub fn settle(&mut self, cells: Cells) -> Cells {
        cells.into_iter().map(|cell| self.atom(cell)).collect()
    }

    /// As [`Self::settle`], and no later statement changes the cells.
    pub fn snapshot(&mut self, cells: Cells) -> Cells {
        let copy = |cell| match cell {
            Expr::Read(_) if !self.is_pure => self.spill(cell),
            Expr::Local(register) if self.mutable.contains(&register) => self.spill(cell),
            _ => self.atom(cell),
        };
        cells.into_iter().map(copy).collect()
    }

    /// Registers that start with these cells, and may be assigned.
    pub fn mutable(&mut self, cells: Cells) -> Cells {
        let registers: Cells = cells.into_iter().map(|cell| self.spill(cell)).collect();
        self.mutable.extend(registers.iter().filter_map(|cell| {
            if let Expr::Local(register) = cell { Some(*register) } else { None }
        }));
        registers
    }

    /// Lowers each in turn. Where one changes something, those before it keep the values that they had.
    pub fn operands<'e>(
        &mut self,
        operands: impl IntoIterator<Item = &'e typed::Expr>,
    ) -> Vec<Cells> {
        let mut values: Vec<Cells> = Vec::new();
        for operand in operands {
            let writes = self.writes;
            let (setup, cells) = self.apart(|this| this.value(operand));
            if self.writes > writes {
                values = values.into_iter().map(|earlier| self.snapshot(earlier)).collect();
            }
            self.block.extend(setup);
            values.push(cells);
        }
        values
    }

    pub fn pair(&mut self, left: &typed::Expr, right: &typed::Expr) -> [Cells; 2] {
        self.operands([left, right]).try_into().expect("each operand has a value")
    }

    pub fn link(&mut self, link: Link) -> LinkRef {
        self.reads_state |= self.layouts.is_none();
        let (subject, port) = link.through.unwrap_or_default();
        link.binder.and_then(|binder| self.links.get(&binder).copied()).unwrap_or(LinkRef {
            subject,
            port,
            binder: None,
        })
    }
}
