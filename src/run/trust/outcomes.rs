//! The outcomes that a model declares, each with the way to tell how often a run should meet it.

use std::collections::HashMap;

use indexmap::IndexMap;

use super::regimes::reads_congestion;
use crate::blocks::{Force, Odds, Site};
use crate::deck::Span;
use crate::engine::{Behaviour, Cycles};
use crate::expr::{Distribution, Formula, Variable};
use crate::model::{Block, Limits, Mechanism, Model};
use crate::results::Trials;
use crate::run::Simulation;
use crate::theory::Law;

/// With so many, a run's batches show what an outcome does to its figures.
pub const ENOUGH: f64 = 30.0;

/// What comes by the clock leaves nothing to chance, so two rounds of it are enough.
const ENOUGH_BY_THE_CLOCK: f64 = 2.0;

/// The values just below such a tail show most of what it does.
const ENOUGH_OF_A_MILD_TAIL: f64 = 8.0;

/// An outcome that is likelier than this is rare only because its site is.
const RARE: f64 = 0.01;

/// The seconds that a probe waits for a cycle. A time to a failure may not be 0.
const AT_ONCE: f64 = 1e-9;

/// A run of any length is taken to be due so many bursts that are larger than it has seen.
const BURSTS: f64 = 0.5;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Kind {
    Pin,
    Item,
    /// The largest values of a distribution.
    Peak,
    /// The large values below a far tail.
    Shoulder,
    /// The rarer side of a limit.
    Beyond,
    Toss,
    Test,
    /// Twice as many messages at once as any queue has had.
    Burst,
    Cycle {
        is_random: bool,
    },
}

/// One outcome, at one site or at the same site in all the copies of a block.
#[derive(Debug)]
pub struct Outcome {
    pub sites: Vec<usize>,
    /// The first of the blocks.
    block: usize,
    parameter: String,
    kind: Kind,
    /// The draw that gives it.
    value: f64,
    /// Its chance in a trial. A cycle has its rate in a second, if that is known.
    chance: Option<f64>,
}

impl Outcome {
    /// How often so many trials should have given it.
    pub fn expected_in(&self, Trials { count, measure }: Trials) -> f64 {
        match (self.kind, self.chance) {
            // A source that stands still for long has had fewer cycles than the time suggests.
            (Kind::Cycle { .. }, Some(rate)) => (rate * measure).min(2.0 * count + 10.0),
            (Kind::Cycle { .. }, None) => count.max(1.0),
            (Kind::Burst, _) => BURSTS,
            // What has never come yet may be just about to.
            (Kind::Test, _) if count == 0.0 => 0.0,
            (Kind::Test, _) => {
                self.presumed() + if self.value == 1.0 { measure } else { count - measure }
            }
            (_, Some(chance)) => chance * count,
            (_, None) if self.value == 1.0 => measure,
            (_, None) => count - measure,
        }
    }

    /// How often it is taken to be due beyond what was seen, in a study of any length.
    pub fn presumed(&self) -> f64 {
        f64::from(self.kind == Kind::Test)
    }

    pub fn enough(&self) -> f64 {
        match self.kind {
            Kind::Cycle { is_random: false } => ENOUGH_BY_THE_CLOCK,
            _ if self.is_mild() => ENOUGH_OF_A_MILD_TAIL,
            _ => ENOUGH,
        }
    }

    /// Whether a probe can have it at its very start.
    pub fn is_at_hand(&self) -> bool {
        matches!(self.kind, Kind::Cycle { .. } | Kind::Burst)
    }

    /// Whether it is only the usual tail of a usual law, such as the top 2% of an exponential.
    pub fn is_mild(&self) -> bool {
        self.kind == Kind::Peak && self.chance.is_some_and(|chance| chance > RARE)
    }

    /// The sum of the trials at its sites.
    pub fn trials(&self, all: &[Trials]) -> Trials {
        let sum = |part: fn(&Trials) -> f64| self.sites.iter().map(|&site| part(&all[site])).sum();
        Trials { count: sum(|it| it.count), measure: sum(|it| it.measure) }
    }

    /// It is forced at the busiest of its sites.
    pub fn force(&self, all: &[Trials], longest_queue: f64) -> Force {
        let sites = self.sites.iter().rev().copied();
        let site = sites.max_by(|&a, &b| all[a].count.total_cmp(&all[b].count));
        let value = if self.kind == Kind::Burst { 2.0 * longest_queue } else { self.value };
        Force { site: site.unwrap_or_default(), value }
    }

    /// Such as "a failure of `disk`".
    pub fn name(&self, model: &Model) -> String {
        let block = &model.blocks[self.block];
        let Self { parameter, value, .. } = self;
        let name = &block.name;
        let whole = block.owner.map_or(name, |owner| &model.blocks[owner].name);
        let whole = whole.trim_end_matches(".outages");
        match self.kind {
            Kind::Pin => match block.outputs[*value as usize].wires.first() {
                Some(wire) => {
                    format!("the way from `{name}` to `{}`", model.blocks[wire.block].name)
                }
                None => format!("pin {} of `{name}`", value + 1.0),
            },
            Kind::Item => format!("value {value} of a `discrete` in `{parameter}` of `{name}`"),
            Kind::Test if *value == 1.0 => {
                format!("a test in `{parameter}` of `{name}` that holds")
            }
            Kind::Test => format!("a test in `{parameter}` of `{name}` that fails"),
            Kind::Burst => format!("a spell of congestion after a burst from `{name}`"),
            Kind::Peak => format!("a draw from the far tail of `{parameter}` of `{name}`"),
            Kind::Shoulder => format!("a draw from the tail of `{parameter}` of `{name}`"),
            Kind::Beyond => format!("a draw beyond {} in `{parameter}` of `{name}`", *value as f32),
            Kind::Toss if parameter == "miss" && *value == 1.0 => {
                format!("a missed window of `{name}`")
            }
            Kind::Toss if *value == 1.0 => format!("a message that `{parameter}` of `{name}` hits"),
            Kind::Toss if block.mechanism() == Mechanism::Scheduler => {
                format!("an absence in `{name}`")
            }
            Kind::Toss => format!("a message that `{parameter}` of `{name}` spares"),
            Kind::Cycle { .. } if block.mechanism() == Mechanism::Outage => {
                format!("a failure of `{whole}`")
            }
            Kind::Cycle { .. } if parameter == "interval" => format!("an arrival from `{name}`"),
            Kind::Cycle { .. } => format!("a change of mode in `{name}`"),
        }
    }
}

/// In replications, what comes by the clock is in every run just as often as it should be.
pub fn of(model: &Model, sites: &[Site], is_pooled: bool) -> Vec<Outcome> {
    let limits = limits_on_variables(model);
    let mut outcomes = IndexMap::new();
    let mut places: HashMap<usize, usize> = HashMap::new();
    for (index, site) in sites.iter().enumerate() {
        let block = &model.blocks[site.block];
        let place = places.entry(site.block).or_default();
        *place += 1;
        for (kind, value, chance) in of_site(site, block, &limits) {
            if chance == Some(0.0) || (is_pooled && kind == Kind::Cycle { is_random: false }) {
                continue;
            }
            // Copies share their place in the deck, and are alike if their odds are too.
            let key = (lineage(model, block), *place, value.to_bits(), chance.map(f64::to_bits));
            let parameter = site.parameter.clone();
            let first =
                Outcome { sites: Vec::new(), block: site.block, parameter, kind, value, chance };
            outcomes.entry(key).or_insert(first).sites.push(index);
        }
    }
    let burst = burst(model, sites).filter(|_| !is_pooled);
    outcomes.into_values().chain(burst).collect()
}

/// The outcomes of an experiment's trials. These may be few and short, and its points many.
///
/// So the usual tail of a usual law is left to the spread of the trials. A law with a far tail also
/// has the values that carry a quarter of its mean, since a few draws may well miss them.
pub fn of_trials(model: &Model, sites: &[Site]) -> Vec<Outcome> {
    let mut outcomes = of(model, sites, true);
    outcomes.retain(|outcome| !outcome.is_mild());
    let shoulder = |far: &Outcome| {
        let Odds::Draw(law, _) = &sites[far.sites[0]].odds else { return None };
        let peak = law.peak(1).filter(|peak| far.kind == Kind::Peak && peak.chance >= RARE)?;
        Some(Outcome {
            kind: Kind::Shoulder,
            sites: far.sites.clone(),
            parameter: far.parameter.clone(),
            value: as_drawn(peak.value, &model.blocks[far.block], &far.parameter),
            chance: Some(peak.chance),
            ..*far
        })
    };
    let shoulders: Vec<_> = outcomes.iter().filter_map(shoulder).collect();
    outcomes.into_iter().chain(shoulders).collect()
}

/// The nearest value that the parameter can take.
fn as_drawn(value: f64, block: &Block, parameter: &str) -> f64 {
    let is_whole = block.quantity(parameter).is_some_and(|it| it.1.kind.is_whole());
    let value = value.min(Limits::LARGEST / 1e3);
    if is_whole { value.ceil() } else { value }
}

/// Where times depend on the queues, congestion may come in spells far apart, and last.
fn burst(model: &Model, sites: &[Site]) -> Option<Outcome> {
    let is_endless =
        |site: &Site| matches!(site.odds, Odds::Backlog) && model.blocks[site.block].is_endless();
    let own: Vec<_> = (0..sites.len()).filter(|&site| is_endless(&sites[site])).collect();
    let block = sites[*own.first()?].block;
    let burst = Outcome {
        sites: own,
        block,
        parameter: String::new(),
        kind: Kind::Burst,
        value: 0.0,
        chance: None,
    };
    (reads_congestion(model) && model.blocks.iter().any(Block::asks_precision)).then_some(burst)
}

fn lineage(model: &Model, block: &Block) -> Vec<Span> {
    let owners = std::iter::successors(Some(block), |it| Some(&model.blocks[it.owner?]));
    owners.map(|block| block.span.clone()).collect()
}

/// Each has its kind, its value and its chance.
fn of_site(
    site: &Site,
    block: &Block,
    limits: &[(Variable, f64)],
) -> Vec<(Kind, f64, Option<f64>)> {
    match &site.odds {
        Odds::Toss => vec![(Kind::Toss, 1.0, None), (Kind::Toss, 0.0, None)],
        Odds::Test => vec![(Kind::Test, 1.0, None), (Kind::Test, 0.0, None)],
        Odds::Backlog => Vec::new(),
        Odds::Pins(chances) => {
            (0..).zip(chances).map(|(pin, &it)| (Kind::Pin, f64::from(pin), Some(it))).collect()
        }
        Odds::Cycle(formula) => {
            let rate = Law::of(formula, &|_| None).map(|law| 1.0 / law.mean);
            vec![(Kind::Cycle { is_random: formula.is_random() }, AT_ONCE, rate)]
        }
        Odds::Draw(Distribution::Index(cumulative), _) => Distribution::chances(cumulative)
            .map(|(item, it)| (Kind::Item, item, Some(it)))
            .collect(),
        Odds::Draw(law, limit) => {
            let sets = match site.parameter.as_str() {
                "size" => Some(Variable::Size),
                "priority" => Some(Variable::Priority),
                "value" => block.reference("attribute").map(Variable::Attribute),
                _ => None,
            };
            let later = limits.iter().filter(|(variable, _)| Some(*variable) == sets);
            let limits = limit.iter().chain(later.map(|(_, limit)| limit));
            let mut found: Vec<_> = limits.flat_map(|&limit| sides_of(law, limit)).collect();
            // A long pause does no harm.
            let is_a_pause = ["interval", "think", "uptime"].contains(&site.parameter.as_str());
            let of_mean = law.peak(1).filter(|peak| peak.chance < RARE);
            for peak in
                of_mean.into_iter().chain(law.peak(2)).filter(|it| !is_a_pause || it.chance < RARE)
            {
                let value = as_drawn(peak.value, block, &site.parameter);
                found.push((Kind::Peak, value, Some(peak.chance)));
            }
            found
        }
    }
}

/// The outcome on the rarer side of a limit.
fn sides_of(law: &Distribution, limit: f64) -> Option<(Kind, f64, Option<f64>)> {
    let is_whole = matches!(law, Distribution::Poisson(..));
    let above = law.chance_above(limit)?;
    let (value, chance) = match (above < 0.5, is_whole) {
        (true, true) => (limit.floor() + 1.0, above),
        (true, false) => (limit.next_up(), above),
        (false, true) => ((limit.ceil() - 1.0).max(0.0), 1.0 - above),
        (false, false) => (limit.next_down(), 1.0 - above),
    };
    Some((Kind::Beyond, value, Some(chance)))
}

/// The constants with which any formula compares a variable, as in `size > 1 MB`.
fn limits_on_variables(model: &Model) -> Vec<(Variable, f64)> {
    let varying = model.blocks.iter().flat_map(Block::varying);
    let mut pending: Vec<&Formula> = varying.map(|(_, scalar, _)| &*scalar.formula).collect();
    let mut limits = Vec::new();
    while let Some(formula) = pending.pop() {
        pending.extend(formula.parts());
        if let Formula::Binary(operator, left, right) = formula
            && let (Formula::Variable(variable), Formula::Constant(limit))
            | (Formula::Constant(limit), Formula::Variable(variable)) = (&**left, &**right)
            && operator.compares()
            && !limits.contains(&(*variable, *limit))
        {
            limits.push((*variable, *limit));
        }
    }
    limits
}

impl Simulation<'_> {
    /// The trials at each site since the warm-up, which is taken to have had its share of them.
    pub(in crate::run) fn trials(&self) -> Vec<Trials> {
        let context = self.executive.context();
        let time = self.time();
        let has_warm_up = context.is_warm() && context.warmup() > 0.0;
        let measured = if has_warm_up { 1.0 - context.warmup() / time } else { 1.0 };
        let of_site = |site: &Site| {
            let cycles =
                || self.executive.mechanisms()[site.block].cycles().map_or(0, Cycles::count);
            let (count, measure) = match site.odds {
                Odds::Cycle(_) => (cycles(), time),
                Odds::Backlog => (context.made_by(site.block), 0.0),
                _ => (site.trials(), site.expected()),
            };
            Trials { count: measured * count as f64, measure: measured * measure }
        };
        self.sites.iter().map(of_site).collect()
    }

    /// Whether probes can tell what the cycles of a block do.
    pub(in crate::run) fn is_probed(&self, block: usize) -> bool {
        let block = &self.model.blocks[block];
        self.is_random && (block.mechanism() == Mechanism::Outage || block.is_set("interval"))
    }
}
