//! Waiting lines.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use crate::engine::{Stream, Ticks};
use crate::expr::Distribution;
use crate::model::Discipline;

/// A place in a line: the lowest `key` goes first, and then the earliest `ticket`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Rank {
    pub key: f64,
    pub ticket: u64,
}

impl Rank {
    /// The place of a job with so much `work` that came with this ticket.
    #[inline]
    pub fn under(discipline: Discipline, priority: f64, work: Ticks, ticket: u64) -> Self {
        let key = match discipline {
            Discipline::Lifo => -(ticket as f64),
            Discipline::Priority | Discipline::Preemptive => -priority,
            Discipline::Shortest | Discipline::LeastRemaining => work,
            _ => 0.0,
        };
        Self { key, ticket }
    }
}

/// Puts a line in random order. Each job draws an exponential wait from the key of the last one to be
/// served. Such waits have no memory, so every job that is still there is as likely as any to be next.
pub struct Lottery {
    stream: Stream,
    pub served: f64,
}

impl Lottery {
    pub fn new(stream: Stream) -> Self {
        Self { stream, served: 0.0 }
    }

    pub fn draw(&mut self) -> f64 {
        self.served + Distribution::Exponential { mean: 1.0 }.sample(&mut self.stream)
    }
}

impl Eq for Rank {}

impl Ord for Rank {
    #[inline(always)]
    fn cmp(&self, other: &Self) -> Ordering {
        // No key is NaN, and -0 must tie with 0.
        if self.key == other.key {
            self.ticket.cmp(&other.ticket)
        } else if self.key < other.key {
            Ordering::Less
        } else {
            Ordering::Greater
        }
    }
}

impl PartialOrd for Rank {
    #[inline(always)]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

struct Place<T>(Rank, T);

impl<T> PartialEq for Place<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T> Eq for Place<T> {}

impl<T> Ord for Place<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.0.cmp(&self.0)
    }
}

impl<T> PartialOrd for Place<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

pub struct RankedLine<T>(BinaryHeap<Place<T>>);

impl<T> Default for RankedLine<T> {
    fn default() -> Self {
        Self(BinaryHeap::new())
    }
}

impl<T> RankedLine<T> {
    #[inline]
    pub fn push(&mut self, rank: Rank, item: T) {
        self.0.push(Place(rank, item));
    }

    pub fn first(&self) -> Option<(Rank, &T)> {
        self.0.peek().map(|Place(rank, item)| (*rank, item))
    }

    #[inline]
    pub fn pop(&mut self) -> Option<(Rank, T)> {
        self.0.pop().map(|Place(rank, item)| (rank, item))
    }

    pub fn retain(&mut self, mut keep: impl FnMut(&T) -> bool) {
        self.0.retain(|Place(_, item)| keep(item));
    }

    /// They come in no order.
    pub fn items(&self) -> impl Iterator<Item = &T> {
        self.0.iter().map(|Place(_, item)| item)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }
}
