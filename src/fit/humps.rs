//! Finds two humps: a range where values are sparse, with a denser range on either side.
//!
//! Ranges of every width are tried, since one hump may be a hundred times as wide as the other.

use super::sample::Sample;

/// The edges of the ranges are so many by rank, so many by size, and so many by logarithm.
const EDGES: u32 = 40;
/// A count is taken to be uncertain by this many sd. The false alarms in the manual follow from it.
const DOUBT: f64 = 2.5;
/// A valley has at most this share of the density of the lower hump.
const DEPTH: f64 = 0.8;
/// Each hump holds at least this share of the values, and this number.
const LEAST_SHARE: f64 = 0.005;
const FEWEST: f64 = 8.0;

/// The values on either side of a valley.
#[derive(Debug, Clone, Copy)]
pub struct Humps {
    pub lower_median: f64,
    pub upper_median: f64,
    pub upper_share: f64,
}

pub fn find(sample: &Sample) -> Option<Humps> {
    let edges = edges(sample);
    let below: Vec<_> =
        edges.iter().map(|edge| sample.sorted.partition_point(|value| value < edge)).collect();
    // A narrower range could be the space between two rounded values.
    let least_width = 0.1 * sample.spread();
    let pairs = (0..edges.len()).flat_map(|to| (0..to).map(move |from| (from, to)));
    let ranges: Vec<_> =
        pairs.filter(|&(from, to)| edges[to] - edges[from] > least_width).collect();
    // The square root of a Poisson count has an sd of a half.
    let density = |from: usize, to: usize, doubt: f64| {
        let root = ((below[to] - below[from]) as f64 + 0.375).sqrt() + doubt / 2.0;
        root.max(0.0).powi(2) / (edges[to] - edges[from])
    };

    // These are the highest densities that are sure to lie before each edge, and after it.
    let mut before = vec![0.0; edges.len()];
    let mut after = vec![0.0; edges.len()];
    for &(from, to) in &ranges {
        if (below[to] - below[from]) as f64 >= FEWEST.max(LEAST_SHARE * sample.count()) {
            before[to] = density(from, to, -DOUBT).max(before[to]);
            after[from] = density(from, to, -DOUBT).max(after[from]);
        }
    }
    for edge in 1..edges.len() {
        before[edge] = before[edge].max(before[edge - 1]);
        let mirrored = edges.len() - 1 - edge;
        after[mirrored] = after[mirrored].max(after[mirrored + 1]);
    }

    let depth =
        |&(from, to): &(usize, usize)| density(from, to, DOUBT) / before[from].min(after[to]);
    let valleys = ranges.iter().filter(|range| depth(range) < DEPTH);
    let &(from, to) = valleys.min_by(|a, b| depth(a).total_cmp(&depth(b)))?;
    let lower_share = (below[from] + below[to]) as f64 / 2.0 / sample.count();
    Some(Humps {
        lower_median: sample.quantile(lower_share / 2.0),
        upper_median: sample.quantile((1.0 + lower_share) / 2.0),
        upper_share: 1.0 - lower_share,
    })
}

fn edges(sample: &Sample) -> Vec<f64> {
    let low = sample.quantile(LEAST_SHARE / 2.0);
    let high = sample.quantile(1.0 - LEAST_SHARE / 2.0);
    let mut edges = vec![sample.max() + sample.step.max(0.1 * sample.spread())];
    for place in 0..=EDGES {
        let share = f64::from(place) / f64::from(EDGES);
        edges.push(sample.quantile(share));
        edges.push(low + share * (high - low));
        if low > 0.0 {
            edges.push(low * (high / low).powf(share));
        }
    }
    // Between two rounded values, an edge gives each range the width that its values came from.
    if sample.step > 0.0 {
        for edge in &mut edges {
            *edge = ((*edge / sample.step).round() - 0.5) * sample.step;
        }
    }
    edges.sort_by(f64::total_cmp);
    edges.dedup();
    edges
}
