//! The recent times in which something held, such as that a gate was shut or a line was idle.

use std::collections::VecDeque;

use crate::engine::{Choice, Context, MessageId, Ticks, Train};

/// Before any bundle has said how far back it looks, only so many spells are kept.
const MOST_SPELLS: usize = 1 << 16;

#[derive(Default)]
pub struct Spells {
    /// Their starts and their ends, in order. The last has no end while it lasts.
    spells: VecDeque<(Ticks, Ticks)>,
    /// The furthest that a bundle has looked back.
    reach: Ticks,
}

impl Spells {
    pub fn set(&mut self, now: Ticks, holds: bool) {
        let last = self.spells.back_mut().filter(|(_, end)| *end >= now);
        match (last, holds) {
            (Some((_, end)), _) => *end = if holds { f64::INFINITY } else { now },
            (None, true) => self.spells.push_back((now, f64::INFINITY)),
            (None, false) => {}
        }
        if self.spells.len() > MOST_SPELLS {
            self.spells.pop_front();
        }
    }

    /// When the first packet of a bundle that arrives now came. Spells long before that are forgotten.
    pub fn first_of(&mut self, now: Ticks, train: Train) -> Ticks {
        self.reach = self.reach.max(train.length + train.lag);
        while self.spells.pop_front_if(|(_, end)| *end < now - 8.0 * self.reach).is_some() {}
        now - train.lag - train.length
    }

    /// The spells that touch a stretch of time.
    fn between(&self, from: Ticks, to: Ticks) -> impl Iterator<Item = (Ticks, Ticks)> {
        let first = self.spells.partition_point(|&(_, end)| end <= from);
        self.spells.range(first..).copied().take_while(move |&(start, _)| start <= to)
    }

    pub fn time_between(&self, from: Ticks, to: Ticks) -> Ticks {
        self.between(from, to).map(|(start, end)| end.min(to) - start.max(from)).sum()
    }

    /// Uses up at most the `wanted` time between `from` and `now`, the earliest first. Gives the time
    /// that it got, and when that began.
    pub fn use_up(&mut self, from: Ticks, now: Ticks, wanted: Ticks) -> (Ticks, Ticks) {
        let mut first = self.spells.partition_point(|&(_, end)| end <= from);
        if let Some(&(start, _)) = self.spells.get(first).filter(|&&(start, _)| start < from) {
            self.spells.insert(first, (start, from));
            first += 1;
            self.spells[first].0 = from;
        }
        let began = self.spells.get(first).map_or(now, |&(start, _)| start);
        let mut used = 0.0;
        let mut emptied = first;
        for (start, end) in self.spells.range_mut(first..) {
            let taken = (end.min(now) - *start).min(wanted - used).max(0.0);
            used += taken;
            if *end - *start > taken {
                *start += taken;
                break;
            }
            emptied += 1;
        }
        self.spells.drain(first..emptied);
        (used, began)
    }

    /// Takes from a bundle that has just arrived the packets that came in a spell. That may be all of it.
    pub fn take_from(&mut self, context: &mut Context, bundle: MessageId) -> Option<MessageId> {
        let train = context.train(bundle);
        let first = self.first_of(context.now(), train);
        let last = first + train.length;
        let packets = context.packets(bundle) as f64;
        let gap = (train.length / (packets - 1.0).max(1.0)).max(f64::MIN_POSITIVE);
        let before = |time: Ticks| ((time - first) / gap).ceil().clamp(0.0, packets);
        let caught: f64 =
            self.between(first, last).map(|(from, to)| before(to) - before(from)).sum();
        if caught == 0.0 {
            return None;
        }
        let part = context.take_packets(bundle, caught as u64, Choice::InARow);
        if part != bundle {
            let [early, late] = if self.between(last, last).next().is_some() {
                [bundle, part]
            } else {
                [part, bundle]
            };
            for (id, lag) in
                [(early, train.lag + context.packets(late) as f64 * gap), (late, train.lag)]
            {
                let length = (context.packets(id) - 1) as f64 * gap;
                context.set_train(id, Train { length, lag, ..context.train(id) });
            }
        }
        Some(part)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn time_is_used_from_the_earliest_and_only_once() {
        let mut idle = Spells::default();
        for (time, holds) in [(0.0, true), (4.0, false), (6.0, true)] {
            idle.set(time, holds);
        }
        assert_eq!(idle.use_up(2.0, 10.0, 3.0), (3.0, 2.0));
        assert_eq!(idle.time_between(0.0, 10.0), 5.0);
        assert_eq!(idle.use_up(1.0, 10.0, 9.0), (4.0, 1.0));
        assert_eq!(idle.use_up(1.0, 12.0, 9.0), (2.0, 10.0));
    }
}
