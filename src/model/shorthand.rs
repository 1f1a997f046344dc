//! Writes out what a block says in short: `copies`, `when`, and `mtbf` with `mttr`.

use std::collections::HashMap;

use super::values::Wanted;
use super::{Kind, Limits, Varies};
use crate::deck::{Block, Entry, Problem, Problems, Value, Word};
use crate::expr::Scope;
use crate::spelling::fold;

/// In the whole model, with all arrays and composites written out.
pub const MOST_BLOCKS: usize = 300_000;

/// Where a block comes from.
#[derive(Debug, Clone, Default)]
pub struct Origin {
    /// Its array's name and its index in it, from 1.
    pub copy: Option<(String, usize)>,
    /// Its `when` is false, so it stands as a plain wire.
    pub is_bypassed: bool,
}

pub fn too_many_blocks(name: &Word) -> Problem {
    Problem::at(
        &name.span,
        format!("this takes the model past {MOST_BLOCKS} blocks"),
        "use fewer copies, or fewer levels of elements",
    )
}

/// `room` is the number of blocks that the model may still have.
pub fn write_out(
    blocks: &[Block],
    scope: &Scope,
    room: usize,
    problems: &mut Problems,
) -> (Vec<Block>, Vec<Origin>) {
    let copies = Limits { least: 1.0, most: MOST_BLOCKS as f64, ..Limits::of(Kind::Count) };
    let count = |block: &Block| {
        Some(fixed(block, "copies", copies, scope, problems)?.map_or(1, |count| count as usize))
    };
    let counts: Vec<_> = blocks.iter().map(count).collect();
    let arrays = blocks
        .iter()
        .zip(&counts)
        .filter_map(|(block, &count)| Some((fold(&block.name.text), count?)))
        .collect();
    let mut written = (Vec::with_capacity(blocks.len()), Vec::with_capacity(blocks.len()));
    for (block, count) in blocks.iter().zip(counts) {
        if written.0.len() + count.unwrap_or(1) > room {
            problems.add(too_many_blocks(&block.name));
            return Default::default();
        }
        for index in 1..=count.unwrap_or(1) {
            let (mut scope, mut block) = (scope.inner(), block.clone());
            let copy = count.map(|_| (block.name.text.clone(), index));
            if copy.is_some() {
                scope.define_number("index", index as f64);
                block.name.text += &format!("[{index}]");
                block.entries.retain(|entry| !entry.key.is("number"));
            }
            Targets { arrays: &arrays, scope: &scope, copy: count.map(|count| (index, count)) }
                .resolve(&mut block);
            let is_bypassed =
                fixed(&block, "when", Limits::of(Kind::Flag), &scope, problems) == Some(Some(0.0));
            if is_bypassed {
                bypass(&mut block);
            }
            let outages = outages(&block, problems);
            written.1.push(Origin { copy: copy.clone(), is_bypassed });
            written.1.extend(outages.iter().map(|_| Origin {
                copy: copy.clone().map(|(_, index)| (String::new(), index)),
                is_bypassed,
            }));
            written.0.extend([block].into_iter().chain(outages));
        }
    }
    written
}

/// The value of a key, if the block has it and if it is sound.
fn fixed(
    block: &Block,
    name: &str,
    limits: Limits,
    scope: &Scope,
    problems: &mut Problems,
) -> Option<Option<f64>> {
    let scalar =
        Wanted { name, limits, varies: Varies::Never }.one(block.get(name)?, scope, problems);
    Some(scalar.and_then(|scalar| scalar.constant()))
}

fn bypass(block: &mut Block) {
    block.kind.iter_mut().for_each(|kind| *kind = Word::new("assign", kind.span.clone()));
    block.entries.retain(|entry| entry.key.is("out") || entry.key.is("number"));
    for entry in block.entries.iter_mut().filter(|entry| entry.key.is("out")) {
        entry.value = Value::gather(
            entry.value.items().iter().take(1).cloned().collect(),
            entry.value.span(),
        );
    }
}

/// The block that makes this one fail, at exponential times.
fn outages(block: &Block, problems: &mut Problems) -> Option<Block> {
    let [mtbf, mttr] = ["mtbf", "mttr"].map(|key| block.get(key));
    let place = mtbf.or(mttr)?.span();
    let Some((mtbf, mttr)) = mtbf.zip(mttr) else {
        problems.error(
            &place,
            "a failure needs both `mtbf` and `mttr`",
            "give the mean time between failures, and the mean time to repair",
        );
        return None;
    };
    let word = |text: String| Word::new(text, place.clone());
    let entry = |key: &str, value| Entry::new(word(key.to_owned()), Value::Text(value));
    let exponential =
        |mean: &Word| Word::new(format!("exponential({})", mean.text), mean.span.clone());
    let entries = vec![
        entry("uptime", exponential(mtbf.word(problems)?)),
        entry("repair", exponential(mttr.word(problems)?)),
        entry("out", word(format!("{}.down", block.name.text))),
    ];
    Some(Block {
        name: word(format!("{}.outages", block.name.text)),
        kind: Some(word("outage".to_owned())),
        entries,
        damaged: false,
    })
}

/// Makes each name of an array, or of its copy, the name of one block.
struct Targets<'a> {
    arrays: &'a HashMap<String, usize>,
    scope: &'a Scope<'a>,
    /// The index of the block that is naming, and the length of its array.
    copy: Option<(usize, usize)>,
}

impl Targets<'_> {
    fn resolve(&self, block: &mut Block) {
        if self.arrays.is_empty() {
            return;
        }
        for Entry { key, value, .. } in &mut block.entries {
            let mut items = value.items().to_vec();
            if key.is("out") {
                items = items.into_iter().flat_map(|item| self.spread(item)).collect();
            }
            items.iter_mut().for_each(|item| self.pick(item, key.is("out")));
            *value = if matches!(value, Value::List(..)) {
                Value::List(items, value.span())
            } else {
                Value::gather(items, value.span())
            };
        }
    }

    /// An array stands for all its copies, or, to an array as long, for the one of the same index.
    fn spread(&self, item: Value) -> Vec<Value> {
        let Value::Text(word) = &item else { return vec![item] };
        let (name, pin) = word.text.split_at(word.text.rfind('.').unwrap_or(word.text.len()));
        let indices = match (self.arrays.get(&fold(name)), self.copy) {
            (None, _) => return vec![item],
            (Some(&length), Some((index, own_length))) if length == own_length => index..=index,
            (Some(&length), _) => 1..=length,
        };
        indices
            .map(|index| Value::Text(Word::new(format!("{name}[{index}]{pin}"), word.span.clone())))
            .collect()
    }

    /// Works out `link[index + 1]`, and in a target `mux.in[index]`.
    fn pick(&self, item: &mut Value, is_target: bool) {
        match item {
            Value::List(items, _) => items.iter_mut().for_each(|item| self.pick(item, is_target)),
            Value::Text(Word { text, .. }) => {
                let mut picked = String::new();
                for part in text.split_inclusive(']') {
                    let inside = part.strip_suffix(']').and_then(|part| part.split_once('['));
                    match inside.and_then(|(name, index)| Some((name, self.scope.constant(index)?)))
                    {
                        Some((name, index))
                            if self.arrays.contains_key(&fold(name))
                                && (is_target || !self.scope.has(name)) =>
                        {
                            picked += &format!("{name}[{index}]")
                        }
                        Some((name, index)) if is_target && name.contains('.') => {
                            picked += &format!("{name}{index}")
                        }
                        _ => picked += part,
                    }
                }
                *text = picked;
            }
            _ => {}
        }
    }
}
