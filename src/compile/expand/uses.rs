//! The resources that an activity takes.

use std::collections::{HashMap, HashSet};

use itertools::Itertools;

use super::names::Names;
use crate::compile::values::{self, Wanted};
use crate::deck::{Problems, Span, Value, Word};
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
    if value.leaves().iter().any(|leaf| matches!(leaf, Value::Broken(_))) {
        return None;
    }
    let leaves = flattened(value);
    let is_ragged = |item: &&Value| matches!(item, Value::List(parts, _) if parts.len() != 3);
    let ragged = value.items().iter().find(is_ragged);
    if ragged.is_some() || !leaves.len().is_multiple_of(3) {
        let fix = "give resource, quantity and time, as in `uses = [[\"cpu\", 1, \"20 ms\"]]` or `USES='cpu',1,'20 ms'`";
        problems.error(&ragged.unwrap_or(value).span(), "these values do not make triplets", fix);
        return None;
    }
    let wanted = |name, kind| Wanted { name, limits: Limits::of(kind), varies: Varies::ByMessage };
    let triplet = |parts: &[Value]| {
        let word = parts[0].word(problems);
        let mut own = |word| names.require_any(Mechanism::Resource, word, problems);
        let resources = word.and_then(|word| handed_down(word, owner).or_else(|| own(word)));
        let quantity = wanted("quantity", Kind::Count).one(&parts[1], scope, problems);
        let time = wanted("time", Kind::Time).one(&parts[2], scope, problems);
        let span = parts[0].span();
        any_of(&resources?, quantity?, Term::Time(time?), span)
    };
    values::all(leaves.chunks_exact(3).map(triplet))
}

/// The values of the triplets, in order. A list of resources in one becomes a text such as `a|b`,
/// which NAMELIST can say too.
pub fn flattened(value: &Value) -> Vec<Value> {
    let mut flat = Vec::new();
    for item in value.items() {
        let mut rest = item.items();
        if let [choices @ Value::List(..), _, _] = rest {
            let names = choices.leaves().into_iter().map(Value::to_expression).join("|");
            flat.push(Value::Text(Word::new(names, choices.span())));
            rest = &rest[1..];
        }
        flat.extend(rest.iter().flat_map(Value::leaves).cloned());
    }
    flat
}

fn any_of(resources: &[usize], quantity: Scalar, time: Term, span: Span) -> Option<Use> {
    let (&resource, others) = resources.split_first()?;
    Some(Use { resource, others: others.to_vec(), quantity, time, span })
}

/// The resources of the composite's parameter that `word` names, if it names one.
fn handed_down(word: &Word, owner: Option<&Block>) -> Option<Vec<usize>> {
    let name = word.text.to_lowercase();
    owner?.element.parameters.get(&name).filter(|outer| outer.of == Some(Mechanism::Resource))?;
    Some(owner?.references(&name).to_vec()).filter(|resources| !resources.is_empty())
}

/// The resources that a block takes, from whichever of its parameters name them.
pub fn of(block: &Block) -> Vec<Use> {
    let named = |name, quantity, time| {
        any_of(block.references(name), quantity, time, block.place(name).clone())
    };
    if block.mechanism() == Mechanism::Outage {
        // The outage draws the time of each repair itself.
        return Vec::from_iter(named("crew", Scalar::number(1.0), Term::Time(Scalar::number(0.0))));
    } else if block.mechanism() != Mechanism::Activity {
        return Vec::new();
    }
    let mut uses =
        if let Setting::Uses(uses) = block.setting("uses") { uses.clone() } else { Vec::new() };
    let scalar = |name| block.quantity(name).map(|(scalar, _)| scalar.clone());
    if let Some(instructions) = scalar("instructions") {
        uses.extend(named("cpu", Scalar::number(1.0), Term::Instructions(instructions)));
    }
    if let Some(quantity) = scalar("quantity") {
        uses.extend(named("resource", quantity, Term::UntilReleased));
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
        for (index, used) in
            block.uses.iter().flat_map(|used| used.resources().map(move |it| (it, used)))
        {
            let Some(resource) = &blocks[index] else { continue };
            if let Some(first) = places.insert(index, &used.span) {
                problems.repeated(&used.span, first, &format!("resource `{}`", resource.name));
            }
            let units = resource.number("units");
            let quantity = used.quantity.constant().unwrap_or_default();
            let is_fixed =
                !staffed.contains(&index) && !matches!(resource.setting("units"), Setting::Broken);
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
