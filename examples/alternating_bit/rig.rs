//! Joins the two ends by wires, and says what each of the model's actions means for them.

use std::collections::VecDeque;

use splitinv::alternating_bit::{self as model, AlternatingBit};
use splitinv_runtime::{Action, Event, GlobalState, Implementation, NodeId};

use crate::implementation::{Ack, Frame, Receiver, Sender};

pub const SENDER: NodeId = NodeId::new(0);
pub const RECEIVER: NodeId = NodeId::new(1);

pub type SenderAction = Action<model::Sender>;
pub type ReceiverAction = Action<model::Receiver>;

#[derive(Debug, Default)]
pub struct Rig {
    pub sender: Sender,
    pub receiver: Receiver,
    pub frames: VecDeque<Frame>,
    pub acks: VecDeque<Ack>,
    /// What the applications at the two ends have seen.
    pub sent: Vec<u8>,
    pub delivered: Vec<u8>,
}

/// What the model and the code have in common.
#[derive(Clone, Debug, PartialEq)]
pub struct Snapshot {
    pub sender_bit: u8,
    pub pending: Option<u8>,
    pub receiver_bit: u8,
    pub frames: Vec<Frame>,
    pub acks: Vec<Ack>,
}

impl Implementation for Rig {
    type Model = AlternatingBit;
    type State = Snapshot;

    fn apply(&mut self, event: &Event<AlternatingBit>) {
        // rustc checks that each `match` has an arm for every rule.
        match event.action::<model::Sender>() {
            Some(SenderAction::Send { datum }) => {
                self.sent.push(datum);
                self.frames.extend(self.sender.send(datum));
            }
            Some(SenderAction::Resend) => self.frames.extend(self.sender.on_timeout()),
            Some(SenderAction::Hear) => self.sender.on_ack(self.acks.pop_front().unwrap()),
            Some(SenderAction::Lose { at }) => _ = self.frames.remove(at.into()),
            None => {}
        }
        match event.action::<model::Receiver>() {
            Some(ReceiverAction::Receive) => {
                self.delivered.extend(self.receiver.on_frame(self.frames.pop_front().unwrap()));
            }
            Some(ReceiverAction::Acknowledge) => self.acks.push_back(self.receiver.ack()),
            Some(ReceiverAction::Lose { at }) => _ = self.acks.remove(at.into()),
            None => {}
        }
    }

    fn state(&self) -> Snapshot {
        // The model keeps no history, so this is checked here. A panic counts as a difference.
        assert!(self.sent.starts_with(&self.delivered), "delivered what was not sent");
        Snapshot {
            sender_bit: self.sender.bit,
            pending: self.sender.pending,
            receiver_bit: self.receiver.bit,
            frames: self.frames.iter().copied().collect(),
            acks: self.acks.iter().copied().collect(),
        }
    }

    fn expected(state: &GlobalState<AlternatingBit>) -> Snapshot {
        let sender: model::Sender = state.process(SENDER).unwrap();
        let receiver: model::Receiver = state.process(RECEIVER).unwrap();
        let link = state.network().links(SENDER, "channel").unwrap()[0];
        let channel: model::Channel = state.link(link).unwrap();
        Snapshot {
            sender_bit: sender.bit.into(),
            pending: (sender.acked != sender.bit).then_some(sender.sent),
            receiver_bit: receiver.bit.into(),
            frames: channel.frames.iter().map(|&(bit, datum)| [bit.into(), datum]).collect(),
            acks: channel.acks.iter().map(|&bit| bit.into()).collect(),
        }
    }
}
