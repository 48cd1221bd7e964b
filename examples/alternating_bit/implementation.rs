//! The alternating bit protocol in plain Rust. It knows nothing of the model.
//!
//! The two ends do no I/O: they are handed what arrives, and return what to transmit.

/// A sequence bit and one byte of data, as they cross the wire.
pub type Frame = [u8; 2];
/// The sequence bit of the last frame that was accepted.
pub type Ack = u8;

#[derive(Debug, Default)]
pub struct Sender {
    pub bit: u8,
    /// The byte that has not yet been acknowledged.
    pub pending: Option<u8>,
}

impl Sender {
    /// The frame for a new byte, unless the last one is still on its way.
    pub fn send(&mut self, byte: u8) -> Option<Frame> {
        if self.pending.is_some() {
            return None;
        }
        self.bit ^= 1;
        self.pending = Some(byte);
        Some([self.bit, byte])
    }

    /// The frame to transmit again when no acknowledgement has come.
    pub fn on_timeout(&self) -> Option<Frame> {
        self.pending.map(|byte| [self.bit, byte])
    }

    pub fn on_ack(&mut self, ack: Ack) {
        if ack == self.bit {
            self.pending = None;
        }
    }
}

#[derive(Debug, Default)]
pub struct Receiver {
    pub bit: u8,
}

impl Receiver {
    /// The byte to hand to the application, unless the frame is a second copy.
    pub fn on_frame(&mut self, [bit, byte]: Frame) -> Option<u8> {
        if bit == self.bit {
            return None;
        }
        self.bit = bit;
        Some(byte)
    }

    pub fn ack(&self) -> Ack {
        self.bit
    }
}
