//! How the nodes behave in one play of [`Rounds`](super::Rounds).
//!
//! The first few attempts are the plainest runs that there are, and the rest are random.

use fastrand::Rng;
use splitinv_ir::{RuleId, Spec};

use crate::protocol::NodeId;

#[derive(Debug)]
pub(crate) struct Habits {
    /// For each kind, the order in which it tries its rules.
    pub(super) orders: Vec<Vec<RuleId>>,
    /// For each kind, the rules that it tries only when the whole network has nothing else to do.
    pub(super) last_resorts: Vec<Vec<RuleId>>,
    pub(super) descending: bool,
    /// The nodes that also fire the rules that are not fair, unless all do.
    pub(super) eager: Option<Vec<NodeId>>,
    /// How many of the victim's waits may end, before such steps are passed over. A token may have to
    /// come by once to be lost.
    pub(super) mercy: u32,
    /// How many turns each node may have, on average.
    pub(super) patience: usize,
}

impl Habits {
    /// How many attempts are not random.
    pub const PLAIN: u32 = 4;

    /// Where only the nodes `near` the victim do what they need not, a lasso is short.
    pub fn new(spec: &Spec, attempt: u32, near: Option<Vec<NodeId>>, random: &mut Rng) -> Self {
        let is_random = attempt >= Self::PLAIN;
        let (mut orders, mut last_resorts) = (Vec::new(), Vec::new());
        for kind in spec.kinds {
            let mut order: Vec<_> = (0..kind.rules.len() as u16).map(RuleId).collect();
            let mut shunned = 0;
            if is_random {
                random.shuffle(&mut order);
                shunned = random.usize(..=order.len().div_ceil(2)) * usize::from(random.bool());
            } else if attempt == 1 {
                order.reverse();
            }
            last_resorts.push(order.split_off(order.len() - shunned));
            orders.push(order);
        }
        let (is_local, mercy) = match attempt {
            0 => (true, 0),
            1 | 3 => (false, 0),
            2 => (false, u32::MAX),
            _ => (random.bool(), [0, 0, 0, 1, 2, u32::MAX][random.usize(..6)]),
        };
        Self {
            orders,
            last_resorts,
            descending: is_random && random.bool(),
            eager: near.filter(|_| is_local),
            mercy,
            // Now and then a play goes on for much longer.
            patience: 12 << (attempt + 1).trailing_zeros(),
        }
    }

    /// The same, but no node does more than it is owed, and the victim's wait never ends.
    pub fn only_owed(self) -> Self {
        Self { eager: Some(Vec::new()), mercy: 0, ..self }
    }
}
