//! What a THRUOT found.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use crate::stats::{Bucket, Estimate, Goal, Lag, Meter, Percentile, Rule, Shape, Summary};
use crate::text::thousands::count;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Measure {
    pub rule: Rule,
    /// Missing when there are no samples.
    pub mean: Option<f64>,
    pub variance: Option<f64>,
    /// Of the mean, even when the precision is asked of a percentile.
    pub half_width: Option<f64>,
    pub confidence: f64,
    pub samples: u64,
    pub discarded: u64,
    pub required: Option<u64>,
    /// Missing when no precision was asked for.
    pub converged: Option<bool>,
    /// Whether the run was long enough for `half_width` to be believed.
    pub trusted: bool,
    /// False when batch means contradict the interval of rule `classic` or `sts`.
    pub upheld: bool,
    /// The half-width that was asked for.
    pub allowed: Option<f64>,
    /// The percentile of which the precision was asked, if it was not asked of the mean.
    pub percentile: Option<f64>,
    /// Under keys such as `p99`.
    pub percentiles: IndexMap<String, Percentile>,
    /// The THRUSTs whose stamps were read.
    pub from: Vec<String>,
    /// How many transit times `transit` covers: all those after the deck's warm-up.
    pub messages: u64,
    pub transit: Summary,
    pub looks: Vec<Estimate>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub lags: Vec<Lag>,
    /// With replications, that of the first.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shape: Option<Shape>,
    /// The histogram of the samples that were kept.
    #[serde(skip)]
    pub buckets: Vec<Bucket>,
    /// How far a record's level rises from its start to its end, if that is beyond chance.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub trend: Option<f64>,
    /// Why an interval is missing or not to be trusted, where more than the samples tell that.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub caveat: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unfinished: Option<Unfinished>,
    /// The same transit times by class, with no precision asked.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub classes: IndexMap<String, Measure>,
    /// Where the time went, by block. The parts add up to `transit.mean`; past 1,024 messages, how
    /// they divide it is estimated from a sample of some thousands.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub spent: IndexMap<String, Spent>,
}

/// The stamped messages that were on their way to a THRUOT when the run ended.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Unfinished {
    pub messages: f64,
    /// The sum of their ages, and the greatest.
    pub ages: f64,
    pub oldest: f64,
    /// Where the oldest was.
    pub block: String,
    /// How much higher the mean would be with them, if its interval does not hide that.
    pub bias: f64,
    /// They bias the figure that was asked for by a fair part of its precision.
    #[serde(skip)]
    pub is_telling: bool,
}

impl Unfinished {
    pub fn add(&mut self, other: Self) {
        self.messages += other.messages;
        self.ages += other.ages;
        if other.oldest >= self.oldest {
            self.oldest = other.oldest;
            self.block = other.block;
        }
    }
}

/// Seconds in one block, as a mean over all the messages of a measure.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Spent {
    pub waiting: f64,
    pub service: f64,
}

impl Measure {
    /// Where nothing `is_random`, equal samples are exact however few they are.
    pub fn of(meter: &Meter, further_percentiles: &[f64], is_random: bool) -> Self {
        let meter = meter.settled();
        let (goal, transit, mut estimate) = (meter.goal(), meter.summary(), meter.estimate());
        let mut shares = vec![0.5, 0.95, 0.99];
        shares.extend(goal.percentile.iter().chain(further_percentiles));
        shares.sort_by(f64::total_cmp);
        shares.dedup();
        let mut percentiles = meter.percentiles(&estimate, &shares);
        if estimate.samples > 0
            && !is_random
            && transit.max - transit.min <= 1e-9 * transit.max.abs()
        {
            let exact = Percentile::even(transit.mean, Some(0.0), true);
            percentiles.fill(exact);
            let (required, percentile) = (Some(goal.minimum), estimate.percentile.map(|_| exact));
            estimate =
                Estimate { half_width: Some(0.0), trusted: true, required, percentile, ..estimate };
        }
        let buckets = meter.buckets(estimate.discarded);
        Self {
            upheld: meter.is_upheld(&estimate),
            percentiles: shares.into_iter().map(Self::percentile_key).zip(percentiles).collect(),
            messages: estimate.samples,
            transit,
            looks: meter.history(),
            lags: meter.lags(),
            shape: meter.shape(&estimate, &buckets),
            buckets,
            ..Self::plain(goal, &estimate)
        }
    }

    /// The count, the summary and the histogram of all the samples, with no estimate.
    pub fn totals_of(meter: &Meter) -> Self {
        let meter = meter.settled();
        Self {
            messages: meter.samples(),
            transit: meter.summary(),
            buckets: meter.buckets(0),
            ..Self::plain(meter.goal(), &Estimate::default())
        }
    }

    /// The part that follows from an estimate alone.
    pub fn plain(goal: &Goal, estimate: &Estimate) -> Self {
        let (asks, has_samples) = (goal.rule != Rule::None, estimate.samples > 0);
        Self {
            rule: goal.rule,
            mean: has_samples.then_some(estimate.mean),
            variance: has_samples.then_some(estimate.variance),
            half_width: estimate.half_width,
            confidence: goal.confidence,
            samples: estimate.samples,
            discarded: estimate.discarded,
            required: estimate.required.filter(|_| asks && has_samples),
            converged: asks.then(|| estimate.meets(goal)),
            trusted: estimate.trusted,
            upheld: true,
            allowed: (asks && has_samples).then(|| goal.allowance(estimate.target().value)),
            percentile: goal.percentile,
            percentiles: IndexMap::new(),
            from: Vec::new(),
            messages: 0,
            transit: Summary::default(),
            looks: Vec::new(),
            lags: Vec::new(),
            shape: None,
            buckets: Vec::new(),
            trend: estimate.trend,
            caveat: None,
            unfinished: None,
            classes: IndexMap::new(),
            spent: IndexMap::new(),
        }
    }

    pub fn percentile_key(share: f64) -> String {
        format!("p{}", (share * 1e10).round() / 1e8)
    }

    /// The share that a key such as `p99` stands for.
    pub fn share_of(key: &str) -> Option<f64> {
        Some(key.strip_prefix('p')?.parse::<f64>().ok()? / 100.0)
    }

    pub fn of_mean(&self) -> Option<Percentile> {
        Some(Percentile::even(self.mean?, self.half_width, self.trusted))
    }

    /// The figure of which the precision was asked.
    pub fn target(&self) -> Option<Percentile> {
        match self.percentile {
            Some(share) => self.percentiles.get(&Self::percentile_key(share)).copied(),
            None => self.of_mean(),
        }
    }

    /// For a model that has no steady state, and so nothing for an interval to hold.
    pub fn withdraw_intervals(&mut self) {
        (self.half_width, self.trusted, self.required) = (None, false, None);
        self.converged = self.converged.map(|_| false);
        self.classes.values_mut().for_each(Self::withdraw_intervals);
        for percentile in self.percentiles.values_mut() {
            *percentile = Percentile::even(percentile.value, None, false);
        }
    }

    /// The warning for a measure that has no figures.
    pub fn lack_of_samples(&self, name: &str) -> Option<String> {
        let cause = match self.samples {
            0 => "no message with a THRUST's stamp reached it",
            _ => "all its messages came during the warm-up",
        };
        self.mean.is_none().then(|| format!("`{name}` measured nothing: {cause}."))
    }

    /// What the user should know of this measure. `remedy` says how to get more samples.
    pub fn warning(&self, name: &str, remedy: &str) -> Option<String> {
        if self.caveat.is_some() {
            return self.caveat.clone();
        }
        if let Some(trend) = self.trend {
            let way = if trend > 0.0 { "rises" } else { "falls" };
            return Some(format!(
                "`{name}` has a trend: its level {way} by {:.3} standard deviations from its first sample to its last. \
                 So it has no one mean, and gets no interval. Analyze a steady part of it, or find what changed.",
                trend.abs() / self.variance?.sqrt()
            ));
        }
        let need = match self.required.filter(|&required| required > self.samples) {
            Some(required) if self.target()?.trusted => format!("needs about {}", count(required)),
            Some(required) => format!("needs {} or more", count(required)),
            None => "needs more".to_owned(),
        };
        match (self.converged, self.upheld) {
            (Some(false), _) => Some(format!(
                "`{name}` did not reach its precision: it has {} samples and {need}. {remedy}",
                count(self.samples)
            )),
            (_, false) => Some(format!(
                "Do not trust the interval of `{name}`. Its rule was satisfied, but the batched check on the same {} \
                 samples disagrees: they are too few, or correlated further than that rule looks. Use rule `batched`, the default.",
                count(self.samples)
            )),
            _ => None,
        }
    }
}
