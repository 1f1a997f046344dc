//! The history of a block's losses, in constant memory.

use super::Ticks;
use super::flow::Flow;
use crate::results::Cause;

/// When there are more, the spells closest in time are joined.
const MOST_SPELLS: usize = 32;

#[derive(Debug, Clone)]
pub struct Spell {
    pub cause: Cause,
    pub first: Ticks,
    pub last: Ticks,
    pub flow: Flow,
}

#[derive(Debug, Clone, Default)]
pub struct Losses {
    /// In order of their first loss.
    pub spells: Vec<Spell>,
    /// Losses no further apart than this belong to one spell.
    gap: Ticks,
}

impl Losses {
    pub fn add(&mut self, now: Ticks, flow: Flow, cause: &Cause) {
        let cause = cause.clone();
        self.join(Spell { cause, first: now, last: now, flow });
        while self.spells.len() > MOST_SPELLS {
            let gaps = self.spells.windows(2).map(|pair| pair[1].first - pair[0].last);
            self.coarsen(
                gaps.fold(f64::INFINITY, f64::min).max(2.0 * self.gap).max(f64::MIN_POSITIVE),
            );
        }
    }

    /// Joins the spells that are no more than `gap` apart.
    pub fn coarsen(&mut self, gap: Ticks) {
        self.gap = self.gap.max(gap);
        for spell in std::mem::take(&mut self.spells) {
            self.join(spell);
        }
    }

    fn join(&mut self, new: Spell) {
        match self.spells.iter_mut().rfind(|spell| spell.cause == new.cause) {
            Some(spell) if new.first - spell.last <= self.gap => {
                spell.last = new.last;
                spell.flow = spell.flow.plus(new.flow);
            }
            _ => self.spells.push(new),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bursts_of_loss_become_one_spell_each() {
        let mut losses = Losses::default();
        for burst in 0..5 {
            for step in 0..100 {
                let one = Flow { messages: 1, bits: 8.0 };
                losses.add(f64::from(1000 * burst + step), one, &Cause::QueueFull);
            }
        }
        let spells: Vec<_> =
            losses.spells.iter().map(|s| (s.first, s.last, s.flow.messages)).collect();
        assert_eq!(spells[4], (4000.0, 4099.0, 100));
        assert_eq!(spells.len(), 5);
    }
}
