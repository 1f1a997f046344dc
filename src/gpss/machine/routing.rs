//! The blocks that choose a transaction's way, or an entity for it.

use super::chains::Way;
use super::state::{Moved, Mover, refuse};
use super::values::Reading;
use crate::engine::MessageId;
use crate::gpss::program::{Action, Address, Search, Test, Wanted, holds};

impl Mover<'_> {
    /// Where a block sends the transaction, if not to the next.
    pub fn route(
        &mut self,
        id: MessageId,
        by: &Action,
        reading: &mut Reading,
    ) -> Moved<Option<Way>> {
        let to = match by {
            Action::Both([first, second]) => {
                let (first, second) = (self.slot(first, reading)?, self.slot(second, reading)?);
                return Ok(Some(Way { first, step: second as isize - first as isize, count: 2 }));
            }
            Action::All(ways) => {
                let first = self.slot(&ways[0], reading)?;
                let step =
                    ways.get(1).and_then(Address::slot).map_or(0, |second| second - first) as isize;
                return Ok(Some(Way { first, step, count: ways.len() }));
            }
            Action::Pick(ways) => &ways[(self.uniform(reading) * ways.len() as f64) as usize],
            Action::IfDelayed(ways) => {
                &ways[usize::from(std::mem::take(&mut self.state.transaction(id).was_delayed))]
            }
            Action::Call { to, parameter } => {
                let slot = self.slot(parameter, reading)?;
                *self.cell(id, parameter.kind, slot)? =
                    self.state.transaction(id).block as f64 + 1.0;
                to
            }
            Action::Search(search) => {
                let found = self.search(search, reading)?;
                let slot = self.slot(&search.result, reading)?;
                *self.cell(id, search.result.kind, slot)? = found as f64;
                let Some(to) = search.otherwise.as_ref().filter(|_| found == 0) else {
                    return Ok(None);
                };
                to
            }
            Action::Transfer(to) => to,
            Action::Chance { share, is_per_thousand, ways } => {
                let share =
                    self.value(share, self.is_whole() && share.constant().is_none(), reading)?;
                let chance = if *is_per_thousand || share >= 1.0 { share / 1000.0 } else { share };
                if !(0.0..=1.0).contains(&chance) {
                    let cause = format!("the chance comes to {share} in a thousand");
                    return refuse(cause, "keep it from 0 to 1000");
                }
                &ways[usize::from(self.uniform(reading) < chance)]
            }
            Action::Loop { counter, back } => {
                let slot = self.slot(counter, reading)?;
                let left = self.cell(id, counter.kind, slot)?;
                *left -= 1.0;
                match *left {
                    0.0 => return Ok(None),
                    left @ ..0.0 => {
                        let what = self.state.directory.describe(counter.kind, slot);
                        let cause = format!("LOOP counts down {what}, which is {}", left + 1.0);
                        let fix = "ASSIGN it a whole number, 1 or more, before the loop";
                        return refuse(cause, fix);
                    }
                    _ => back,
                }
            }
            Action::Test(test, Some(to)) if !self.holds(test, reading)? => to,
            _ => return Ok(None),
        };
        Ok(Some(Way::to(self.slot(to, reading)?)))
    }

    pub fn holds(&mut self, test: &Test, reading: &mut Reading) -> Moved<bool> {
        let Test { holds_if, sides } = test;
        let (left, right) = (self.operand(&sides[0], reading)?, self.operand(&sides[1], reading)?);
        Ok(holds(*holds_if, left, right))
    }

    /// How many entities are as wanted, or the number of the first, or 0 if none is.
    fn search(&mut self, search: &Search, reading: &mut Reading) -> Moved<u64> {
        let Search { range, attribute: (attribute, kind), wanted, counts, .. } = search;
        let (first, last) = (self.amount(&range[0], reading)?, self.amount(&range[1], reading)?);
        let reference = match wanted {
            Wanted::Related(_, term) => self.operand(term, reading)?,
            _ => 0.0,
        };
        let (mut found, mut best) = (0, f64::INFINITY);
        for number in first..=last {
            let slot = self.numbered(*kind, number as f64)?;
            let value = self.attribute_as(self.is_whole(), (*attribute, *kind), slot, reading)?;
            self.state.effort.spent += 1;
            match wanted {
                Wanted::Related(relation, _) if !holds(*relation, value, reference) => {}
                Wanted::Related(..) if *counts => found += 1,
                Wanted::Related(..) => return Ok(number),
                Wanted::Least if value < best => (found, best) = (number, value),
                Wanted::Greatest if -value < best => (found, best) = (number, -value),
                Wanted::Least | Wanted::Greatest => {}
            }
        }
        Ok(found)
    }
}
