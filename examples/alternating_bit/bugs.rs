//! Bugs seeded into the implementation, to show that driving finds them. Each takes the place of
//! one method, and differs from it in one line.

use splitinv::alternating_bit::{self as model, AlternatingBit};
use splitinv_runtime::{Event, GlobalState, Implementation};

use crate::rig::{ReceiverAction, Rig, SenderAction, Snapshot};

#[derive(Clone, Copy, Debug)]
pub enum Bug {
    /// `on_ack` does not look at the bit.
    TrustsAnyAck,
    /// `on_frame` hands on a second copy.
    DeliversTwice,
    /// `send` sets the bit where it should flip it, which shows only with the second byte.
    StuckBit,
}

pub struct Buggy(pub Rig, pub Bug);

impl Implementation for Buggy {
    type Model = AlternatingBit;
    type State = Snapshot;

    fn apply(&mut self, event: &Event<AlternatingBit>) {
        let Self(rig, bug) = self;
        match (bug, event.action::<model::Sender>(), event.action::<model::Receiver>()) {
            (Bug::TrustsAnyAck, Some(SenderAction::Hear), _) => {
                rig.acks.pop_front();
                rig.sender.pending = None;
            }
            (Bug::DeliversTwice, _, Some(ReceiverAction::Receive)) => {
                let [bit, byte] = rig.frames.pop_front().unwrap();
                rig.receiver.bit = bit;
                rig.delivered.push(byte);
            }
            (Bug::StuckBit, Some(SenderAction::Send { datum }), _) => {
                rig.sender.bit |= 1;
                rig.sender.pending = Some(datum);
                rig.frames.push_back([rig.sender.bit, datum]);
                rig.sent.push(datum);
            }
            _ => rig.apply(event),
        }
    }

    fn state(&self) -> Snapshot {
        self.0.state()
    }

    fn expected(state: &GlobalState<AlternatingBit>) -> Snapshot {
        Rig::expected(state)
    }
}
