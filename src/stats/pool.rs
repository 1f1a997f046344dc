//! The percentiles of all the messages of independent runs.
//!
//! The runs' histograms are added, and the percentile is read from the sum. The share of each run
//! that lies above that value is then an observation like any other, and its interval is read back
//! through the sum.

use super::{Bucket, Order, Percentile, Ratio, Replicates, critical};

/// Neighbouring runs merge into groups, so that memory does not grow with their number.
const MOST_GROUPS: usize = 128;
const MOST_BUCKETS: usize = 4096;

/// The histograms of runs, in groups of equal numbers of runs. The last group may have fewer.
#[derive(Debug, Clone, Default)]
pub struct Pool {
    groups: Vec<Vec<Bucket>>,
    runs: u64,
    /// A group has 2 to this power of runs.
    doublings: u32,
}

impl Pool {
    pub fn add(&mut self, run: &[Bucket]) {
        if run.is_empty() {
            return;
        }
        if self.runs == (MOST_GROUPS as u64) << self.doublings {
            self.groups = self.groups.chunks(2).map(|pair| sum(&[&pair[0], &pair[1]])).collect();
            self.doublings += 1;
        }
        match self.groups.get_mut((self.runs >> self.doublings) as usize) {
            Some(open) => *open = sum(&[open, run]),
            None => self.groups.push(run.to_vec()),
        }
        self.runs += 1;
    }

    /// The histogram of all the runs.
    pub fn buckets(&self) -> Vec<Bucket> {
        sum(&self.groups.iter().map(Vec::as_slice).collect::<Vec<_>>())
    }

    /// There is none before the first message.
    pub fn percentile(&self, share: f64, confidence: f64) -> Option<Percentile> {
        let groups: Vec<_> = self.groups.iter().map(Vec::as_slice).collect();
        Some(Tail::of(&groups, share)?.percentile(confidence))
    }
}

/// One percentile of several runs, with what each of them did to it.
#[derive(Debug, Clone)]
pub struct Tail {
    buckets: Vec<Bucket>,
    share: f64,
    /// The influence of each run on the share of the messages that lies above the percentile.
    influences: Vec<f64>,
    spread: Replicates,
}

impl Tail {
    /// There is none if no run has a message.
    pub fn of(runs: &[&[Bucket]], share: f64) -> Option<Self> {
        let buckets = Some(sum(runs)).filter(|buckets| !buckets.is_empty())?;
        let value = Order::of(&buckets).value_at(share);
        let influences = |counts_ties: bool| -> Vec<f64> {
            let shares: Vec<_> = runs.iter().map(|run| above(run, value, counts_ties)).collect();
            let ratio: Ratio = shares.iter().copied().collect();
            shares.iter().map(|&(own, count)| ratio.influence(own, count, runs.len())).collect()
        };
        // A value that repeats has two edges, and the less certain of them counts.
        let [without, with] = [false, true].map(influences);
        let squares = |values: &[f64]| values.iter().map(|value| value * value).sum::<f64>();
        let influences = if squares(&with) > squares(&without) { with } else { without };
        let spread = influences.iter().copied().collect();
        Some(Self { buckets, share, influences, spread })
    }

    /// The histogram of all the runs.
    pub fn buckets(&self) -> &[Bucket] {
        &self.buckets
    }

    pub fn value(&self) -> f64 {
        Order::of(&self.buckets).value_at(self.share)
    }

    pub fn percentile(&self, confidence: f64) -> Percentile {
        let value = self.value();
        let runs = self.influences.len() as f64;
        if runs < 2.0 {
            return Percentile::even(value, None, false);
        }
        let error = (self.spread.tally.variance() / runs).sqrt();
        let range = self.buckets[self.buckets.len() - 1].high - self.buckets[0].low;
        // Times that differ only by the clock's rounding are equal.
        if range <= 1e-9 * value.abs() {
            return Percentile::even(value, Some(0.0), true);
        }
        let order = Order::of(&self.buckets);
        // Runs that all agree leave in doubt only its place within its bucket.
        if error < 1e-14 {
            let Bucket { low, high, .. } = self.buckets[order.locate(self.share).0];
            return Percentile::between(low, value, high);
        }
        let reach = error * critical::student(critical::upper(confidence), runs - 1.0);
        order.read_back(self.share, reach)
    }

    /// The influence of each run on the percentile. They are scaled so that, taken as observations,
    /// they give the larger side of its interval. Where it has none, they span all the messages.
    pub fn influences(&self, confidence: f64) -> Vec<f64> {
        let Percentile { value, half_width, .. } = self.percentile(confidence);
        let to_the_ends =
            || (value - self.buckets[0].low).max(self.buckets[self.buckets.len() - 1].high - value);
        let reach = self.spread.half_width(confidence).filter(|&reach| reach > 0.0);
        let slope = reach.map_or(0.0, |reach| half_width.unwrap_or_else(to_the_ends) / reach);
        self.influences.iter().map(|influence| slope * influence).collect()
    }
}

/// The share of a run's messages that lies above `value`, and how many it has in all.
fn above(run: &[Bucket], value: f64, counts_ties: bool) -> (f64, f64) {
    let mut above = 0.0;
    let mut all = 0.0;
    for &Bucket { low, high, count } in run {
        let part = if low < high {
            ((high - value) / (high - low)).clamp(0.0, 1.0)
        } else {
            f64::from(low > value || (counts_ties && low == value))
        };
        above += part * count as f64;
        all += count as f64;
    }
    (above / f64::max(all, 1.0), all)
}

/// Buckets that overlap become one. So do close neighbours, while there are too many.
fn sum(histograms: &[&[Bucket]]) -> Vec<Bucket> {
    let mut buckets = histograms.concat();
    buckets.sort_by(|a, b| a.low.total_cmp(&b.low));
    merge(&mut buckets, |last, next| next.low < last.high || next.high <= last.high);
    for bits in (0..=13).rev() {
        if buckets.len() > MOST_BUCKETS {
            // The sign, the exponent and `bits` of the fraction, as in a run's own histogram.
            let cell = |bucket: &Bucket| bucket.low.to_bits() >> (52 - bits);
            merge(&mut buckets, |last, next| cell(last) == cell(next));
        }
    }
    buckets.shrink_to_fit();
    buckets
}

fn merge(buckets: &mut Vec<Bucket>, belong_together: impl Fn(&Bucket, &Bucket) -> bool) {
    buckets.dedup_by(|next, last| {
        let is_merged = belong_together(last, next);
        if is_merged {
            last.high = last.high.max(next.high);
            last.count += next.count;
        }
        is_merged
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    fn repeated(value: f64, count: u64) -> Bucket {
        Bucket { low: value, high: value, count }
    }

    #[test]
    fn a_busy_run_decides_the_percentile() {
        // Two of the three runs have a median of 1, but 80 of the 100 messages took 5.
        let mut pool = Pool::default();
        for run in [repeated(1.0, 10), repeated(5.0, 80), repeated(1.0, 10)] {
            pool.add(&[run]);
        }
        assert_eq!(pool.percentile(0.5, 0.95).unwrap().value, 5.0);
    }

    #[test]
    fn runs_that_agree_know_a_percentile_only_to_its_bucket() {
        let run = [repeated(1.0, 10), Bucket { low: 5.0, high: 5.06, count: 11 }];
        let tail = Tail::of(&[&run, &run, &run], 0.75).unwrap();
        assert_eq!(tail.percentile(0.95).ends(), Some((5.0, 5.06)));
    }

    #[test]
    fn many_runs_of_one_message_take_bounded_room_and_give_the_binomial_interval() {
        // The fractions of multiples of √2 k² are spread evenly, and as if at random.
        let mut pool = Pool::default();
        for k in 0..40_000u32 {
            pool.add(&[repeated(1.0 + (f64::from(k).powi(2) * 2f64.sqrt()).fract(), 1)]);
        }
        let groups: Vec<_> = pool.groups.iter().map(Vec::as_slice).collect();
        assert!(groups.len() <= MOST_GROUPS && sum(&groups).len() <= MOST_BUCKETS);
        let median = pool.percentile(0.5, 0.95).unwrap();
        let binomial = 1.96 * (0.25f64 / 40_000.0).sqrt();
        assert!((median.value - 1.5).abs() < 2.0 * binomial, "{median:?}");
        assert!((median.half_width.unwrap() / binomial - 1.0).abs() < 0.3, "{median:?}");
    }
}
