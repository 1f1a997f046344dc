//! The event file: timers in order of time, and then of setting.

use std::cmp::Ordering;

use binary_heap_plus::{BinaryHeap, MinComparator};

use super::Ticks;

#[derive(Debug, Clone, Copy)]
pub struct Event {
    pub time: Ticks,
    order: u64,
    /// The block and its token. As two fields they would be stored apart and loaded together,
    /// which stalls the processor.
    target: u64,
}

const NEVER: Event = Event { time: f64::INFINITY, order: u64::MAX, target: 0 };

impl Event {
    #[inline(always)]
    pub fn block(&self) -> usize {
        (self.target >> 32) as usize
    }

    #[inline(always)]
    pub fn token(&self) -> u32 {
        self.target as u32
    }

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
    /// A timer that is not in the heap yet. Most events set just one, which then either runs next
    /// without touching the heap, or replaces its top in one sift where a push and a pop need two.
    newest: Event,
    scheduled: u64,
}

impl EventFile {
    pub fn new() -> Self {
        Self { heap: BinaryHeap::new_min(), newest: NEVER, scheduled: 0 }
    }

    #[inline(always)]
    pub fn schedule(&mut self, time: Ticks, block: u32, token: u32) {
        self.put(Event {
            time,
            order: self.scheduled,
            target: u64::from(block) << 32 | u64::from(token),
        });
        self.scheduled += 1;
    }

    /// Adds an event that has its place in the order already.
    #[inline(always)]
    pub fn put(&mut self, event: Event) {
        if self.newest.order == NEVER.order {
            self.newest = event;
        } else {
            self.heap.push(event);
        }
    }

    pub fn pending(&self) -> impl Iterator<Item = &Event> {
        self.heap.iter().chain([&self.newest]).filter(|event| event.order != NEVER.order)
    }

    /// The next event, or one at an infinite time if there is none.
    #[inline(always)]
    pub fn take(&mut self) -> Event {
        let newest = self.newest;
        self.newest.order = NEVER.order;
        if newest.order == NEVER.order {
            return self.heap.pop().unwrap_or(NEVER);
        }
        match self.heap.peek() {
            Some(&top) if top < newest => {
                self.heap.peek_mut().into_iter().for_each(|mut top| *top = newest);
                top
            }
            _ => newest,
        }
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
        while let event @ Event { time: ..f64::INFINITY, .. } = file.take() {
            tokens.push(event.token());
            if tokens.len() == 1 {
                file.schedule(2.0, 0, 4);
            }
        }
        assert_eq!(tokens, [1, 3, 4, 0, 2]);
    }
}
