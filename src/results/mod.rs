//! What a run found, as plain data: seconds, bits and fractions of 1 throughout.

mod analysis;
mod blocks;
mod bounds;
pub mod bundles;
mod causes;
pub mod checks;
pub mod diagram;
pub mod difference;
pub mod findings;
pub mod fitting;
pub mod gpss;
mod inputs;
pub mod measure;
pub mod runs;
mod selection;
pub mod solution;
mod stored;
mod timeline;
mod warning;

use indexmap::IndexMap;
use jiff::civil::DateTime;
use serde::{Deserialize, Serialize};

pub use analysis::Analysis;
pub use blocks::{
    Account, BlockResult, ClassResult, HalfWidths, Level, Missed, Output, Queue, Storage,
};
pub use bounds::{Exposure, Losing};
pub use bundles::{Bundles, Unseen};
pub use causes::{Cause, Counted};
pub use findings::{
    Comparison, Estimated, Findings, Fit, PointResult, Quantity, Rival, Sizing, Term,
};
pub use inputs::{ColumnRead, TableRead};
pub use measure::Measure;
pub use selection::Report;
pub use stored::Stored;
pub use timeline::{Series, Timeline, Transits};
pub use warning::{Topic, Warning};

use crate::stats::{Percentile, Rule, Summary};

/// Keys may be added under the same number, but none is ever changed or removed.
pub const FORMAT: u32 = 1;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Results {
    pub format: u32,
    pub version: String,
    pub title: Option<String>,
    pub seed: u64,
    /// If there were several, counts are their totals, and times and shares are of all messages.
    pub replications: u64,
    pub parameters: IndexMap<String, f64>,
    pub start: Option<DateTime>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub inputs: Vec<TableRead>,
    /// Rates and summaries leave out this first part of the run; counts include it.
    pub warmup: f64,
    /// The later time from which the devices' rates, shares and means are taken, if the run found
    /// that its start would bias them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub device_warmup: Option<f64>,
    pub stop: Stop,
    /// What a second run found that started with a backlog, if it did not agree with this one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub congested: Option<Congested>,
    /// Only a deck that sets `bundle` has this.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bundles: Option<Bundles>,
    /// For each place at which chance has a say, how often it had.
    #[serde(skip)]
    pub trials: Vec<Trials>,
    pub system: System,
    pub measures: IndexMap<String, Measure>,
    pub blocks: IndexMap<String, BlockResult>,
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub variables: IndexMap<String, Level>,
    pub deliveries: Vec<Delivery>,
    pub losses: Vec<Loss>,
    pub warnings: Vec<Warning>,
    /// The reports that the deck chose.
    pub reports: Vec<Report>,
    pub highlight: Vec<String>,
    pub timeline: Timeline,
    #[serde(flatten)]
    pub checks: checks::Checks,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gpss: Option<gpss::Entities>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub diagram: Option<diagram::Diagram>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub provenance: Option<diagram::Provenance>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Stop {
    pub reason: Reason,
    pub time: f64,
    pub events: u64,
    /// The reason as a sentence.
    pub detail: String,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Congested {
    /// The messages that it started with.
    pub backlog: u64,
    pub stop: Stop,
    pub loss_fraction: f64,
    /// The mean at each THRUOT.
    pub means: IndexMap<String, Percentile>,
}

/// How often one place has drawn.
#[derive(Debug, Clone, Copy, Default)]
pub struct Trials {
    pub count: f64,
    /// The sum of the chances, if it tosses. If it times a cycle, the seconds that have passed.
    pub measure: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Reason {
    Satisfied,
    Duration,
    Drained,
    TimeLimit,
    Interrupted,
    Overloaded,
    Starved,
    Deadlock,
    Stalled,
    /// No run of a fair length could give the precision.
    OutOfReach,
    /// A second run that started congested did not agree.
    TwoRegimes,
    /// A GPSS run's termination count fell to 0.
    Terminated,
    /// The run made its `deliveries`.
    Delivered,
    /// The run came no nearer to being empty, or to its `deliveries`.
    Endless,
    /// The run held as many messages as the program has room for.
    MessageLimit,
}

impl Reason {
    /// Whether something outside the model cut the run short.
    pub fn is_cut(self) -> bool {
        matches!(self, Self::TimeLimit | Self::Interrupted)
    }

    /// For a run that ended because its model is at fault, what to do about it.
    pub fn remedy(self) -> Option<&'static str> {
        Some(match self {
            Self::Overloaded => {
                "It reached no steady state, so its means only tell how long it ran. Send that block less, make it faster, or limit its capacity."
            }
            Self::MessageLimit => {
                "That is a limit of the program, and the model may be sound. If the block is meant to hold so much, \
                 set `bundle = \"auto\"` under `[run]`, so that one message stands for many. If not, send it less or make it faster."
            }
            Self::Starved => {
                "Check the wiring and the probabilities on its path, or give it `rule = \"none\"`."
            }
            Self::Deadlock => {
                "Give one of them more room, let it lose messages when full, or acquire resources in one order."
            }
            Self::TwoRegimes => {
                "One burst or one outage can tip it from the first into the second, so neither figure is its long-run mean. \
                 Remove what makes congestion feed itself, for example by a limit on the retries or on the queue."
            }
            Self::Stalled => "Put a block that takes time in the loop, or give the loop a way out.",
            Self::Endless => "Give every loop a way out, and the messages a way to a user.",
            _ => return None,
        })
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct System {
    pub created: u64,
    pub delivered: u64,
    pub lost: u64,
    pub held: u64,
    /// Deliveries per second.
    pub throughput: f64,
    pub bit_rate: f64,
    pub lost_bits: f64,
    /// Messages lost for each one created.
    pub loss_fraction: f64,
    /// The most that the true `loss_fraction` may be, if the run can tell.
    #[serde(default)]
    pub loss_bound: Option<f64>,
    /// From origin to user.
    pub transit: Summary,
    pub half_widths: HalfWidths,
}

/// The messages that went from one origin to one user.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Delivery {
    pub origin: String,
    pub user: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub class: Option<String>,
    pub messages: u64,
    pub transit: Summary,
}

/// A spell in which a block lost messages.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Loss {
    pub block: String,
    pub cause: String,
    pub first: f64,
    pub last: f64,
    pub messages: u64,
    pub bits: f64,
}

impl Results {
    /// Takes the half-widths from the figures of the blocks and the system.
    pub fn forget_sampling_errors(&mut self) {
        for block in self.blocks.values_mut() {
            block.half_widths = HalfWidths::default();
            // What keeps a random run from an interval keeps it from a bound on its losses too.
            block.exposure.is_steady &= self.checks.deterministic;
        }
        self.system.half_widths = HalfWidths::default();
    }

    /// Whether the rates and shares of the devices leave out a first part of the run.
    pub fn has_a_warmup(&self) -> bool {
        self.warmup > 0.0 || self.device_warmup.is_some()
    }

    /// Whether every run of the deck gives these very figures.
    pub fn is_exact(&self) -> bool {
        self.checks.deterministic && !self.stop.reason.is_cut()
    }

    pub fn believed_half_width(&self, measure: &Measure) -> Option<f64> {
        believed_half_width(measure, self.replications > 1)
    }

    /// The messages that one run created since its warm-up.
    pub fn exposed(&self) -> f64 {
        let own = self.blocks.values().filter(|block| block.parts == 0 && !block.is_resource);
        own.map(|block| block.exposure.originated).sum()
    }

    /// The messages that a block's `transit` covers in one run. Its `departed` includes the warm-up.
    pub fn timed_at(&self, block: &BlockResult) -> u64 {
        let throughput = block.drained_throughput.unwrap_or(block.throughput);
        (throughput * (self.stop.time - self.warmup)).round() as u64
    }

    pub fn misses_a_precision(&self) -> bool {
        self.measures.values().any(|measure| measure.converged == Some(false))
    }

    /// The block whose limited units are most in use while they are on duty.
    pub fn busiest(&self) -> Option<(&String, &BlockResult)> {
        let limited = self.blocks.iter().filter(|(_, block)| {
            block.units.is_some() && block.parts == 0 && block.utilization > 0.0
        });
        limited.rev().max_by(|(_, a), (_, b)| a.load().total_cmp(&b.load()))
    }
}

/// A half-width of the mean that a verdict may rest on. The published rules are overconfident, but
/// where the batched check upholds one, its own interval is at most twice as wide.
pub fn believed_half_width(measure: &Measure, is_pooled: bool) -> Option<f64> {
    const FEWEST_TO_CHECK: u64 = 1000;
    let half_width = measure.half_width.filter(|_| measure.trusted)?;
    match measure.rule {
        Rule::Classic | Rule::Sts if !is_pooled => {
            (measure.upheld && measure.samples >= FEWEST_TO_CHECK).then_some(2.0 * half_width)
        }
        _ => Some(half_width),
    }
}
