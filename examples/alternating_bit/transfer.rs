//! The implementation at work on its own, over wires that lose things. It logs what it does.

use splitinv::alternating_bit::{self as model, AlternatingBit};
use splitinv_runtime::{Event, Implementation};

use crate::rig::{RECEIVER, ReceiverAction, Rig, SENDER, SenderAction, Snapshot};

/// How many frames or acknowledgements a wire holds.
const ROOM: usize = 2;
const MOST_TICKS: usize = 10_000;

pub struct Log {
    pub events: Vec<Event<AlternatingBit>>,
    /// The state at the start, and after each event.
    pub states: Vec<Snapshot>,
    pub delivered: Vec<u8>,
}

/// Sends a message of 0s and 1s, as those are the model's data.
pub fn transfer(message: &[u8], seed: u64) -> Log {
    let (mut rig, mut random) = (Rig::default(), fastrand::Rng::with_seed(seed));
    let (mut events, mut states) = (Vec::new(), vec![rig.state()]);
    for _ in 0..MOST_TICKS {
        if rig.delivered.len() == message.len() {
            break;
        }
        if let Some(event) = tick(&mut rig, message, random.u8(..6)) {
            events.push(event);
            states.push(rig.state());
        }
    }
    Log { events, states, delivered: rig.delivered }
}

/// Does one of the things that may happen, if it can, and says what it did.
fn tick(rig: &mut Rig, message: &[u8], chance: u8) -> Option<Event<AlternatingBit>> {
    let sender = |action| Some(Event::new::<model::Sender>(SENDER, action));
    let receiver = |action| Some(Event::new::<model::Receiver>(RECEIVER, action));
    match chance {
        0 if rig.frames.len() < ROOM => match rig.sender.on_timeout() {
            Some(frame) => {
                rig.frames.push_back(frame);
                sender(SenderAction::Resend)
            }
            None => {
                let datum = *message.get(rig.sent.len())?;
                rig.frames.push_back(rig.sender.send(datum)?);
                rig.sent.push(datum);
                sender(SenderAction::Send { datum })
            }
        },
        1 => {
            rig.sender.on_ack(rig.acks.pop_front()?);
            sender(SenderAction::Hear)
        }
        2 => {
            rig.delivered.extend(rig.receiver.on_frame(rig.frames.pop_front()?));
            receiver(ReceiverAction::Receive)
        }
        3 if rig.acks.len() < ROOM => {
            rig.acks.push_back(rig.receiver.ack());
            receiver(ReceiverAction::Acknowledge)
        }
        4 => rig.frames.pop_front().and_then(|_| sender(SenderAction::Lose { at: 0 })),
        5 => rig.acks.pop_front().and_then(|_| receiver(ReceiverAction::Lose { at: 0 })),
        _ => None,
    }
}
