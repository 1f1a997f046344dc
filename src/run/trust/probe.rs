//! Finds what an outcome does, from pairs of short runs that differ only in one forced draw.

use super::effect::{Effect, Remainder};
use crate::blocks::{Force, Odds, Purpose};
use crate::engine::{Behaviour, Cycles, Halt, Period, Seed, Ticks, Watch, seconds};
use crate::model::Model;
use crate::run::Simulation;

const FEWEST_PAIRS: u32 = 3;
const MOST_PAIRS: u32 = 16;

/// A site that only some runs reach may take many tries.
const MOST_TRIES: u64 = 256;

/// No pair is begun after so many events, once one has told something.
const EVENTS: u64 = 300_000;

/// A pair is followed for four times the study's events, within these limits. What is left is
/// worked out.
const SHORTEST: u64 = 40_000;
const LONGEST_FOLLOWING: u64 = 400_000;
const LONGEST_APPROACH: u64 = 8_000_000;

/// The replications of probes lie apart from any of a study.
const FIRST_REPLICATION: u64 = 1 << 62;

pub struct Probe<'a> {
    pub model: &'a Model,
    pub seed: u64,
    pub period: Period,
    /// The draws that lead to the outcome, which both runs of a pair have.
    pub before: &'a [Force],
    /// Those, and then the outcome's own.
    pub forces: &'a [Force],
    /// The events that it may spend on more than the fewest pairs.
    pub allowance: u64,
}

struct Twin<'a> {
    run: Simulation<'a>,
    has_ended: bool,
}

/// The run with the outcome and the run without it, kept at the same simulated time.
struct Pair<'a> {
    with: Twin<'a>,
    without: Twin<'a>,
    now: Ticks,
    events: u64,
}

impl Probe<'_> {
    /// The mean effect of the outcome. The study that asks reached its site within `events`.
    pub fn effect(&self, events: u64) -> Option<Effect> {
        let approach = (4 * events).clamp(SHORTEST, LONGEST_APPROACH);
        let following = approach.min(LONGEST_FOLLOWING);
        let building = 2000 + 400 * self.model.blocks.len() as u64;
        let mut effect = Effect::default();
        let mut spent = 0;
        for number in 0..MOST_TRIES {
            let allowed = match effect.pairs() {
                0 => approach,
                1..FEWEST_PAIRS => following.min(EVENTS),
                _ => self.allowance.min(EVENTS),
            };
            if spent > allowed || effect.pairs() == MOST_PAIRS {
                break;
            }
            let mut pair = self.pair(number);
            if pair.approach(approach) {
                self.follow(&mut pair, following, &mut effect);
            }
            spent += pair.events + building;
        }
        (effect.pairs() > 0).then(|| effect.averaged())
    }

    fn pair(&self, number: u64) -> Pair<'_> {
        let twin = |forces| {
            let seed = Seed::new(self.seed, FIRST_REPLICATION + number);
            let mut run = Simulation::build(
                self.model,
                seed,
                Purpose::Probe(forces),
                self.period,
                Watch::NOTHING,
            );
            run.executive.forgo_timeline();
            Twin { run, has_ended: false }
        };
        Pair { with: twin(self.forces), without: twin(self.before), now: 0.0, events: 0 }
    }

    /// Runs a pair until the outcome has passed, every message that met it has ended, and the
    /// run with it holds no more messages than the other.
    fn follow(&self, pair: &mut Pair, most_events: u64, effect: &mut Effect) {
        let first_event = pair.events;
        let start = pair.now;
        // A failure has passed when the next time to a failure is drawn, and so with the others.
        let first = self.forces[0].site;
        let forced = self.forces.iter().filter(|force| force.site == first).count() as u64;
        let is_a_burst = matches!(pair.with.run.sites[first].odds, Odds::Backlog);
        let mut passed = is_a_burst.then_some(start);
        let has_recovered = loop {
            let followed = pair.events - first_event;
            if followed > most_events || !pair.advance((followed / 4).max(16)) {
                break false;
            }
            let [with, without] = [&pair.with, &pair.without].map(|it| it.run.executive.context());
            if let Some(passed) = passed {
                if with.messages_about() <= without.messages_about() && with.first_birth() > passed
                {
                    break true;
                }
            } else if pair.with.run.sites[first].trials() > forced {
                passed = Some(pair.now);
            }
        };
        let [with, without] = [&pair.with, &pair.without].map(|twin| twin.run.totals(pair.now));
        let remainder = (!has_recovered).then(|| Remainder {
            followed: seconds(pair.now - start),
            left: pair.with.longest_wait(pair.now),
        });
        // A draw that fails the run, such as a guard that is forced aside, tells nothing.
        let has_failed = pair.with.run.executive.context().has_failed();
        effect.add(if has_failed { &without } else { &with }, &without, remainder);
    }
}

impl Twin<'_> {
    fn next_time(&self) -> Ticks {
        if self.has_ended { f64::INFINITY } else { self.run.executive.next_time() }
    }

    /// The seconds until the last repair, or the last message in hand, is done.
    fn longest_wait(&self, now: Ticks) -> f64 {
        let executive = &self.run.executive;
        let is_at_work = |block: usize| {
            let device = &executive.mechanisms()[block];
            let is_out = matches!(
                device.cycles(),
                Some(Cycles::Failures { is_down: true, .. } | Cycles::Phases(_))
            );
            is_out
                || (device.held() > 0 && !self.run.model.blocks[block].mechanism().makes_messages())
        };
        let timers = executive.agenda().into_iter().filter(|&(_, block)| is_at_work(block));
        timers.map(|(time, _)| seconds(time - now)).fold(0.0, f64::max)
    }
}

impl Pair<'_> {
    /// Runs until every forced draw is made, and says whether that came in time.
    fn approach(&mut self, most_events: u64) -> bool {
        let sites = self.with.run.sites.iter().enumerate();
        let forced: Vec<_> = sites.filter(|(_, site)| site.is_forcing()).map(|it| it.0).collect();
        while forced.iter().any(|&site| self.with.run.sites[site].is_forcing()) {
            let goes_on = self.events < most_events && self.advance(8);
            if !goes_on {
                return !forced.iter().any(|&site| self.with.run.sites[site].is_forcing());
            }
        }
        true
    }

    /// Runs so many events and those that tie with the last, and says whether more are left.
    fn advance(&mut self, events: u64) -> bool {
        let goal = self.events + events;
        loop {
            let is_first = self.with.next_time() <= self.without.next_time();
            let twin = if is_first { &mut self.with } else { &mut self.without };
            let time = twin.next_time();
            if time.is_infinite() {
                return false;
            } else if self.events >= goal && (time > self.now || self.events > goal + EVENTS) {
                return true;
            }
            twin.has_ended = !matches!(twin.run.executive.advance(1), Halt::Paused | Halt::Review);
            self.now = self.now.max(twin.run.executive.context().now());
            self.events += 1;
        }
    }
}
