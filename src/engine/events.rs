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

/// Two events stay outside the heap. Most events set just one timer, which then needs no sift if
/// it is among the next two, and else one sift where a push and a pop would need two.
pub struct EventFile {
    /// No later than any in the heap.
    front: Event,
    heap: BinaryHeap<Event, MinComparator>,
    /// Not yet sorted in.
    newest: Event,
    scheduled: u64,
}

impl EventFile {
    pub fn new() -> Self {
        Self { front: NEVER, heap: BinaryHeap::new_min(), newest: NEVER, scheduled: 0 }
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
        if self.newest.order != NEVER.order {
            self.sort_in_newest();
        }
        self.newest = event;
    }

    #[inline(always)]
    fn sort_in_newest(&mut self) {
        let later = if self.newest < self.front {
            std::mem::replace(&mut self.front, self.newest)
        } else {
            self.newest
        };
        if later.order != NEVER.order {
            self.heap.push(later);
        }
    }

    pub fn pending(&self) -> impl Iterator<Item = &Event> {
        self.heap
            .iter()
            .chain([&self.front, &self.newest])
            .filter(|event| event.order != NEVER.order)
    }

    pub fn next_time(&self) -> Ticks {
        self.front.time.min(self.newest.time)
    }

    /// The next event, or one at an infinite time if there is none.
    #[inline(always)]
    pub fn take(&mut self) -> Event {
        let newest = std::mem::replace(&mut self.newest, NEVER);
        if newest < self.front {
            return newest;
        }
        let next = self.front;
        self.front = if self.heap.peek().is_some_and(|top| *top < newest) {
            self.exchange(newest)
        } else {
            newest
        };
        next
    }

    /// Takes the top of the heap, and puts `event` in.
    #[inline(never)]
    fn exchange(&mut self, event: Event) -> Event {
        match event.order == NEVER.order {
            true => self.heap.pop(),
            false => self.heap.peek_mut().map(|mut top| std::mem::replace(&mut *top, event)),
        }
        .unwrap_or(event)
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
