//! M/M/1 as one would write it for that model alone. It keeps only a sum.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use rand::RngExt;
use rand_distr::Exp1;
use rand_pcg::Pcg64Mcg;

pub fn mean_transit_time(load: f64, messages: u64) -> f64 {
    let mut random = Pcg64Mcg::new(0x2545_f491_4f6c_dd1d_9e37_79b9_7f4a_7c15);
    // An event is its time's bits, which sort as the time does, and whether it is an arrival.
    let mut draw = |now: f64, mean: f64, is_arrival: bool| {
        Reverse(((now + mean * random.sample::<f64, _>(Exp1)).to_bits(), is_arrival))
    };
    let interval = 1.0 / load;
    let mut events = BinaryHeap::from([draw(0.0, interval, true)]);
    let mut present = VecDeque::new();
    let (mut served, mut sum) = (0, 0.0);
    while served < messages
        && let Some(Reverse((bits, is_arrival))) = events.pop()
    {
        let now = f64::from_bits(bits);
        if is_arrival {
            events.push(draw(now, interval, true));
            present.push_back(now);
        } else if let Some(arrived) = present.pop_front() {
            sum += now - arrived;
            served += 1;
        }
        if (is_arrival && present.len() == 1) || (!is_arrival && !present.is_empty()) {
            events.push(draw(now, 1.0, false));
        }
    }
    sum / messages as f64
}
