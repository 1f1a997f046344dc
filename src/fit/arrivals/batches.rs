//! Arrivals that come several at a moment.

use itertools::Itertools;

use crate::fit::expression::figure;
use crate::fit::moments::mean;

/// A longer list of sizes would be no line to paste.
const MOST_SIZES: usize = 12;

/// The sizes of batches, as a generator's `batch` draws them.
pub struct Batches {
    pub sizes: Vec<f64>,
    pub shares: Vec<f64>,
    pub mean: f64,
}

impl Batches {
    /// There are batches only if more arrivals share a time stamp than its `step` explains. They
    /// must span some time.
    pub fn find(times: &[f64], step: f64) -> Option<Self> {
        let sizes: Vec<_> = times.chunk_by(|a, b| a == b).map(|same| same.len() as f64).collect();
        let mut gaps: Vec<_> =
            times.windows(2).map(|pair| pair[1] - pair[0]).filter(|&gap| gap > 0.0).collect();
        // The median is that of the busy spells, where stamps tie by chance. A mean would count
        // nights.
        let middle = gaps.len() / 2;
        let steps_apart = *gaps.select_nth_unstable_by(middle, f64::total_cmp).1 / step;
        // Poisson arrivals with a median gap of 7 steps have 5% tied. The rest allows for bursts.
        let is_batched = steps_apart >= 5.0 && tied_share(times) > 0.02 + 1.4 / steps_apart;
        is_batched.then(|| Self::of(&sizes))
    }

    fn of(sizes: &[f64]) -> Self {
        let mut classes = classes_by(sizes, |size| size as u64);
        if classes.len() > MOST_SIZES {
            // Sizes within a factor of √2 are listed as one, at their mean.
            classes = classes_by(sizes, |size| (2.0 * size.log2()) as u64);
        }
        Self {
            sizes: classes.iter().map(|class| mean(class).round()).collect(),
            shares: classes.iter().map(|class| class.len() as f64 / sizes.len() as f64).collect(),
            mean: mean(sizes),
        }
    }

    pub fn expression(&self) -> String {
        if let [size] = self.sizes[..] {
            return size.to_string();
        }
        let shares = self.shares.iter().map(|&share| figure(share, None)).join(", ");
        format!("discrete([{}], [{shares}])", self.sizes.iter().join(", "))
    }
}

/// The share of arrivals that have the stamp of the one before.
pub fn tied_share(times: &[f64]) -> f64 {
    times.windows(2).filter(|pair| pair[0] == pair[1]).count() as f64 / times.len() as f64
}

fn classes_by(sizes: &[f64], key: impl Fn(f64) -> u64) -> Vec<Vec<f64>> {
    let classes = sizes.iter().copied().into_group_map_by(|&size| key(size));
    classes.into_iter().sorted_by_key(|&(key, _)| key).map(|(_, class)| class).collect()
}
