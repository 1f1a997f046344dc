//! The event file: timers in order of time, and then of setting.

use binary_heap_plus::{BinaryHeap, MinComparator};

use super::Ticks;
use super::ladder::Ladder;
use super::timer::{Event, NEVER, Target};

/// A heap of more events than this, and of a fair share of all, is spread over the ladder.
const MOST_NEAR: usize = 2048;

/// Two events stay outside the heap. Most events set just one timer, which then needs no sift if
/// it is among the next two, and else one sift where a push and a pop would need two.
pub struct EventFile {
    /// No later than any in the heap.
    front: Event,
    /// The near events. It is empty only if the ladder is.
    heap: BinaryHeap<Event, MinComparator>,
    ladder: Ladder,
    most_near: usize,
    /// Events on their way between those two.
    passing: Vec<Event>,
    /// Not yet sorted in. It was set after all the others, so it loses every tie.
    newest: Event,
    scheduled: u64,
}

impl EventFile {
    pub fn new() -> Self {
        Self {
            front: NEVER,
            heap: BinaryHeap::new_min(),
            ladder: Ladder::default(),
            most_near: MOST_NEAR,
            passing: Vec::new(),
            newest: NEVER,
            scheduled: 0,
        }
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
        if later.time != NEVER.time && !self.ladder.takes(later) {
            self.heap.push(later);
            if self.heap.len() > self.most_near {
                self.passing.extend(self.heap.drain());
                self.fill_heap(Ladder::spread);
            }
        }
    }

    #[inline(never)]
    fn fill_heap(&mut self, give: fn(&mut Ladder, &mut Vec<Event>)) {
        give(&mut self.ladder, &mut self.passing);
        self.heap.extend(self.passing.drain(..));
        // Spreading costs a step for each event, so the heap must grow by a share of them first.
        self.most_near = MOST_NEAR.max(2 * self.heap.len()).max(self.ladder.len() / 8);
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
        let all = self.heap.iter().chain(self.ladder.events());
        all.chain([&self.front, &self.newest]).filter(|event| event.time != NEVER.time)
    }

    /// A few of the events that come soon.
    pub fn near(&self) -> impl Iterator<Item = &Event> {
        self.heap.iter().take(16).chain([&self.front])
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
        let top = if time == NEVER.time || self.ladder.takes(event) {
            self.heap.pop()
        } else {
            self.heap.peek_mut().map(|mut top| std::mem::replace(&mut *top, event))
        };
        self.front = top.unwrap_or(event);
        if self.heap.is_empty() && self.ladder.len() > 0 {
            self.fill_heap(Ladder::give_next);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use rand::RngExt;
    use rand_pcg::Pcg64Mcg;

    use super::*;

    #[test]
    fn any_spread_of_times_comes_out_as_a_sorted_set_gives_it() {
        let delays: [fn(f64) -> f64; 6] = [
            |share| share * 1e9,
            |share| (share * 4.0).floor(),
            |share| share.powi(-6),
            |share| if share < 0.01 { 1e18 } else { share },
            |share| if share < 0.97 { 0.0 } else { 1e3 },
            |_| 7.0,
        ];
        let mut random = Pcg64Mcg::new(1);
        for delay in delays {
            let mut file = EventFile::new();
            let mut sorted = BTreeSet::new();
            let mut now = 0.0;
            for token in 0..60_000 {
                let time: f64 = now + delay(random.random());
                file.schedule(time, 0, token);
                sorted.insert((time.to_bits(), token));
                // The file fills and drains by turns.
                let most = if token / 12_000 % 2 == 0 { 2 } else { 5 };
                for _ in 0..random.random_range(0..most) {
                    let Some((bits, due)) = sorted.pop_first() else { break };
                    now = file.next_time();
                    assert_eq!((now.to_bits(), file.take().token()), (bits, due));
                }
            }
            assert_eq!(file.pending().count(), sorted.len());
        }
    }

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
