//! M/M/1 as one would write it for that model alone. Each loop keeps only a sum.

use std::cmp::Reverse;
use std::collections::binary_heap::PeekMut;
use std::collections::{BinaryHeap, VecDeque};

use rand::RngExt;
use rand_distr::Exp1;
use rand_pcg::Pcg64Mcg;

const SEED: u128 = 0x2545_f491_4f6c_dd1d_9e37_79b9_7f4a_7c15;

/// The mean transit time, by an event file. A timer replaces the one that has just run.
pub fn with_a_heap(load: f64, messages: u64) -> f64 {
    let mut random = Pcg64Mcg::new(SEED);
    // An event is its time's bits, which sort as the time does. The last says if it is an arrival.
    let mut draw = |now: f64, mean: f64, is_arrival: bool| {
        let time = now + mean * random.sample::<f64, _>(Exp1);
        Reverse(time.to_bits() & !1 | u64::from(is_arrival))
    };
    let interval = 1.0 / load;
    let mut events = BinaryHeap::from([draw(0.0, interval, true)]);
    let mut present = VecDeque::new();
    let mut served = 0;
    let mut sum = 0.0;
    while served < messages {
        let Some(mut next) = events.peek_mut() else { break };
        let now = f64::from_bits(next.0);
        if next.0 & 1 == 1 {
            *next = draw(now, interval, true);
            drop(next);
            present.push_back(now);
            if present.len() == 1 {
                events.push(draw(now, 1.0, false));
            }
        } else if let Some(arrived) = present.pop_front() {
            served += 1;
            sum = sum + now - arrived;
            if present.is_empty() {
                PeekMut::pop(next);
            } else {
                *next = draw(now, 1.0, false);
            }
        }
    }
    sum / messages as f64
}

/// The same with no event file: one variable holds each of the two timers.
pub fn with_two_clocks(load: f64, messages: u64) -> f64 {
    let mut random = Pcg64Mcg::new(SEED);
    let mut draw = |mean: f64| mean * random.sample::<f64, _>(Exp1);
    let interval = 1.0 / load;
    let mut arrival = draw(interval);
    let mut departure = f64::INFINITY;
    let mut present = VecDeque::new();
    let mut served = 0;
    let mut sum = 0.0;
    while served < messages {
        if arrival < departure {
            if present.is_empty() {
                departure = arrival + draw(1.0);
            }
            present.push_back(arrival);
            arrival += draw(interval);
        } else if let Some(arrived) = present.pop_front() {
            served += 1;
            sum = sum + departure - arrived;
            departure = if present.is_empty() { f64::INFINITY } else { departure + draw(1.0) };
        }
    }
    sum / messages as f64
}
