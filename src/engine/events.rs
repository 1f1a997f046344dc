//! The event file: timers in order of time, and then of setting.

use std::cmp::Ordering;

use binary_heap_plus::{BinaryHeap, MinComparator};

use super::Ticks;

#[derive(Debug, Clone, Copy)]
pub struct Event {
    pub time: Ticks,
    order: u64,
    pub block: u32,
    pub token: u32,
}

const NEVER: Event = Event { time: f64::INFINITY, order: u64::MAX, block: 0, token: 0 };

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

pub struct EventFile {
    heap: BinaryHeap<Event, MinComparator>,
    scheduled: u64,
    /// The top of the heap has run. Most events set a timer, which then takes its place
    /// in one sift where a pop and a push would need two.
    top_is_spent: bool,
}

impl EventFile {
    pub fn new() -> Self {
        Self { heap: BinaryHeap::new_min(), scheduled: 0, top_is_spent: false }
    }

    #[inline(always)]
    pub fn schedule(&mut self, time: Ticks, block: u32, token: u32) {
        let event = Event { time, order: self.scheduled, block, token };
        self.scheduled += 1;
        if !std::mem::take(&mut self.top_is_spent) {
            self.heap.push(event);
        } else if let Some(mut top) = self.heap.peek_mut() {
            *top = event;
        }
    }

    /// The next event, or one at an infinite time if there is none.
    #[inline(always)]
    pub fn peek(&mut self) -> Event {
        if std::mem::take(&mut self.top_is_spent) {
            self.heap.pop();
        }
        *self.heap.peek().unwrap_or(&NEVER)
    }

    /// Removes the event that [`Self::peek`] gave.
    #[inline(always)]
    pub fn spend(&mut self) {
        self.top_is_spent = true;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_times_keep_their_order_of_scheduling() {
        let mut file = EventFile::new();
        for (token, time) in [5.0, 2.0, 5.0, 2.0].into_iter().enumerate() {
            file.schedule(time, 0, token as u32);
        }
        let mut tokens = Vec::new();
        while file.peek().time.is_finite() {
            tokens.push(file.peek().token);
            file.spend();
            if tokens.len() == 1 {
                file.schedule(2.0, 0, 4);
            }
        }
        assert_eq!(tokens, [1, 3, 4, 0, 2]);
    }
}
