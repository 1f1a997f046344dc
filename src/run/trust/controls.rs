//! Gives each THRUOT its control variates and its period, from what the model declares.

use std::rc::Rc;

use super::paths::upstream;
use crate::blocks::{Device, Odds, Setup, Tosses, Varying};
use crate::engine::Period;
use crate::model::{Block, Mechanism};
use crate::stats::{CONTROLS, Controls, Excess, Rule};
use crate::theory::Law;

/// Each THRUOT reads its draws at each mark. With more readings than this, the marks would cost
/// more than the samples that they save.
const MOST_READINGS: usize = 20_000;

/// With more units than this, a server's time delays its own message and hardly any other.
const MOST_UNITS_OF_A_QUEUE: f64 = 8.0;

/// What a draw does to the messages. The first two have a second control, for their squares.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Kind {
    Work = 0,
    Size = 2,
    Delay = 4,
    Arrivals = 5,
    Choice = 6,
}

#[derive(Debug, Clone)]
enum Term {
    Draw { kind: Kind, weight: f64, mean: f64, mean_square: f64, draws: Rc<Varying> },
    Choice(Rc<Tosses>),
}

#[derive(Debug)]
struct Terms(Vec<Term>);

impl Controls for Terms {
    fn excess(&self) -> Excess {
        let mut excess = [0.0; CONTROLS];
        for term in &self.0 {
            match *term {
                Term::Choice(ref tosses) => excess[Kind::Choice as usize] += tosses.excess(),
                Term::Draw { kind, weight, mean, mean_square, ref draws } => {
                    let drawn = draws.drawn();
                    let count = drawn.count as f64;
                    excess[kind as usize] += weight * (drawn.sum - count * mean);
                    if matches!(kind, Kind::Work | Kind::Size) && mean_square.is_finite() {
                        excess[kind as usize + 1] +=
                            weight * weight * (drawn.squares - count * mean_square);
                    }
                }
            }
        }
        excess
    }
}

/// A draw is a control only if its law is known, and the same whatever the state of the run.
fn term(block: &Block, draws: &Rc<Varying>) -> Option<Term> {
    let law = Law::of(&draws.formula, &|_| None)
        .filter(|law| law.mean.is_finite() && law.variance > 0.0)?;
    let units = block.number("servers").max(1.0);
    let (kind, weight) = match draws.name.split(' ').next()? {
        "interval" | "think" => (Kind::Arrivals, 1.0 / law.mean),
        "batch" => (Kind::Arrivals, -1.0 / law.mean),
        "size" | "instructions" => (Kind::Size, 1.0),
        "time" if block.mechanism() == Mechanism::Delay || units > MOST_UNITS_OF_A_QUEUE => {
            (Kind::Delay, 1.0)
        }
        "time" | "access" | "delay" | "repair" => (Kind::Work, 1.0 / units),
        _ => return None,
    };
    Some(Term::Draw {
        kind,
        weight,
        mean: law.mean,
        mean_square: law.mean_square(),
        draws: draws.clone(),
    })
}

pub fn equip_thruots(devices: &mut [Device], setup: &Setup, run: Period) {
    let model = setup.model;
    let draws = setup.draws.borrow();
    let sites = setup.sites.borrow();
    let choices = sites.iter().filter(|site| matches!(site.odds, Odds::Pins(_) | Odds::Toss));
    let mut terms = Vec::new();
    let readings = (draws.len() + choices.clone().count()) * model.thruots().count();
    // The draws of a bundle are not those of its packets.
    if readings <= MOST_READINGS && model.bundling.sources.is_empty() {
        terms.extend(
            draws
                .iter()
                .filter_map(|(block, draws)| Some((*block, term(&model.blocks[*block], draws)?))),
        );
        terms.extend(
            choices.filter_map(|site| Some((site.block, Term::Choice(site.tosses()?.clone())))),
        );
    }
    // A run that was set to last less than two periods is about its own stretch of time.
    let period = run.repeat.filter(|period| run.duration - run.warmup >= 2.0 * period);
    for (index, device) in devices.iter_mut().enumerate() {
        let Device::Thruot(thruot) = device else { continue };
        if matches!(thruot.meter.goal().rule, Rule::Classic | Rule::Sts) {
            continue;
        }
        if let Some(period) = period {
            thruot.batch_by(period, run.warmup);
        }
        if !terms.is_empty() {
            let blocks = upstream(model, index);
            let own = terms.iter().filter(|(block, _)| blocks.contains(block));
            thruot.meter.control_by(Rc::new(Terms(own.map(|(_, term)| term.clone()).collect())));
        }
    }
}
