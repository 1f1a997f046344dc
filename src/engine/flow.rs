//! A count of messages and of their bits.

use super::Message;

#[derive(Debug, Clone, Copy, Default)]
pub struct Flow {
    pub messages: u64,
    pub bits: f64,
}

impl Flow {
    #[inline(always)]
    pub fn count(&mut self, size: f64) {
        self.messages += 1;
        self.bits += size;
    }

    /// The flow of one message, or of all the packets of a bundle.
    #[inline(always)]
    pub fn of(message: &Message) -> Self {
        let messages = message.ties.packets();
        Self { messages, bits: messages as f64 * message.size }
    }

    #[inline(always)]
    pub fn add(&mut self, message: &Message) {
        *self = self.plus(Self::of(message));
    }

    pub fn uncount(&mut self, size: f64) {
        self.messages -= 1;
        self.bits -= size;
    }

    pub fn plus(self, other: Self) -> Self {
        Self { messages: self.messages + other.messages, bits: self.bits + other.bits }
    }

    pub fn since(self, earlier: Self) -> Self {
        Self { messages: self.messages - earlier.messages, bits: self.bits - earlier.bits }
    }
}
