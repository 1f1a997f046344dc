//! Which THRUOTs must be satisfied for a run to stop.

use crate::model::Model;

/// The run stops when `needed` of these THRUOTs are satisfied.
pub struct Condition {
    pub thruots: Vec<usize>,
    pub needed: usize,
}

/// One condition for each shutdown THRUOT, or else one that all are satisfied.
pub fn conditions(model: &Model) -> Vec<Condition> {
    let asks = |index: &usize| model.blocks[*index].asks_precision();
    let mut conditions = Vec::new();
    for block in model.blocks.iter().filter(|block| block.mechanism() == "thruot") {
        let thruots: Vec<_> =
            block.wires_into("satisfied").iter().map(|wire| wire.block).filter(asks).collect();
        // A THRUOT under rule `none` is never satisfied, so it is not waited for.
        let needed = (block.number("stop_count") as usize).min(thruots.len());
        conditions.extend((needed > 0).then_some(Condition { thruots, needed }));
    }
    let thruots: Vec<_> = (0..model.blocks.len()).filter(asks).collect();
    if conditions.is_empty() && !thruots.is_empty() {
        conditions.push(Condition { needed: thruots.len(), thruots });
    }
    conditions
}
