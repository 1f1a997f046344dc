//! The tails of the times that messages spend in blocks: in service, and waiting behind others.
//!
//! A job of length x holds up arrivals in proportion to x, if they keep coming and all may wait. So
//! a service time of index a gives such waits the index a - 1. With several servers,
//! each spare one must have a long job too.

use std::collections::HashMap;

use super::super::network::Network;
use super::tail::{Reading, Tail, heaviest};
use super::ways::{Place, Ways};
use crate::expr::{Formula, Variable};
use crate::model::{Block, Discipline, Mechanism, Model, Role, Term};

/// A time with a Pareto tail that messages spend at a place.
#[derive(Clone, Copy)]
pub struct Stay {
    pub place: usize,
    pub tail: Tail,
    /// The block in which they wait, if the time is a wait.
    pub queue: Option<usize>,
}

/// What one kind of message asks of a block that serves it.
struct Job {
    place: usize,
    tail: Option<Tail>,
    priority: Option<f64>,
}

pub fn stays(model: &Model, ways: &Ways) -> Vec<Stay> {
    let mut stays = Vec::new();
    let mut stations: Vec<Vec<Job>> = model.blocks.iter().map(|_| Vec::new()).collect();
    for (number, place) in ways.places.iter().enumerate() {
        let priority = place.message.known(Variable::Priority);
        for (station, tail) in services(model, place, &ways.reading(place)) {
            stays.extend(tail.map(|tail| Stay { place: number, tail, queue: None }));
            stations[station].push(Job { place: number, tail, priority });
        }
    }
    let work = work_of_stations(model);
    for (index, jobs) in stations.iter().enumerate() {
        let block = &model.blocks[index];
        // With a load of 2.5 on 4 servers, the queue grows once 2 of them are tied up.
        let spare = (servers(block) - work.get(&index).map_or(0.0, |work| work.floor())).max(1.0);
        let longest = heaviest(jobs.iter().map(|job| job.tail));
        for job in jobs.iter().filter(|_| lets_all_wait(block)) {
            let ahead = match block.discipline() {
                Discipline::Shared | Discipline::LeastRemaining => None,
                _ if block.is_set("slice") => None,
                Discipline::Preemptive => {
                    heaviest(jobs.iter().filter(|it| is_ahead(it, job)).map(|it| it.tail))
                }
                _ => longest,
            };
            let place = &ways.places[job.place];
            let is_unlimited = block
                .quantity("capacity")
                .is_none_or(|(it, _)| it.constant().is_some_and(f64::is_infinite));
            let wait = |tail: Tail, needed: f64| {
                let index = if place.is_open && is_unlimited {
                    needed * (tail.index - 1.0)
                } else {
                    servers(block) * tail.index
                };
                Tail { index, is_carried: false, ..tail }
            };
            let behind_jobs = ahead.filter(|_| has_a_fixed_staff(block)).map(|it| wait(it, spare));
            let repair = repairs(block, model, place).filter(|_| place.is_open && is_unlimited);
            let tail = heaviest([behind_jobs, repair.map(|it| wait(it, 1.0))]);
            stays.extend(tail.map(|tail| Stay { place: job.place, tail, queue: Some(index) }));
        }
    }
    stays
}

/// Each block that serves the message at this place, with the tail of the time that it takes.
fn services(model: &Model, place: &Place, reading: &Reading) -> Vec<(usize, Option<Tail>)> {
    let block = &model.blocks[place.block];
    let transfer = |time, rate| {
        let size = reading.of(&Formula::Variable(Variable::Size));
        let is_sent = block.number(rate).is_finite();
        heaviest([reading.of_parameter(block, time), size.filter(|_| is_sent)])
    };
    let tail = match block.mechanism() {
        _ if block.role != Role::Plain => return Vec::new(),
        // A message that may give up or be turned away could be just the one that is large.
        Mechanism::Server | Mechanism::Delay => {
            let chooses = |name| block.quantity(name).is_some_and(|(it, _)| it.uses_message);
            let is_choosy = chooses("balk") || chooses("patience");
            reading.of_parameter(block, "time").filter(|tail| !(tail.is_carried && is_choosy))
        }
        Mechanism::Mux if block.discipline() != Discipline::TimeSlot => transfer("delay", "rate"),
        Mechanism::Recorder if block.number("capacity").is_infinite() => {
            transfer("access", "playback_rate")
        }
        Mechanism::Recorder => reading.of_parameter(block, "access").filter(|it| !it.is_carried),
        Mechanism::Activity => {
            let tail_of = |term: &Term| match term {
                Term::Time(time) | Term::Instructions(time) => reading.of(&time.formula),
                Term::UntilReleased => None,
            };
            return block.uses.iter().map(|used| (used.resource, tail_of(&used.time))).collect();
        }
        _ => return Vec::new(),
    };
    vec![(place.block, tail)]
}

/// The seconds of work that come to each block in a second, where that is known.
fn work_of_stations(model: &Model) -> HashMap<usize, f64> {
    let Ok(network) = Network::of(model) else { return HashMap::new() };
    let known = (network.stations.iter())
        .filter(|it| Network::is_open(it) && network.doubts.knows_rates_at(it.block));
    known.map(|station| (station.block, station.work(&network.flows))).collect()
}

fn servers(block: &Block) -> f64 {
    match block.mechanism() {
        Mechanism::Server => block.number("servers"),
        Mechanism::Resource => block.number("units"),
        Mechanism::Delay => f64::INFINITY,
        _ => 1.0,
    }
}

fn has_a_fixed_staff(block: &Block) -> bool {
    servers(block).is_finite() && !block.is_wired("staff")
}

/// Whether a message that finds the block busy may wait there for as long as that takes.
fn lets_all_wait(block: &Block) -> bool {
    let gives_up =
        block.quantity("patience").is_some_and(|(it, _)| it.constant().is_none_or(f64::is_finite));
    let may_balk = block.is_set("balk") && !block.is_zero("balk");
    // A recorder that cannot record while it plays loses what comes then, as one that overwrites may.
    let is_lossy = block.mechanism() == Mechanism::Recorder
        && (!block.flag("duplex") || block.number("capacity").is_finite());
    !(gives_up || may_balk || is_lossy || block.is_zero("capacity"))
}

/// Whether `job` is sure to be served before `other` where priorities preempt.
fn is_ahead(job: &Job, other: &Job) -> bool {
    job.priority.zip(other.priority).is_some_and(|(own, others)| own >= others)
}

/// The heaviest tail of the times for which the block is down.
fn repairs(block: &Block, model: &Model, place: &Place) -> Option<Tail> {
    heaviest(block.wires_into("down").iter().map(|wire| {
        let reading = Reading { block: wire.block, message: &place.message, carried: &[] };
        reading.of_parameter(&model.blocks[wire.block], "repair")
    }))
}
