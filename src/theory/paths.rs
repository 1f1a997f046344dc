//! The mean transit time that each THRUOT would measure.
//!
//! The stamped messages' flow obeys the traffic equations, and so does the sum of their ages.

use indexmap::IndexMap;

use super::network::Network;
use super::routes::Visit;
use super::station::Order;
use crate::expr::Variable;
use crate::model::Mechanism;
use crate::results::solution::{ExactMeasure, Mean};

/// The stamped flow that reaches a THRUOT, and that flow times its mean age.
#[derive(Default)]
struct Sums {
    flow: f64,
    age: f64,
}

impl Network<'_> {
    /// The mean time at each visit of a message that is served, or NaN where it is not known.
    pub fn times(&self) -> Vec<f64> {
        let time = |(visit, wait): (&Visit, &f64)| match &visit.demands[..] {
            _ if !self.doubts.knows_rates_at(visit.block) => f64::NAN,
            [] => 0.0,
            [only] => only.work.as_ref().map_or(f64::NAN, |work| wait + work.mean),
            _ => f64::NAN,
        };
        self.routes.visits.iter().zip(&self.waits).map(time).collect()
    }

    /// Each THRUOT whose mean is exact, by its name, with the mean for each class.
    pub fn measures(&mut self) -> IndexMap<String, ExactMeasure> {
        let blocks = &self.model.blocks;
        let mut by_thrust: IndexMap<_, Vec<_>> = IndexMap::new();
        for (index, visit) in self.routes.visits.iter().enumerate() {
            if blocks[visit.block].mechanism() == Mechanism::Thruot {
                by_thrust.entry(blocks[visit.block].reference("from")).or_default().push(index);
            }
        }
        let mut sums: IndexMap<usize, IndexMap<Option<u32>, Sums>> = IndexMap::new();
        for (thrust, ends) in by_thrust {
            let Some((stamped, ages)) = self.ages(thrust) else { continue };
            for index in ends.into_iter().filter(|&index| stamped[index] != 0.0) {
                let visit = &self.routes.visits[index];
                let block = &blocks[visit.block];
                let class = self.routes.message(visit).known(Variable::Class);
                let age = match (block.is_set("class"), class) {
                    (true, None) => f64::NAN,
                    (true, Some(class)) if class != block.number("class") => continue,
                    _ => ages[index],
                };
                let class = class.map(|class| class as u32);
                let sum = sums.entry(visit.block).or_default().entry(class).or_default();
                sum.age += age;
                sum.flow += stamped[index];
            }
        }
        sums.sort_keys();
        let mut measures = IndexMap::new();
        for (block, mut classes) in sums {
            classes.sort_keys();
            let age: f64 = classes.values().map(|sums| sums.age).sum();
            let flow: f64 = classes.values().map(|sums| sums.flow).sum();
            let is_sure = self.doubts.knows_rates_at(block);
            if is_sure && (age / flow).is_finite() {
                let named = classes.iter().filter(|_| !classes.contains_key(&None));
                let mean = |(class, sums): (&Option<u32>, &Sums)| {
                    let name = self.model.symbols.class_name(class.filter(|&class| class != 0)?);
                    Some((name, Mean { mean: sums.age / sums.flow }))
                };
                let classes = named.filter_map(mean).collect();
                let measure = ExactMeasure { mean: age / flow, classes };
                measures.insert(blocks[block].name.clone(), measure);
            } else if is_sure && self.doubts.obstacles.is_empty() {
                let cause = "measures messages whose class, or whose chance of being turned away, \
                             depends on their time";
                self.doubts.object((block, cause));
            }
        }
        measures
    }

    /// At each visit, the flow that `thrust`, or any THRUST, has stamped, and that flow times its
    /// age.
    fn ages(&self, thrust: Option<usize>) -> Option<(Vec<f64>, Vec<f64>)> {
        let visits = &self.routes.visits;
        let times = self.times();
        let stamps = |visit: &Visit| match thrust {
            Some(thrust) => visit.block == thrust,
            None => self.model.blocks[visit.block].mechanism() == Mechanism::Thrust,
        };
        let chain = self.routes.chain(&self.full, stamps).ok()?;
        let entering = |(visit, &flow)| if stamps(visit) { flow } else { 0.0 };
        let stamped = chain.carry(visits.iter().zip(&self.flows).map(entering).collect());
        let ageing = |gain: &dyn Fn(usize, bool) -> f64| {
            let mut gains = vec![0.0; visits.len()];
            for (index, visit) in visits.iter().enumerate().filter(|&(at, _)| stamped[at] != 0.0) {
                for (next, chance, is_served) in visit.ways(&self.full) {
                    if let Some(next) = next.filter(|&next| !stamps(&visits[next])) {
                        gains[next] += stamped[index] * chance * gain(index, is_served);
                    }
                }
            }
            chain.carry(gains)
        };
        // Those that a full queue lets in are not a fair sample of an earlier queue's times.
        let mut has_queue = vec![false; visits.len()];
        let queues = self.stations.iter().filter(|station| station.order != Order::AtOnce);
        for job in queues.flat_map(|station| &station.jobs) {
            has_queue[job.visit] = true;
        }
        let queued = ageing(&|index, _| f64::from(has_queue[index]));
        let ages = ageing(&|index, is_served| {
            if queued[index] > 0.0 && self.full[visits[index].block] > 0.0 {
                return f64::NAN;
            }
            if is_served { times[index] } else { 0.0 }
        });
        Some((stamped, ages))
    }
}
