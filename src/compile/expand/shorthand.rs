//! Writes out what a block says in short: `copies`, `when`, and `mtbf` with `mttr` and `crew`.

use std::borrow::Cow;
use std::collections::HashMap;

use super::arrays::Targets;
use super::{arguments, types};
use crate::compile::declare::library::Library;
use crate::compile::values::fixed;
use crate::deck::{Allowance, Block, Entry, Problem, Problems, Span, Value, Word};
use crate::expr::Scope;
use crate::model::{Element, Kind, Limits, Mechanism};
use crate::text::spelling::fold;
use crate::text::thousands;

/// A model may have this many blocks, with all its arrays and composites written out.
const MOST_BLOCKS: usize = 300_000;

/// Where a block comes from.
#[derive(Debug, Clone, Default)]
pub struct Origin {
    /// Its array's name and its index in it, from 1.
    pub copy: Option<(String, usize)>,
    /// Its `when` is false, so it stands as a plain wire.
    pub is_bypassed: bool,
}

/// Refuses a model that has come to `count` blocks at `span`, if that is too many.
pub fn check_count(count: usize, span: &Span, problems: &mut Problems) -> Option<()> {
    if count > MOST_BLOCKS {
        let cause =
            format!("this takes the model past {} blocks", thousands::count(MOST_BLOCKS as u64));
        problems.stop_at(Problem::at(span, cause, "use fewer copies, or fewer levels of elements"));
    }
    (count <= MOST_BLOCKS).then_some(())
}

/// The model has `before` blocks already. Gives nothing if these take it past a limit.
pub fn write_out<'a>(
    blocks: &'a [Block],
    scope: &Scope,
    library: &Library,
    before: usize,
    allowance: &Allowance,
    problems: &mut Problems,
) -> Option<(Vec<Cow<'a, Block>>, Vec<Origin>)> {
    let copies = Limits { least: 1.0, most: MOST_BLOCKS as f64, ..Limits::of(Kind::Count) };
    let mut counts = Vec::new();
    let mut arrays = HashMap::new();
    let mut total = 0;
    for block in blocks {
        // An array whose `copies` has an error is still an array, so that its names raise no more.
        let count = block.get("copies").map(|value| {
            fixed("copies", copies, value, scope, problems).map_or(1, |count| count as usize)
        });
        total += count.unwrap_or(1) * (1 + usize::from(block.get("mtbf").is_some()));
        check_count(before + total, &block.name.span, problems)?;
        allowance.spend(count.unwrap_or(1) * weight(block), &block.name.span, problems)?;
        if let Some(count) = count {
            arrays.insert(fold(&block.name.text), count);
        }
        counts.push(count);
    }
    let mut written = Vec::with_capacity(total);
    let mut origins = Vec::with_capacity(total);
    for (original, count) in blocks.iter().zip(counts) {
        for index in 1..=count.unwrap_or(1) {
            let mut scope = scope.inner();
            let mut block = Cow::Borrowed(original);
            let copy = count.map(|_| (original.name.text.clone(), index));
            if copy.is_some() {
                scope.define_number("index", index as f64);
                block.to_mut().name.text += &format!("[{index}]");
                block.to_mut().entries.retain(|entry| !entry.key.is("number"));
            }
            if !arrays.is_empty() {
                let copy = count.map(|count| (index, count));
                let targets = Targets { arrays: &arrays, scope: &scope, copy };
                targets.resolve(block.to_mut(), allowance, problems)?;
            }
            let is_bypassed = block.get("when").is_some_and(|when| {
                fixed("when", Limits::of(Kind::Flag), when, &scope, problems) == Some(0.0)
            });
            if is_bypassed {
                bypass(block.to_mut());
            }
            let outages = outages(&block, library, problems);
            origins.push(Origin { copy, is_bypassed });
            written.push(block);
            if let Some(outages) = outages {
                // It knows its copy's `index`, but is no member of the array.
                origins.push(Origin { copy: count.map(|_| (String::new(), index)), is_bypassed });
                written.push(Cow::Owned(outages));
            }
        }
    }
    Some((written, origins))
}

/// What each copy of a block counts for.
fn weight(block: &Block) -> usize {
    fn of(value: &Value) -> usize {
        match value {
            Value::Text(word) => Allowance::weight(&word.text),
            Value::List(items, _) => 1 + items.iter().map(of).sum::<usize>(),
            Value::Null(_) | Value::Broken(_) => 1,
        }
    }
    let entry = |entry: &Entry| Allowance::weight(&entry.key.text) - 1 + of(&entry.value);
    let words = block.kind.iter().chain([&block.name]).map(|word| Allowance::weight(&word.text));
    words.chain(block.entries.iter().map(entry)).sum()
}

/// Turns a block into an `assign` that sets nothing, and keeps only its first target.
fn bypass(block: &mut Block) {
    block.kind = block.kind.take().map(|kind| Word::new("assign", kind.span));
    block.entries.retain(|entry| entry.key.is("out") || entry.key.is("number"));
    for entry in block.entries.iter_mut().filter(|entry| entry.key.is("out")) {
        let first = entry.value.items().iter().take(1).cloned().collect();
        entry.value = Value::gather(first, entry.value.span());
    }
}

/// The block that makes this one fail, at exponential times.
fn outages(block: &Block, library: &Library, problems: &mut Problems) -> Option<Block> {
    let [mtbf, mttr] = ["mtbf", "mttr"].map(|key| block.get(key));
    let place = mtbf.or(mttr)?.span();
    let (element, _) = types::element_of(block.kind.as_ref()?, library, problems)?;
    if element.mechanism != Mechanism::Unknown && !arguments::can_fail(&element) {
        let cause = format!("a block of type `{}` cannot fail", element.name);
        problems.error(&place, cause, other_way_to_fail(&element));
        return None;
    }
    let Some((mtbf, mttr)) = mtbf.zip(mttr) else {
        let fix = "give the mean time between failures, and the mean time to repair";
        problems.error(&place, "a failure needs both `mtbf` and `mttr`", fix);
        return None;
    };
    let word = |text: String| Word::new(text, place.clone());
    let entry = |key: &str, value| Entry::new(word(key.to_owned()), Value::Text(value));
    let exponential =
        |mean: &Word| Word::new(format!("exponential({})", mean.text), mean.span.clone());
    let mut entries = vec![
        entry("uptime", exponential(mtbf.word(problems)?)),
        entry("repair", exponential(mttr.word(problems)?)),
        entry("out", word(format!("{}.down", block.name.text))),
    ];
    if let Some(crew) = block.get("crew").filter(|_| arguments::takes_a_crew(block, &element)) {
        entries.push(Entry::new(word("crew".to_owned()), crew.clone()));
    }
    let name = word(format!("{}.outages", block.name.text));
    Some(Block { name, kind: Some(word("outage".to_owned())), entries, damaged: false })
}

/// How to model the failures of an element that has no input `down`.
fn other_way_to_fail(element: &Element) -> &'static str {
    let names_a_resource = element.parameters.values().any(|it| it.of == Some(Mechanism::Resource));
    if names_a_resource {
        "give `mtbf` and `mttr` to the resource that it uses"
    } else if element.is_composite() && element.folder.is_some() {
        "give the element a control input `down`, which leads to the inner block that fails"
    } else if element.inputs.iter().chain(&element.outputs).any(|pin| !pin.control) {
        "send its messages through a `gate`, and give `mtbf` and `mttr` to that"
    } else {
        "remove `mtbf` and `mttr`; an `outage` block makes the signal of a failure"
    }
}
