//! The resources that an activity takes.

use std::collections::{HashMap, HashSet};

use super::names::Names;
use crate::compile::values::{self, Wanted};
use crate::deck::{Problems, Value, Word};
use crate::expr::{Scalar, Scope};
use crate::model::{Block, Kind, Limits, Mechanism, Setting, Term, Use, Varies};

/// Reads triplets of resource, quantity and time. `owner` is the composite that the block is in.
pub fn read(
    value: &Value,
    names: &Names,
    owner: Option<&Block>,
    scope: &Scope,
    problems: &mut Problems,
) -> Option<Vec<Use>> {
    let leaves = value.leaves();
    if leaves.iter().any(|leaf| matches!(leaf, Value::Broken(_))) {
        return None;
    }
    let is_ragged = |item: &&Value| matches!(item, Value::List(parts, _) if parts.len() != 3);
    let ragged = value.items().iter().find(is_ragged);
    if ragged.is_some() || !leaves.len().is_multiple_of(3) {
        let fix = "give resource, quantity and time, as in `uses = [[\"cpu\", 1, \"20 ms\"]]` or `USES='cpu',1,'20 ms'`";
        problems.error(&ragged.unwrap_or(value).span(), "these values do not make triplets", fix);
        return None;
    }
    let wanted = |name, kind| Wanted { name, limits: Limits::of(kind), varies: Varies::ByMessage };
    let triplet = |parts: &[&Value]| {
        let word = parts[0].word(problems);
        let mut own = |word| names.require_a(Mechanism::Resource, word, problems);
        let resource = word.and_then(|word| handed_down(word, owner).or_else(|| own(word)));
        let quantity = wanted("quantity", Kind::Count).one(parts[1], scope, problems);
        let time = wanted("time", Kind::Time).one(parts[2], scope, problems);
        let span = parts[0].span();
        Some(Use { resource: resource?, quantity: quantity?, time: Term::Time(time?), span })
    };
    values::all(leaves.chunks_exact(3).map(triplet))
}

/// The resource of the composite's parameter that `word` names, if it names one.
fn handed_down(word: &Word, owner: Option<&Block>) -> Option<usize> {
    let name = word.text.to_lowercase();
    owner?.element.parameters.get(&name).filter(|outer| outer.of == Some(Mechanism::Resource))?;
    owner?.reference(&name)
}

/// The resources that a block takes, from whichever of its parameters name them.
pub fn of(block: &Block) -> Vec<Use> {
    if block.mechanism() != Mechanism::Activity {
        return Vec::new();
    }
    let mut uses =
        if let Setting::Uses(uses) = block.setting("uses") { uses.clone() } else { Vec::new() };
    let scalar = |name| block.quantity(name).map(|(scalar, _)| scalar.clone());
    if let (Some(resource), Some(instructions)) = (block.reference("cpu"), scalar("instructions")) {
        let time = Term::Instructions(instructions);
        let span = block.place("cpu").clone();
        uses.push(Use { resource, quantity: Scalar::number(1.0), time, span });
    }
    if let (Some(resource), Some(quantity)) = (block.reference("resource"), scalar("quantity")) {
        let span = block.place("resource").clone();
        uses.push(Use { resource, quantity, time: Term::UntilReleased, span });
    }
    uses
}

/// Refuses a resource that a block names twice, or asks for more units than it can ever have.
pub fn check(blocks: &[Option<Block>], problems: &mut Problems) {
    let pins = blocks.iter().flatten().flat_map(|block| &block.outputs).filter(|pin| pin.control);
    let staffed: HashSet<_> =
        pins.flat_map(|pin| &pin.wires).filter(|to| to.pin == 0).map(|to| to.block).collect();
    for block in blocks.iter().flatten() {
        let mut places = HashMap::new();
        for used in &block.uses {
            let Some(resource) = &blocks[used.resource] else { continue };
            if let Some(first) = places.insert(used.resource, &used.span) {
                problems.repeated(&used.span, first, &format!("resource `{}`", resource.name));
            }
            let units = resource.number("units");
            let quantity = used.quantity.constant().unwrap_or_default();
            let is_fixed = !staffed.contains(&used.resource)
                && !matches!(resource.setting("units"), Setting::Broken);
            if is_fixed && quantity > units {
                let name = &resource.name;
                let span = if block.owner.is_some() { &block.span } else { &used.span };
                let cause =
                    format!("this asks for {quantity} units of `{name}`, which has {units}");
                problems.error(span, cause, "ask for fewer, or raise the resource's `units`");
            }
        }
    }
}
