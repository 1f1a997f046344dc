//! The event file: timers in order of time, and then of setting.

use std::cmp::Ordering;

use binary_heap_plus::{BinaryHeap, MinComparator};

use super::Ticks;

/// The time stands between the two integers. Side by side they would be stored apart and loaded
/// together, which stalls the processor.
#[derive(Debug, Clone, Copy)]
#[repr(C)]
pub struct Event {
    order: u64,
    pub time: Ticks,
    pub target: Target,
}

/// A block and its token.
#[derive(Debug, Clone, Copy)]
pub struct Target(u64);

/// A timer that is never due is as good as none.
const NEVER: Event = Event { time: f64::INFINITY, order: u64::MAX, target: Target(0) };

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

/// Two events stay outside the heap. Most events set just one timer, which then needs no sift if
/// it is among the next two, and else one sift where a push and a pop would need two.
pub struct EventFile {
    /// No later than any in the heap.
    front: Event,
    heap: BinaryHeap<Event, MinComparator>,
    /// Not yet sorted in. It was set after all the others, so it loses every tie.
    newest: Event,
    scheduled: u64,
}

impl EventFile {
    pub fn new() -> Self {
        Self { front: NEVER, heap: BinaryHeap::new_min(), newest: NEVER, scheduled: 0 }
    }

    #[inline(always)]
    pub fn schedule(&mut self, time: Ticks, block: u32, token: u32) {
        if self.newest.time != NEVER.time {
            self.sort_in_newest();
        }
        let target = Target(u64::from(block) << 32 | u64::from(token));
        self.newest = Event { time, order: self.scheduled, target };
        self.scheduled += 1;
    }

    #[inline(never)]
    fn sort_in_newest(&mut self) {
        let Event { order, time, target } = self.newest;
        let mut later = Event { order, time, target };
        if later < self.front {
            std::mem::swap(&mut self.front, &mut later);
        }
        if later.time != NEVER.time {
            self.heap.push(later);
        }
    }

    /// Keeps places in the order of setting, for timers that can be set only later in this instant.
    pub fn reserve(&mut self) -> u64 {
        const PLACES: u64 = 1024;
        self.scheduled += PLACES;
        self.scheduled - PLACES
    }

    /// Gives the next timers their places from `order` on, and gives the order to go back to.
    pub fn continue_at(&mut self, order: u64) -> u64 {
        if self.newest.time != NEVER.time {
            self.sort_in_newest();
            self.newest.time = NEVER.time;
        }
        std::mem::replace(&mut self.scheduled, order)
    }

    pub fn pending(&self) -> impl Iterator<Item = &Event> {
        self.heap.iter().chain([&self.front, &self.newest]).filter(|event| event.time != NEVER.time)
    }

    /// Infinite if there is no event.
    #[inline(always)]
    pub fn next_time(&self) -> Ticks {
        if self.newest.time < self.front.time { self.newest.time } else { self.front.time }
    }

    /// Removes the event that is due at [`Self::next_time`].
    #[inline(always)]
    pub fn take(&mut self) -> Target {
        let Event { order, time, target } = self.newest;
        self.newest.time = NEVER.time;
        if time < self.front.time {
            return target;
        }
        let next = self.front.target;
        if self.heap.peek().is_some_and(|top| top.time <= time) {
            self.exchange(order, time, target);
        } else {
            (self.front.order, self.front.time, self.front.target) = (order, time, target);
        }
        next
    }

    /// Brings the top of the heap to the front, and puts this event in.
    #[inline(never)]
    fn exchange(&mut self, order: u64, time: Ticks, target: Target) {
        let event = Event { order, time, target };
        let top = if time == NEVER.time {
            self.heap.pop()
        } else {
            self.heap.peek_mut().map(|mut top| std::mem::replace(&mut *top, event))
        };
        self.front = top.unwrap_or(event);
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
        while file.next_time().is_finite() {
            tokens.push(file.take().token());
            if tokens.len() == 1 {
                file.schedule(2.0, 0, 4);
            }
        }
        assert_eq!(tokens, [1, 3, 4, 0, 2]);
    }
}
