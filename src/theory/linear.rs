//! The traffic equations: what passes each state of a chain, given what enters it.
//!
//! States are eliminated one by one, the least connected first, so a sparse diagram stays sparse.
//! Nothing is subtracted (Grassmann, Taksar and Heyman), so a tight loop loses no digits.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

/// So many steps take a few seconds. Several hundred blocks that all feed each other need them.
const MOST_STEPS: usize = 30_000_000;

/// A state, as it was joined to those that were left when its turn came.
struct Eliminated {
    state: usize,
    /// The chance that a message does not come straight back.
    leaves: f64,
    from: Vec<(usize, f64)>,
    to: Vec<(usize, f64)>,
}

pub struct Chain(Vec<Eliminated>);

impl Chain {
    /// `ways` gives each state's next ones, with their chances; None or no way is an end. The error
    /// is a state that no message ever leaves, or one in a tangle that is too large.
    pub fn new(ways: Vec<Vec<(Option<usize>, f64)>>) -> Result<Self, usize> {
        let mut ends: Vec<_> = ways.iter().map(|ways| f64::from(ways.is_empty())).collect();
        let mut to = vec![BTreeMap::<usize, f64>::new(); ways.len()];
        let mut from = vec![BTreeSet::new(); ways.len()];
        for (state, ways) in ways.into_iter().enumerate() {
            for (next, chance) in ways {
                match next {
                    None => ends[state] += chance,
                    Some(next) if next == state => {}
                    Some(next) => {
                        *to[state].entry(next).or_default() += chance;
                        from[next].insert(state);
                    }
                }
            }
        }
        let mut waiting: BinaryHeap<_> = (0..to.len()).map(|state| Reverse((0, state))).collect();
        let mut order = Vec::with_capacity(to.len());
        let mut steps = 0;
        while let Some(Reverse((reckoned, state))) = waiting.pop() {
            let cost = from[state].len() * to[state].len();
            if cost > reckoned.max(1) {
                waiting.push(Reverse((cost, state)));
                continue;
            }
            let onward: Vec<_> = std::mem::take(&mut to[state]).into_iter().collect();
            let leaves = ends[state] + onward.iter().map(|(_, chance)| chance).sum::<f64>();
            steps += cost;
            if leaves <= 0.0 || steps > MOST_STEPS {
                return Err(state);
            }
            for &(next, _) in &onward {
                from[next].remove(&state);
            }
            let mut feeders = Vec::new();
            for feeder in std::mem::take(&mut from[state]) {
                let chance = to[feeder].remove(&state).unwrap_or_default();
                feeders.push((feeder, chance));
                ends[feeder] += chance * ends[state] / leaves;
                for &(next, then) in onward.iter().filter(|&&(next, _)| next != feeder) {
                    *to[feeder].entry(next).or_default() += chance * then / leaves;
                    from[next].insert(feeder);
                }
            }
            order.push(Eliminated { state, leaves, from: feeders, to: onward });
        }
        Ok(Self(order))
    }

    /// What passes each state. NaN spreads to all that its state feeds.
    pub fn carry(&self, mut entering: Vec<f64>) -> Vec<f64> {
        for Eliminated { state, leaves, to, .. } in &self.0 {
            let passing = entering[*state] / leaves;
            for &(next, chance) in to {
                entering[next] += passing * chance;
            }
        }
        for Eliminated { state, leaves, from, .. } in self.0.iter().rev() {
            let fed: f64 = from.iter().map(|&(feeder, chance)| entering[feeder] * chance).sum();
            entering[*state] = (entering[*state] + fed) / leaves;
        }
        entering
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_loop_is_gone_round_as_a_geometric_series_says() {
        let rare = 1e-14;
        let ways = vec![vec![(Some(1), 1.0)], vec![(Some(0), 1.0 - rare), (Some(2), rare)], vec![]];
        let flows = Chain::new(ways).unwrap().carry(vec![3.0, 0.0, 0.0]);
        assert!((flows[0] * rare / 3.0 - 1.0).abs() < 1e-12 && (flows[2] - 3.0).abs() < 1e-12);
    }

    #[test]
    fn a_loop_with_no_way_out_is_refused() {
        assert!(Chain::new(vec![vec![(Some(1), 1.0)], vec![(Some(0), 1.0)]]).is_err());
    }
}
