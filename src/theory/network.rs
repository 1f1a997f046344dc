//! Works out the flows and the waits of a whole model, as far as they can be known exactly.

use std::collections::HashMap;

use super::doubts::{Blame, Doubt, Doubts};
use super::routes::Routes;
use super::station::{self, Order, Station};
use super::{queues, steps, supply};
use crate::model::{Block, Mechanism, Model};

/// A share of the flow that is lost in rounding anyway.
const NEGLIGIBLE: f64 = 1e-14;

/// A model as a queueing network. A figure in it is exact unless `doubts` says otherwise.
pub struct Network<'a> {
    pub model: &'a Model,
    pub routes: Routes,
    pub stations: Vec<Station>,
    pub doubts: Doubts,
    /// The messages in a second at each visit. A console's are in a round, until they are solved.
    pub flows: Vec<f64>,
    /// The mean wait at each visit, or NaN where it is not known.
    pub waits: Vec<f64>,
    /// The chance of finding no room at each block.
    pub full: Vec<f64>,
    /// The name of the formula for each block that is solved, such as `M/M/1`.
    pub methods: HashMap<usize, String>,
    /// The sources all stop, and are taken to go on.
    pub is_prolonged: bool,
    /// All messages are made at one moment, so flows are counts and not rates.
    pub is_timeless: bool,
}

impl<'a> Network<'a> {
    /// The network with its open part solved. The first flows are those if no queue were ever full.
    pub fn of(model: &'a Model) -> Result<Self, Blame> {
        // Beside a source that never stops, one that does leaves no mark on the steady state.
        let is_prolonged = !model.blocks.iter().any(Block::is_endless);
        let counts = |block: &Block| {
            let is_source = block.mechanism() == Mechanism::Source && block.number("count") > 0.0;
            block.is_endless() || (is_source && (is_prolonged || block.is_set("trace")))
        };
        let origins = (0..model.blocks.len()).filter(|&index| counts(&model.blocks[index]));
        let mut routes = Routes::from(model, origins);
        let stations = Station::all(model, &routes);
        let is_timeless = routes.origins.iter().all(|origin| origin.rate == Some(f64::INFINITY))
            && stations.iter().all(|station| station.order == Order::AtOnce);
        for origin in &mut routes.origins {
            let count = model.blocks[origin.block].number("count");
            origin.rate = origin.rate.map(|rate| if is_timeless { count } else { rate });
            origin.rate = origin.rate.filter(|rate| rate.is_finite());
        }
        let mut network = Self {
            model,
            stations,
            doubts: Doubts::new(model),
            flows: Vec::new(),
            waits: vec![f64::NAN; routes.visits.len()],
            full: vec![0.0; model.blocks.len()],
            methods: HashMap::new(),
            routes,
            is_prolonged,
            is_timeless,
        };
        network.find_flows()?;
        network.doubt_the_routes();
        network.solve_open()?;
        Ok(network)
    }

    fn find_flows(&mut self) -> Result<(), Blame> {
        let visits = &self.routes.visits;
        let chain = self.routes.chain(&self.full, |_| false).map_err(|visit| {
            (visits[visit].block, "is in a loop that has no way out, or is too tangled to solve")
        })?;
        let mut entering = vec![0.0; visits.len()];
        for origin in &self.routes.origins {
            for &(visit, chance) in &origin.births {
                entering[visit] += chance * origin.rate.unwrap_or(1.0);
            }
        }
        self.flows = chain.carry(entering);
        Ok(())
    }

    fn doubt_the_routes(&mut self) {
        let model = self.model;
        let doubts = &mut self.doubts;
        for (index, block) in model.blocks.iter().enumerate() {
            let takes_part = block.is_reached || block.is_heard() || !block.uses.is_empty();
            if let Some(cause) = block.reaction().filter(|_| takes_part) {
                doubts.object((index, cause));
                doubts.cast(Doubt::Unknown, (index, cause), [index]);
            }
        }
        for origin in &self.routes.origins {
            let index = origin.block;
            let block = &model.blocks[index];
            if block.mechanism() == Mechanism::Source && origin.rate.is_none() {
                doubts.cast(Doubt::Unknown, (index, "has no steady rate that is known"), [index]);
            } else if !supply::is_poisson(block) {
                let cause = match block.mechanism() {
                    Mechanism::Console => "is a closed population among open traffic",
                    _ => "does not make single messages at exponential intervals",
                };
                doubts.cast_after(Doubt::Irregular, (index, cause), model);
            }
        }
        let rates = self.routes.origins.iter().map(|origin| origin.rate.unwrap_or(1.0));
        let least = rates.filter(|&rate| rate > 0.0).fold(f64::INFINITY, f64::min);
        for (visit, &flow) in self.routes.visits.iter().zip(&self.flows) {
            let index = visit.block;
            let block = &model.blocks[visit.block];
            if let Some(cause) = visit.mystery {
                doubts.cast(Doubt::Unknown, (index, cause), [index]);
            } else if visit.is_cut && flow > NEGLIGIBLE * least {
                let blame = (index, "gets more kinds of message than can be followed");
                doubts.cast(Doubt::Unknown, blame, [index]);
            } else if steps::takes_turns(block) {
                doubts.cast_after(Doubt::Nominal, (index, "deals messages out in turn"), model);
            }
        }
        if let Some(index) = model.blocks.iter().position(station::holds_up) {
            let blame = (index, "holds up its senders when it is full");
            doubts.cast(Doubt::Nominal, blame, 0..model.blocks.len());
        }
        for station in self.stations.iter().filter(|station| !station.has_product_form()) {
            // Nobody can say whether a station of unknown capacity keeps up.
            let doubt = if station.capacity.is_none() { Doubt::Nominal } else { Doubt::Irregular };
            doubts.cast_after(doubt, (station.block, station.disturbance()), model);
        }
    }

    /// Takes out what full queues turn away, and then solves each queue that has Poisson arrivals.
    fn solve_open(&mut self) -> Result<(), Blame> {
        // Where nothing before it is lost, a station's offered load is final.
        self.doubt_the_overloaded(|doubt| doubt.is_none());
        self.solve_stations(true);
        if self.full.iter().any(|&full| full > 0.0) {
            self.find_flows()?;
        }
        self.doubt_the_overloaded(|doubt| doubt < Some(Doubt::Unknown));
        self.solve_stations(false);
        Ok(())
    }

    pub fn is_open(station: &Station) -> bool {
        station.jobs.iter().all(|job| job.console.is_none())
    }

    /// Whether the station gets as much work as it can do, or more, but for rounding.
    pub fn is_overloaded(&self, station: &Station) -> bool {
        Self::is_open(station) && station.load(&self.flows).is_some_and(|load| load > 1.0 - 1e-12)
    }

    fn doubt_the_overloaded(&mut self, is_due: impl Fn(Option<Doubt>) -> bool) {
        let is_unstable = |station: &&Station| {
            !station.may_turn_away
                && is_due(self.doubts.at(station.block))
                && self.is_overloaded(station)
        };
        let unstable: Vec<_> =
            self.stations.iter().filter(is_unstable).map(|station| station.block).collect();
        for block in unstable {
            let blame = (block, "is offered as much work as it can do, or more");
            self.doubts.object(blame);
            self.doubts.cast(Doubt::Nominal, blame, [block]);
        }
    }

    fn solve_stations(&mut self, may_turn_away: bool) {
        for station in self.stations.iter().filter(|it| it.may_turn_away == may_turn_away) {
            let block = station.block;
            if let Some(cause) = station.obstacle {
                self.doubts.object((block, cause));
            } else if station.order == Order::AtOnce {
                for job in &station.jobs {
                    self.waits[job.visit] = 0.0;
                }
                continue;
            } else if self.doubts.at(block).is_none() {
                match queues::solve(station, &self.flows) {
                    Ok(answer) => {
                        for (job, wait) in station.jobs.iter().zip(answer.waits) {
                            self.waits[job.visit] = wait;
                        }
                        self.full[block] = answer.full;
                        self.methods.insert(block, answer.method);
                        continue;
                    }
                    Err(cause) => self.doubts.object((block, cause)),
                }
            } else if Self::is_open(station) {
                self.doubts.blame_for(block);
            }
            // Nobody knows how much an unsolved station turns away.
            if may_turn_away {
                self.doubts.cast_after(Doubt::Unknown, (block, station.disturbance()), self.model);
            }
        }
    }
}
