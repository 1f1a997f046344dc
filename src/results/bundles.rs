//! How coarse a run's bundles were, and what error that may have brought.

use std::sync::Arc;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::{BlockResult, Results};

/// The gap to the coarser runs is about three times the error where that grows evenly with the bundles.
/// This leaves room for errors that do not.
const MARGIN: f64 = 1.5;

/// The 99th percentile of an exponential wait is about so many times its mean.
const TAIL: f64 = 5.0;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Bundles {
    pub sources: IndexMap<String, Coarseness>,
    /// The sources that `auto` left single, each with the reason.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub single: IndexMap<String, String>,
    /// Missing if there were no bundles, or the run was cut short before they were checked.
    pub error: Option<Errors>,
    /// The run that was checked, and then the coarser ones.
    #[serde(skip)]
    pub runs: Arc<[Results]>,
}

/// The largest bundle of a source, and the longest time that one covered.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Coarseness {
    pub packets: u64,
    pub span: f64,
}

/// How far figures may be from those of single packets.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Errors {
    /// In seconds, for the mean transit time of the system, of each delivery and of each THRUOT.
    pub transit: f64,
    /// In seconds, for the percentiles of each THRUOT.
    pub percentile: f64,
    /// The largest of the errors of those means, each as a share of its mean.
    pub transit_share: f64,
    /// As a share of each store's peak, or of a thousandth of its capacity if that is more.
    pub peak: f64,
    /// For the messages that were created, delivered and lost, as a share of those created.
    pub volume: f64,
}

/// What single packets would have met in a block, and bundles of any size pass over. It is an estimate.
#[derive(Debug, Clone, Copy, Default)]
pub struct Unseen {
    pub packets: f64,
    /// The sum of their waits for each other, in seconds.
    pub waits: f64,
    pub lost: f64,
    /// The packets that were lost, and in whose place others might have been.
    pub contested: f64,
    /// The most by which its store may be off.
    pub bits: f64,
}

impl Bundles {
    /// The error of a figure, by how it differs in the coarser runs.
    pub fn error_of(&self, figure: impl Fn(&Results) -> Option<f64>) -> f64 {
        let mut values = self.runs.iter().filter_map(figure);
        let Some(own) = values.next() else { return 0.0 };
        MARGIN * values.map(|other| (other - own).abs()).fold(0.0, f64::max)
    }

    /// The blocks of the run that was checked to which bundles have come.
    pub fn blocks(&self) -> impl Iterator<Item = (&String, &BlockResult)> {
        let blocks = self.runs.first().into_iter().flat_map(|run| &run.blocks);
        blocks.filter(|(_, block)| block.parts == 0 && block.unseen.packets > 0.0)
    }

    /// What a message that passes every block would have waited, on average, for single packets.
    pub fn unseen_wait(&self) -> f64 {
        let wait = |BlockResult { unseen, transit, .. }: &BlockResult| {
            (unseen.waits + unseen.contested * transit.max) / unseen.packets
        };
        self.blocks().map(|(_, block)| wait(block)).sum()
    }

    pub fn unseen_tail(&self) -> f64 {
        TAIL * self.unseen_wait()
    }

    /// The share of such messages that would have been lost for want of a place.
    pub fn unseen_loss(&self) -> f64 {
        self.blocks()
            .map(|(_, it)| (it.unseen.lost + it.unseen.contested) / it.unseen.packets)
            .sum::<f64>()
            .min(1.0)
    }
}
