//! The traffic equations: what passes each state of a chain, given what enters it.
//!
//! States are eliminated one by one, the least connected first, so a sparse diagram stays sparse.
//! Nothing is subtracted (Grassmann, Taksar and Heyman), so a tight loop loses no digits.
//! A large mesh would fill in, so what is left of it is solved by sweeps, if messages soon leave it.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

/// So many steps take a few seconds. Several hundred blocks that all feed each other need them.
const MOST_STEPS: usize = 30_000_000;

/// Sweeps are tried once a state has so many pairs of neighbours, if so many states are left.
const TANGLED: usize = 40;
const MANY_STATES: usize = 300;

/// The sweeps must leave no more than this share of the traffic unaccounted for.
const MOST_SWEEPS: usize = 3000;
const NEGLIGIBLE: f64 = 1e-18;

/// A state, as it was joined to those that were left when its turn came.
struct Eliminated {
    state: usize,
    /// The chance that a message does not come straight back.
    leaves: f64,
    from: Vec<(usize, f64)>,
    to: Vec<(usize, f64)>,
}

pub struct Chain {
    order: Vec<Eliminated>,
    /// The states that are left to the sweeps, with all their ways among each other.
    mesh: Vec<Eliminated>,
    sweeps: usize,
}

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
        let mut may_sweep = true;
        while let Some(Reverse((reckoned, state))) = waiting.pop() {
            let cost = from[state].len() * to[state].len();
            if cost > reckoned.max(1) {
                waiting.push(Reverse((cost, state)));
                continue;
            }
            if cost > TANGLED && waiting.len() > MANY_STATES && std::mem::take(&mut may_sweep) {
                let left = waiting.iter().map(|Reverse((_, state))| *state).chain([state]);
                let as_it_is = |state: usize| Eliminated {
                    state,
                    leaves: ends[state] + to[state].values().sum::<f64>(),
                    from: from[state].iter().map(|&feeder| (feeder, to[feeder][&state])).collect(),
                    to: to[state].iter().map(|(&next, &chance)| (next, chance)).collect(),
                };
                let mesh: Vec<_> = left.map(as_it_is).collect();
                if let Some(sweeps) = sweeps_to_empty(&mesh, to.len()) {
                    return Ok(Self { order, mesh, sweeps });
                }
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
        Ok(Self { order, mesh: Vec::new(), sweeps: 0 })
    }

    /// What passes each state. NaN spreads to all that its state feeds.
    pub fn carry(&self, mut entering: Vec<f64>) -> Vec<f64> {
        for Eliminated { state, leaves, to, .. } in &self.order {
            let passing = entering[*state] / leaves;
            for &(next, chance) in to {
                entering[next] += passing * chance;
            }
        }
        let fresh: Vec<_> =
            self.mesh.iter().map(|it| std::mem::take(&mut entering[it.state])).collect();
        for _ in 0..self.sweeps {
            let mut has_changed = false;
            for (Eliminated { state, leaves, from, .. }, fresh) in self.mesh.iter().zip(&fresh) {
                let fed: f64 = from.iter().map(|&(feeder, chance)| entering[feeder] * chance).sum();
                let passing = (fresh + fed) / leaves;
                has_changed |= std::mem::replace(&mut entering[*state], passing) != passing;
            }
            if !has_changed {
                break;
            }
        }
        for Eliminated { state, leaves, from, .. } in self.order.iter().rev() {
            let fed: f64 = from.iter().map(|&(feeder, chance)| entering[feeder] * chance).sum();
            entering[*state] = (entering[*state] + fed) / leaves;
        }
        entering
    }
}

/// The hops after which next to no message is still in the mesh, wherever it began. Each sweep takes
/// the traffic at least one hop on.
fn sweeps_to_empty(mesh: &[Eliminated], states: usize) -> Option<usize> {
    let mut staying = vec![1.0; states];
    (1..=MOST_SWEEPS).find(|_| {
        let stays = |own: &Eliminated| {
            own.to.iter().map(|&(next, chance)| chance * staying[next]).sum::<f64>() / own.leaves
        };
        let shares: Vec<_> = mesh.iter().map(stays).collect();
        for (own, &share) in mesh.iter().zip(&shares) {
            staying[own.state] = share;
        }
        shares.iter().all(|&share| share <= NEGLIGIBLE)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_large_mesh_balances_whether_it_is_swept_or_eliminated() {
        for (states, exit, is_swept) in [(4000, 0.1, true), (2000, 1e-6, false)] {
            let nexts = |state: usize| [(state + 1) % states, (7 * state + 3) % states];
            let ways = |state| {
                let onward = nexts(state).map(|next| (Some(next), (1.0 - exit) / 2.0));
                [&onward[..], &[(None, exit)]].concat()
            };
            let chain = Chain::new((0..states).map(ways).collect()).unwrap();
            assert_eq!(chain.sweeps > 0, is_swept);
            let mut inflows = vec![0.0; states];
            inflows[5] = 2.0;
            let flows = chain.carry(inflows.clone());
            for (state, flow) in flows.iter().enumerate() {
                for next in nexts(state) {
                    inflows[next] += flow * (1.0 - exit) / 2.0;
                }
            }
            assert!(flows.iter().zip(inflows).all(|(out, into)| (out / into - 1.0).abs() < 1e-11));
            assert!((flows.iter().sum::<f64>() * exit / 2.0 - 1.0).abs() < 1e-11);
        }
    }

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
