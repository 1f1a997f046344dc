//! Truths that have no closed form, from the Markov chains of single queues.

use nalgebra::{DMatrix, DVector};

/// M/M/1 with a mean service of 1 s, followed from empty by its forward equations.
pub struct Forward {
    /// The chance of each number in the system.
    chances: Vec<f64>,
}

/// The figures of the messages that come within a stretch of time.
pub struct Stretch {
    pub loss: f64,
    pub time: f64,
}

impl Forward {
    pub fn empty(places: usize) -> Self {
        let mut chances = vec![0.0; places + 2];
        chances[0] = 1.0;
        Self { chances }
    }

    /// Takes so many of Euler's steps. `rate` is given the time since the stretch began.
    pub fn advance(&mut self, length: f64, steps: u32, rate: impl Fn(f64) -> f64) -> Stretch {
        let step = length / f64::from(steps);
        let full = self.chances.len() - 1;
        let mut arrived = 0.0;
        let mut lost = 0.0;
        let mut time = 0.0;
        for index in 0..steps {
            let arrivals = step * rate((f64::from(index) + 0.5) * step);
            arrived += arrivals;
            lost += arrivals * self.chances[full];
            let mut from_below = 0.0;
            for found in 0..full {
                let admitted = arrivals * self.chances[found];
                time += admitted * (found + 1) as f64;
                let upward = admitted - step * self.chances[found + 1];
                self.chances[found] += from_below - upward;
                from_below = upward;
            }
            self.chances[full] += from_below;
        }
        Stretch { loss: lost / arrived, time: time / (arrived - lost) }
    }
}

/// The steady mean time in M/M/1 with so many waiting places. A service has a mean of 1 s, or of
/// `slow` if more than `threshold` wait as it begins.
pub fn thrashing_time(rate: f64, places: usize, threshold: usize, slow: f64) -> f64 {
    // State 0 is empty. With n messages, state 2n - 1 has a quick service and state 2n a slow one.
    let states = 2 * (places + 1) + 1;
    let held = |state: usize| state.div_ceil(2);
    let beginning = |held: usize| (2 * held).saturating_sub(usize::from(held <= threshold + 1));
    let mut balance = DMatrix::<f64>::zeros(states, states);
    let mut flow = |from: usize, to: usize, rate: f64| {
        balance[(to, from)] += rate;
        balance[(from, from)] -= rate;
    };
    flow(0, beginning(1), rate);
    for state in 1..states {
        if state + 2 < states {
            flow(state, state + 2, rate);
        }
        flow(state, beginning(held(state) - 1), if state % 2 == 0 { 1.0 / slow } else { 1.0 });
    }
    // One balance follows from the others, so it gives way to the sum of the chances.
    balance.row_mut(0).fill(1.0);
    let sums = DVector::from_fn(states, |row, _| f64::from(row == 0));
    let chances = balance.lu().solve(&sums).expect("one steady state");
    let number: f64 = (0..states).map(|state| held(state) as f64 * chances[state]).sum();
    number / (rate * (1.0 - chances[states - 2] - chances[states - 1]))
}
