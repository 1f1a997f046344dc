//! Finds the THRUOTs whose transit times have no finite mean or variance, from what the model draws.
//!
//! It claims only what is sure. A model in which it finds nothing may still have a heavy tail.

mod stays;
mod tail;
#[cfg(test)]
mod tests;
mod ways;

use std::collections::HashMap;
use std::sync::Arc;

use itertools::Itertools;

use crate::deck::Problem;
use crate::expr::{Distribution, Family, Formula, Variable};
use crate::model::{Block, Mechanism, Model, Role};
use stays::{Stay, stays};
use ways::{Cut, Ways};

/// Transit times whose variance is infinite, and perhaps their mean too.
#[derive(Debug, Clone, PartialEq)]
pub struct HeavyTail {
    pub thruot: usize,
    /// The block that draws from the heavy tail.
    pub block: usize,
    /// If this is false, the mean is not known to be infinite, but the variance is.
    pub lacks_mean: bool,
    /// A sentence for the user, without its capital and its full stop.
    pub cause: String,
}

/// At most one for each THRUOT, whether that asks for a mean or for a percentile.
pub fn heavy_tails(model: &Model) -> Vec<HeavyTail> {
    let is_pareto = |part: &Formula| {
        matches!(
            part,
            Formula::Draw(Distribution::Pareto(..)) | Formula::DrawWith(Family::Pareto, _)
        )
    };
    let formulas = model.blocks.iter().flat_map(Block::varying).map(|(_, it, _)| &it.formula);
    if !formulas.unique_by(|it| Arc::as_ptr(it)).any(|it| it.contains(is_pareto)) {
        return Vec::new();
    }
    let ways = Ways::of(model);
    let mut stays = stays(model, &ways);
    // A moment of order k is infinite if the index is k or less.
    stays.retain(|stay| stay.tail.index <= 2.0);
    stays.sort_by(|a, b| a.tail.index.total_cmp(&b.tail.index));

    let mut by_thrust = HashMap::new();
    let mut worst = vec![None; model.blocks.len()];
    for (number, place) in ways.places.iter().enumerate() {
        let block = &model.blocks[place.block];
        let is_of_its_class = !block.is_set("class")
            || place.message.known(Variable::Class) == Some(block.number("class"));
        if block.mechanism() == Mechanism::Thruot && block.role == Role::Plain && is_of_its_class {
            let from = block.reference("from");
            let met = by_thrust.entry(from).or_insert_with(|| met(model, &ways, &stays, from));
            worst[place.block] = [worst[place.block], met[number]].into_iter().flatten().min();
        }
    }
    let found = worst.into_iter().enumerate().filter_map(|(thruot, it)| Some((thruot, it?)));
    found.map(|(thruot, stay)| HeavyTail::new(model, thruot, &stays[stay])).collect()
}

/// For each place, the first of the `stays` that a message there may have had since its stamp.
///
/// The stamp is that of the THRUST `from`, or else of the last one passed.
fn met(model: &Model, ways: &Ways, stays: &[Stay], from: Option<usize>) -> Vec<Option<usize>> {
    let stamps = |place: usize| {
        let index = ways.places[place].block;
        let block = &model.blocks[index];
        block.mechanism() == Mechanism::Thrust
            && block.role == Role::Plain
            && from.is_none_or(|from| from == index)
    };
    let count = ways.places.len();
    let mut stamped = vec![None; count];
    spread(ways, (0..count).filter(|&place| stamps(place)).collect(), 0, &mut stamped, |_| true);

    let mut by_chance = vec![None; count];
    let mut by_traits = vec![None; count];
    for (number, stay) in stays.iter().enumerate().filter(|(_, it)| stamped[it.place].is_some()) {
        let is_carried = stay.tail.is_carried;
        let keeps = |place: usize| match ways.onward[place].1 {
            Cut::None => !stamps(place),
            Cut::Carried => !is_carried,
            Cut::All => false,
        };
        let marks = if is_carried { &mut by_traits } else { &mut by_chance };
        spread(ways, ways.onward[stay.place].0.clone(), number, marks, keeps);
    }
    by_chance.into_iter().zip(by_traits).map(|(a, b)| a.into_iter().chain(b).min()).collect()
}

/// Marks the places that follow the `pending` ones and have no mark yet.
fn spread(
    ways: &Ways,
    mut pending: Vec<usize>,
    mark: usize,
    marks: &mut [Option<usize>],
    goes_past: impl Fn(usize) -> bool,
) {
    while let Some(place) = pending.pop() {
        if marks[place].is_none() {
            marks[place] = Some(mark);
            if goes_past(place) {
                pending.extend(&ways.onward[place].0);
            }
        }
    }
}

impl HeavyTail {
    fn new(model: &Model, thruot: usize, stay: &Stay) -> Self {
        let name = |block: usize| &model.blocks[block].name;
        let Stay { tail, queue, .. } = *stay;
        let lacks_mean = tail.index <= 1.0;
        let lack = if lacks_mean { "no finite mean" } else { "no finite variance" };
        let mut cause = format!(
            "the transit times at `{}` have {lack}, because `{}` draws from a `pareto` of shape {}",
            name(thruot),
            name(tail.block),
            tail.shape as f32
        );
        if let Some(queue) = queue {
            cause += &format!(" and messages wait in `{}` behind its longest draws", name(queue));
        }
        Self { thruot, block: tail.block, lacks_mean, cause }
    }

    /// What the user can do about it, without a capital and a full stop.
    pub fn fix(&self, model: &Model) -> String {
        let outcome = if self.lacks_mean {
            "an average of them never settles"
        } else {
            "no interval for their mean can be trusted"
        };
        format!(
            "{outcome}, so ask for a percentile, as with `percentile = 0.99` in `{}`, or cut the tail off with `min`",
            model.blocks[self.thruot].name
        )
    }
}

/// A warning for each THRUOT that asks for the mean of a heavy tail.
pub fn tail_warnings(model: &Model) -> Vec<Problem> {
    const MOST_WARNINGS: usize = 10;
    let mut tails = heavy_tails(model);
    tails.retain(|tail| !model.blocks[tail.thruot].is_set("percentile"));
    let warning = |tail: &HeavyTail| {
        Problem::at(&model.blocks[tail.block].span, &tail.cause, tail.fix(model)).into_warning()
    };
    tails.iter().take(MOST_WARNINGS).map(warning).collect()
}
