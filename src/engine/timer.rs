//! One entry of the event file, and the order of entries.

use std::cmp::Ordering;

use super::Ticks;

/// The time stands between the two integers. Side by side they would be stored apart and loaded
/// together, which stalls the processor.
#[derive(Debug, Clone, Copy)]
#[repr(C)]
pub struct Event {
    pub order: u64,
    pub time: Ticks,
    pub target: Target,
}

/// A block and its token.
#[derive(Debug, Clone, Copy)]
pub struct Target(pub u64);

/// A timer that is never due is as good as none.
pub const NEVER: Event = Event { time: f64::INFINITY, order: u64::MAX, target: Target(0) };

impl Target {
    #[inline(always)]
    pub fn block(self) -> usize {
        (self.0 >> 32) as usize
    }

    #[inline(always)]
    pub fn token(self) -> u32 {
        self.0 as u32
    }
}

impl Event {
    /// Times are never negative, so their bits sort as they do.
    #[inline(always)]
    fn key(&self) -> u128 {
        u128::from(self.time.to_bits()) << 64 | u128::from(self.order)
    }
}

impl Ord for Event {
    #[inline(always)]
    fn cmp(&self, other: &Self) -> Ordering {
        self.key().cmp(&other.key())
    }
}

impl PartialOrd for Event {
    #[inline(always)]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Event {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Event {}
