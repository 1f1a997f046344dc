//! A block that serves messages, and which of theory's assumptions it meets.

use super::law::{Law, Shape};
use super::routes::Routes;
use super::supply;
use crate::expr::Variable;
use crate::model::{Block, Discipline, Interrupted, Mechanism, Model, WhenFull};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Order {
    /// Any order that pays no heed to the message, since all give the same means.
    Blind,
    Priority,
    Preemptive,
    Shared,
    /// Nothing ever waits.
    AtOnce,
}

/// One kind of message, at one of the blocks that use a station.
pub struct Job {
    pub visit: usize,
    pub work: Law,
    pub priority: f64,
    /// The console whose message it is.
    pub console: Option<usize>,
}

/// A server, a resource or a delay, with all the kinds of message that ask work of it.
pub struct Station {
    pub block: usize,
    pub servers: f64,
    /// Waiting places, past which a message is turned away.
    pub places: f64,
    pub order: Order,
    pub jobs: Vec<Job>,
    /// What it can do in a second, in seconds of work. None if that or the work is not known.
    pub capacity: Option<f64>,
    /// Why no formula fits it, whatever feeds it.
    pub obstacle: Option<&'static str>,
    /// A time here depends on the same draw as an earlier one did.
    pub is_correlated: bool,
    /// It may lose or reject messages, so that not all that comes in goes on.
    pub may_turn_away: bool,
}

impl Station {
    pub fn all(model: &Model, routes: &Routes) -> Vec<Self> {
        let mut stations: Vec<Option<Self>> = model.blocks.iter().map(|_| None).collect();
        for (index, visit) in routes.visits.iter().enumerate() {
            let message = routes.message(visit);
            for demand in &visit.demands {
                let station = stations[demand.station]
                    .get_or_insert_with(|| Self::new(model, demand.station));
                let Some(work) = demand.work.clone() else {
                    station.capacity = None;
                    station.object("has a time whose mean is not known");
                    continue;
                };
                let priority = message.known(Variable::Priority);
                if !demand.is_simple {
                    station.object("is taken several units at a time, or with another resource");
                } else if priority.is_none() && station.minds_priority() {
                    station.object("serves by a priority that is not one of a few fixed values");
                }
                station.is_correlated |=
                    message.is_spent && (work.is_carried || station.may_turn_away);
                let priority = priority.unwrap_or_default();
                let console = message.console;
                station.jobs.push(Job { visit: index, work, priority, console });
            }
        }
        let mut stations: Vec<_> = stations.into_iter().flatten().collect();
        for station in &mut stations {
            station.settle();
        }
        stations
    }

    fn new(model: &Model, index: usize) -> Self {
        let block = &model.blocks[index];
        let servers = match block.mechanism() {
            Mechanism::Server => block.number("servers"),
            Mechanism::Resource => block.number("units"),
            Mechanism::Delay | Mechanism::Console => f64::INFINITY,
            _ => 1.0,
        };
        let is_limited = block.is_set("capacity") && servers.is_finite() && !holds_up(block);
        let places = if is_limited { block.number("capacity") } else { f64::INFINITY };
        let is_recorder = block.mechanism() == Mechanism::Recorder;
        Self {
            block: index,
            servers,
            places,
            order: match block.discipline() {
                _ if servers.is_infinite() => Order::AtOnce,
                Discipline::Priority => Order::Priority,
                Discipline::Preemptive => Order::Preemptive,
                Discipline::Shared => Order::Shared,
                _ => Order::Blind,
            },
            jobs: Vec::new(),
            capacity: supply::availability(block, model)
                .filter(|_| does_plain_work(block))
                .map(|share| share * servers),
            obstacle: obstacle_in(block),
            is_correlated: false,
            may_turn_away: places.is_finite()
                || block.is_set("patience")
                || block.is_set("balk")
                || (is_recorder && (!block.flag("duplex") || block.is_wired("down"))),
        }
    }

    fn object(&mut self, cause: &'static str) {
        self.obstacle.get_or_insert(cause);
    }

    fn minds_priority(&self) -> bool {
        matches!(self.order, Order::Priority | Order::Preemptive)
    }

    fn settle(&mut self) {
        let are_equal = self.jobs.iter().all(|job| job.priority == self.jobs[0].priority);
        if self.minds_priority() && are_equal {
            self.order = Order::Blind;
        }
        if self.is_correlated && self.order != Order::AtOnce {
            self.object("gets messages whose size or attribute has already set a time elsewhere");
        }
    }

    /// Every message takes an exponential time of the same mean.
    pub fn is_memoryless(&self) -> bool {
        let is_like_first =
            |job: &Job| (job.work.mean / self.jobs[0].work.mean - 1.0).abs() < 1e-12;
        self.jobs.iter().all(|job| job.work.shape == Shape::Exponential && is_like_first(job))
    }

    /// Whether it turns Poisson arrivals into Poisson departures, and so may be in a network
    /// (Baskett, Chandy, Muntz and Palacios).
    pub fn has_product_form(&self) -> bool {
        let fits = match self.order {
            Order::AtOnce | Order::Shared => true,
            Order::Blind => self.is_memoryless(),
            Order::Priority | Order::Preemptive => false,
        };
        fits && self.obstacle.is_none() && !self.may_turn_away && !self.is_correlated
    }

    /// Why it has no product form.
    pub fn disturbance(&self) -> &'static str {
        self.obstacle.unwrap_or(match self.order {
            _ if self.may_turn_away => "turns messages away",
            _ if self.is_correlated => "has a time that depends on an earlier one",
            Order::Priority | Order::Preemptive => "serves by priority",
            _ => "has service times that are not exponential with one mean",
        })
    }

    /// Seconds of work that arrive in a second.
    pub fn work(&self, flows: &[f64]) -> f64 {
        let arriving = self.jobs.iter().filter(|job| flows[job.visit] != 0.0);
        arriving.fold(0.0, |sum, job| sum + flows[job.visit] * job.work.mean)
    }

    pub fn load(&self, flows: &[f64]) -> Option<f64> {
        let capacity = self.capacity.filter(|_| self.servers.is_finite())?;
        Some(self.work(flows) / capacity).filter(|load| !load.is_nan())
    }
}

/// Whether the block makes its senders wait when it is full.
pub fn holds_up(block: &Block) -> bool {
    block.when_full() == WhenFull::Block && block.number("capacity").is_finite()
}

/// Whether a job keeps one unit for just its own time.
fn does_plain_work(block: &Block) -> bool {
    let is_paced = block.mechanism() == Mechanism::Server && block.number("speed") != 1.0;
    let adds_work = block.is_set("changeover") || block.number("slice_cost") > 0.0;
    let repeats_work = block.chosen::<Interrupted>("interrupted") == Interrupted::Restart;
    !(is_paced || adds_work || repeats_work || block.number("batch") > 1.0)
        && block.reaction().is_none()
}

fn obstacle_in(block: &Block) -> Option<&'static str> {
    Some(match block.mechanism() {
        Mechanism::Mux | Mechanism::Recorder => "has no formula",
        _ if let Some(reaction) = block.reaction() => reaction,
        _ if !does_plain_work(block) => "has a speed, loads, changeovers or restarts",
        _ if block.discipline() == Discipline::LeastRemaining => {
            "serves the least remaining time first"
        }
        _ if supply::is_controlled(block) => "fails, or follows a schedule",
        _ if block.is_set("patience") || block.is_set("balk") => "has messages that give up",
        _ if block.is_set("slice") => "serves in time slices",
        _ if block.discipline() == Discipline::Shortest => "serves the shortest first",
        _ => return None,
    })
}
