//! The alternating bit protocol of Bartlett, Scantlebury and Wilkinson: queues, tuples and
//! fairness.
//!
//! The `lose` rules may drop any message. One bit tells a new frame from a copy. Delivery needs
//! `strongly fair` reading, as a loss disables that rule again and again.

use splitinv_runtime::protocol;

protocol! {
    /// The alternating bit protocol over lossy FIFO channels. For star:1.
    pub protocol AlternatingBit;

    const ROOM = 2;
    type Datum = 0..2;

    link Channel {
        var frames: Queue<(bool, Datum), ROOM> = [];
        var acks: Queue<bool, ROOM> = [];
    }

    process Sender {
        var bit: bool = false;
        var acked: bool = false;
        var sent: Datum = any;
        port channel: Channel;

        rule send(datum in Datum): acked == bit && !channel.frames.is_full() => {
            sent = datum;
            bit = !bit;
            channel.frames.push_back((bit, datum));
        }
        fair rule resend: acked != bit && !channel.frames.is_full() => channel.frames.push_back((bit, sent));
        strongly fair rule hear: !channel.acks.is_empty() => acked = channel.acks.pop_front().unwrap();
        rule lose(at in 0..ROOM): at < channel.frames.len() => channel.frames.remove(at);
    }

    process Receiver {
        var bit: bool = false;
        var received: Datum = any;
        port channel: Channel;

        strongly fair rule receive: let Some((tag, datum)) = channel.frames.front() => {
            channel.frames.pop_front();
            bit = tag;
            received = datum;
        }
        fair rule acknowledge: !channel.acks.is_full() => channel.acks.push_back(bit);
        rule lose(at in 0..ROOM): at < channel.acks.len() => channel.acks.remove(at);
    }

    invariant delivered(s: Sender, r: Receiver): s.acked == s.bit || r.bit != s.bit || r.received == s.sent;
    invariant no_early_ack(s: Sender, r: Receiver): s.acked != s.bit || r.bit == s.bit;
    eventually acknowledged(s: Sender): s.acked != s.bit ~> s.acked == s.bit;
}
