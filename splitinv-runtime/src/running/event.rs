//! One node's action, of whichever kind of process.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use splitinv_ir::KindId;

use crate::global::Move;
use crate::network::Wiring;
use crate::protocol::{Action, Acts, NodeId, Process};

/// One node takes one [`Action`]. A [`Stepper`](crate::Stepper) lists events, and a log holds them.
pub struct Event<P> {
    node: NodeId,
    kind: KindId,
    /// `None` if an argument lies outside its type.
    made: Option<Move>,
    origin: Origin,
    protocol: PhantomData<fn() -> P>,
}

/// What an event needs to display itself.
#[derive(Clone)]
enum Origin {
    Model(Arc<Wiring>),
    /// The action, as its `Debug` prints it.
    User(String),
}

impl<P> Event<P> {
    /// The event in which a node of the kind `K` takes this action.
    pub fn new<K>(node: NodeId, action: Action<K>) -> Self
    where
        K: Acts + Process<Protocol = P>,
        Action<K>: fmt::Debug,
    {
        Self {
            node,
            kind: K::KIND,
            made: K::choices(&action).map(|(rule, choices)| Move { node, rule, choices }),
            origin: Origin::User(format!("{action:?}")),
            protocol: PhantomData,
        }
    }

    pub(super) fn of(wiring: &Arc<Wiring>, made: Move) -> Self {
        let (node, origin) = (made.node, Origin::Model(Arc::clone(wiring)));
        Self { node, kind: wiring.kind(node), made: Some(made), origin, protocol: PhantomData }
    }

    /// The node that moves.
    pub fn node(&self) -> NodeId {
        self.node
    }

    /// The action, if the node is a `K` and each argument lies within its type.
    pub fn action<K: Acts + Process<Protocol = P>>(&self) -> Option<Action<K>> {
        let made = self.made.as_ref().filter(|_| self.kind == K::KIND)?;
        Some(K::action(made.rule, &made.choices))
    }

    /// The move, if this network has such a node and the arguments are of their types.
    pub(super) fn on(&self, wiring: &Wiring) -> Option<&Move> {
        self.made.as_ref().filter(|_| wiring.has(self.node) && wiring.kind(self.node) == self.kind)
    }
}

impl<P> Clone for Event<P> {
    fn clone(&self) -> Self {
        Self { made: self.made.clone(), origin: self.origin.clone(), ..*self }
    }
}

impl<P> PartialEq for Event<P> {
    fn eq(&self, other: &Self) -> bool {
        (self.node, self.kind, &self.made) == (other.node, other.kind, &other.made)
            && (self.made.is_some() || self.to_string() == other.to_string())
    }
}

impl<P> Eq for Event<P> {}

impl<P> fmt::Display for Event<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.origin, &self.made) {
            (Origin::Model(wiring), Some(made)) => f.write_str(&made.describe(wiring)),
            (Origin::User(action), _) => write!(f, "node {} {action}", self.node),
            (Origin::Model(_), None) => unreachable!("the model's own actions fit their types"),
        }
    }
}

impl<P> fmt::Debug for Event<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
