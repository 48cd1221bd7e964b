//! A rule with its arguments, as a value of the enum that `protocol!` generates for each process.

use splitinv_ir::{RuleId, Type};

use super::{Data, LinkId, Process};

/// The enum of a process's actions: a variant for each rule, in CamelCase, whose fields are the
/// rule's parameters. A link is a [`LinkId`].
pub type Action<K> = <K as Acts>::Action;

/// A process whose steps can be named by an [`Action`]. Every `process` of a `protocol!` is one.
pub trait Acts: Process {
    /// See [`Action`].
    type Action;

    #[doc(hidden)]
    fn action(rule: RuleId, choices: &[Choice]) -> Self::Action;

    /// `None` if an argument lies outside its parameter's type.
    #[doc(hidden)]
    fn choices(action: &Self::Action) -> Option<(RuleId, Vec<Choice>)>;
}

/// The value of a rule's parameter in a run.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Choice {
    Link(LinkId),
    Value(i64),
}

/// The choices of one action, as its fields are read from them or written to them in turn.
#[doc(hidden)]
pub struct Arguments<'a> {
    unread: &'a [Choice],
    written: Vec<Choice>,
}

impl<'a> Arguments<'a> {
    pub fn of(choices: &'a [Choice]) -> Self {
        Self { unread: choices, written: Vec::new() }
    }

    pub fn take_link(&mut self) -> LinkId {
        match self.unread.split_off_first() {
            Some(&Choice::Link(link)) => link,
            _ => unreachable!("choices follow the rule's parameters"),
        }
    }

    pub fn take_value<T: Data>(&mut self, ty: &'static Type) -> T {
        let take = |_| match self.unread.split_off_first() {
            Some(&Choice::Value(number)) => number,
            _ => unreachable!("choices follow the rule's parameters"),
        };
        let cells: Vec<_> = (0..ty.width()).map(take).collect();
        T::from_value(&ty.decode(&cells), &|_| unreachable!("no parameter holds a `Pid`"))
    }

    pub fn push_link(&mut self, link: LinkId) {
        self.written.push(Choice::Link(link));
    }

    pub fn push_value(&mut self, ty: &Type, value: &impl Data) -> Option<()> {
        self.written.extend(ty.encode(&value.to_value())?.into_iter().map(Choice::Value));
        Some(())
    }

    pub fn finish(self, rule: u16) -> Option<(RuleId, Vec<Choice>)> {
        Some((RuleId(rule), self.written))
    }
}
