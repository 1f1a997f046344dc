//! Looks for the fraction of minimum aberration: the fewest words of three letters in its defining
//! relation, then the fewest of four, and so on.
//!
//! A design is a list of columns, each a mask of the base columns whose product it is. A word is a
//! set of columns whose masks cancel.

use itertools::Itertools;

/// Longer words alias nothing that an experiment estimates.
const LONGEST_WORD: usize = 8;
/// The search keeps as many designs at each size as this much work allows.
const EFFORT: usize = 1 << 18;

/// The number of words of each length, from one letter.
type Pattern = [u128; LONGEST_WORD];

#[derive(Clone)]
struct Fraction {
    columns: Vec<usize>,
    pattern: Pattern,
    /// For each mask, how many sets of 0, 1, 2 and more columns have it as their product.
    ways: Vec<Pattern>,
}

impl Fraction {
    fn of(columns: &[usize], runs: usize) -> Self {
        let mut ways = vec![Pattern::default(); runs];
        ways[0][0] = 1;
        let empty = Self { columns: Vec::new(), pattern: Pattern::default(), ways };
        columns.iter().fold(empty, |fraction, &column| fraction.with(column))
    }

    fn pattern_with(&self, column: usize) -> Pattern {
        std::array::from_fn(|size| self.pattern[size] + self.ways[column][size])
    }

    fn with(&self, column: usize) -> Self {
        let ways = |mask: usize| {
            let with_it =
                |size: usize| size.checked_sub(1).map_or(0, |less| self.ways[mask ^ column][less]);
            std::array::from_fn(|size| self.ways[mask][size] + with_it(size))
        };
        Self {
            columns: [&self.columns[..], &[column]].concat(),
            pattern: self.pattern_with(column),
            ways: (0..self.ways.len()).map(ways).collect(),
        }
    }

    /// Adds columns from `pool` one at a time, and keeps the best designs of each size.
    fn grown(self, count: usize, pool: &[usize]) -> Option<Self> {
        let width = (EFFORT / (count * self.ways.len())).clamp(1, 200);
        let mut kept = vec![self];
        for _ in kept[0].columns.len()..count {
            let choices = kept.iter().enumerate().cartesian_product(pool);
            let choices = choices.map(|((at, it), &column)| (it.pattern_with(column), at, column));
            let best = choices.sorted().dedup_by(|one, other| one.0 == other.0).take(width);
            kept = best.map(|(_, at, column)| kept[at].with(column)).collect();
        }
        kept.into_iter().next()
    }
}

/// The best design found with as many columns as `known`, which stands unless one is better.
pub fn least(known: &[usize], runs: usize) -> Vec<usize> {
    let base: Vec<_> = (0..runs.ilog2()).map(|bit| 1 << bit).collect();
    let all: Vec<_> = (1..runs).collect();
    // The masks with an odd number of bits have no word of three letters, however many are taken.
    let odd: Vec<_> = all.iter().copied().filter(|mask| mask.count_ones() % 2 == 1).collect();
    let last = if known.len() > odd.len() { (&odd, &all) } else { (&base, &odd) };
    let found = [(&base, &all), last]
        .map(|(start, pool)| Fraction::of(start, runs).grown(known.len(), pool));
    let candidates = [Fraction::of(known, runs)].into_iter().chain(found.into_iter().flatten());
    candidates.min_by_key(|it| it.pattern).map_or_else(Vec::new, |best| best.columns)
}

#[cfg(test)]
mod tests {
    use super::super::two_level::least_aliased;
    use itertools::Itertools;

    #[test]
    fn fractions_have_the_words_of_the_known_best_designs() {
        for (count, runs, words) in [
            (9, 16, [4, 14, 8]),
            (12, 16, [16, 39, 48]),
            (7, 32, [0, 1, 2]),
            (9, 32, [0, 6, 8]),
            (10, 32, [0, 10, 16]),
            (11, 32, [0, 25, 0]),
            (9, 64, [0, 1, 4]),
            (10, 64, [0, 2, 8]),
            (11, 64, [0, 4, 14]),
            (12, 64, [0, 6, 24]),
            (13, 64, [0, 14, 28]),
            (20, 64, [0, 125, 256]),
        ] {
            let rows = least_aliased(count, Some(runs)).unwrap();
            let is_word = |set: &Vec<usize>| {
                rows.iter().map(|row| set.iter().filter(|&&at| row[at]).count() % 2).all_equal()
            };
            let found =
                [3, 4, 5].map(|length| (0..count).combinations(length).filter(is_word).count());
            assert_eq!(found, words, "{count} in {runs}");
        }
    }
}
