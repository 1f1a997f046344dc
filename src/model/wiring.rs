//! Joins output pins to the input pins that `out` names.

use super::names::Names;
use super::{Block, Pin, Target};
use crate::deck::{Entry, Problems, Value, Word};

/// How a deck says which output pin it means.
#[derive(Clone, Copy)]
enum Place {
    InOut(usize),
    Named(usize),
}

/// A block is missing where its type has an error.
pub fn connect(blocks: &mut [Option<Block>], names: &Names, problems: &mut Problems) {
    for (index, written) in names.blocks.iter().enumerate() {
        let targets = written.get("out").map_or(&[][..], Value::items);
        let mut is_listed =
            vec![false; blocks[index].as_ref().map_or(0, |block| block.outputs.len())];
        let by_name = |entry: &Entry| {
            let block = blocks[index].as_ref()?;
            block.outputs.iter().position(|pin| {
                pin.name != "out"
                    && entry.key.is(&pin.name)
                    && !block.element.parameters.contains_key(&pin.name)
            })
        };
        let named: Vec<_> = written
            .entries
            .iter()
            .filter_map(|entry| Some((Place::Named(by_name(entry)?), &entry.value)))
            .collect();
        for (position, listed) in (0..).map(Place::InOut).zip(targets).chain(named) {
            for word in words(listed, names) {
                let from = blocks[index]
                    .as_ref()
                    .and_then(|block| output(block, position, &word, problems));
                let to = input(&word, blocks, names, problems);
                if let Some(pin) = from {
                    let second = std::mem::replace(&mut is_listed[pin], true);
                    to.inspect(|&to| {
                        join(Target { block: index, pin }, to, second, &word, blocks, problems)
                    });
                }
            }
        }
        let is_readable =
            !written.damaged && !targets.iter().any(|target| matches!(target, Value::Broken(_)));
        let is_misspelt = written.get("out").is_none()
            && written
                .entries
                .iter()
                .any(|entry| crate::spelling::nearest(&entry.key.text, ["out"]).is_some());
        if let Some(block) = blocks[index].as_ref().filter(|_| is_readable && !is_misspelt) {
            for (pin, _) in block
                .outputs
                .iter()
                .zip(is_listed)
                .filter(|(pin, listed)| !pin.control && !pin.optional && !listed)
            {
                let cause =
                    format!("data output `{}` of block `{}` leads nowhere", pin.name, block.name);
                problems.error(
                    &block.span,
                    cause,
                    "name its target in `out`; a `user` block takes messages out of the system",
                );
            }
        }
    }
    let pins = blocks.iter_mut().flatten().flat_map(|block| &mut block.outputs);
    pins.flat_map(|pin| &mut pin.wires).for_each(|target| target.block += names.first);
}

/// The targets for one output pin: a list, or a text with commas. An empty text is none.
pub(super) fn words(listed: &Value, names: &Names) -> Vec<Word> {
    let mut words = Vec::new();
    for leaf in listed.leaves() {
        let Value::Text(word) = leaf else { continue };
        let owner = word.text.rsplit_once('.').map_or("", |(owner, _)| owner);
        if !word.text.contains(',') || names.find(&word.text).or(names.find(owner)).is_some() {
            words.push(word.clone());
            continue;
        }
        let mut start = 0;
        for part in word.text.split(',') {
            words.push(Word::new(part.trim(), word.place(start..start + part.len())));
            start += part.len() + 1;
        }
    }
    words.retain(|word| !word.text.is_empty());
    words
}

/// Targets beyond the last pin go to it too, if it carries a signal.
///
/// An optional pin is wired only by name, or a second target would pass for a share of the messages.
fn output(block: &Block, place: Place, word: &Word, problems: &mut Problems) -> Option<usize> {
    let position = match place {
        Place::Named(pin) => return Some(pin),
        Place::InOut(position) => position,
    };
    let listed = |&pin: &usize| !block.outputs[pin].optional || block.mechanism() == "exit";
    let pins = (0..block.outputs.len()).filter(listed);
    // A block with one run of pins may have thousands, too many to count for each wire.
    let is_direct =
        block.element.outputs.len() == 1 && position < block.outputs.len() && listed(&position);
    let found = if is_direct { Some(position) } else { pins.clone().nth(position) };
    if let Some(pin) =
        found.or(pins.clone().next_back().filter(|&last| block.outputs[last].control))
    {
        return Some(pin);
    }
    let count = pins.count();
    let cause = format!(
        "`{}` has {count} output pin(s), so none is left for `{}`",
        block.element.name, word.text
    );
    let fix = if count == 0 {
        "remove `out`"
    } else {
        "remove this target, or share the messages out with a `branch`"
    };
    problems.error(&word.span, cause, fix);
    None
}

fn input(
    word: &Word,
    blocks: &[Option<Block>],
    names: &Names,
    problems: &mut Problems,
) -> Option<Target> {
    let (owner, pin) = match word.text.rfind('.').filter(|_| names.find(&word.text).is_none()) {
        Some(dot) => {
            let part = |range: std::ops::Range<usize>| {
                Word::new(&word.text[range.clone()], word.place(range))
            };
            (part(0..dot), Some(part(dot + 1..word.text.len())))
        }
        None => (word.clone(), None),
    };
    let index = names.require(&owner, problems)?;
    let block = blocks[index].as_ref()?;
    if pin.is_none() && block.mechanism() == "resource" || block.inputs.is_empty() {
        let fix = match block.mechanism() {
            "resource" => "wire to an `activity` that lists it in `uses`",
            _ => "wire to a block that takes messages",
        };
        problems.error(
            &word.span,
            format!(
                "block `{}` is a {}, which has no input for messages",
                block.name, block.element.name
            ),
            fix,
        );
        return None;
    }
    let pin = pin.map_or(Some(0), |pin| input_pin(block, &owner, &pin, problems))?;
    Some(Target { block: index, pin })
}

fn input_pin(block: &Block, owner: &Word, pin: &Word, problems: &mut Problems) -> Option<usize> {
    let cause = || format!("block `{}` has no input pin `{}`", block.name, pin.text);
    let Ok(number) = pin.text.parse::<usize>() else {
        let found = block.inputs.iter().position(|input| pin.is(&input.name));
        if found.is_none() {
            problems.unknown(pin, cause(), block.inputs.iter().map(|input| input.name.as_str()));
        }
        return found;
    };
    if pin.text.len() != 2 {
        let name = &owner.text;
        let fix = match number {
            1..=9 if pin.text.len() == 1 => format!(
                "write `{name}.0{number}` for pin {number}, or `{name}.{number}0` for pin {number}0"
            ),
            _ => format!("write `{name}.01` for pin 1, and name any pin above 99"),
        };
        problems.error(&pin.span, "a pin's number has two digits", fix);
    } else if !(1..=block.inputs.len()).contains(&number) {
        problems.error(
            &pin.span,
            cause(),
            format!("use a pin from 01 to {:02}", block.inputs.len()),
        );
    } else {
        return Some(number - 1);
    }
    None
}

fn join(
    from: Target,
    to: Target,
    is_second: bool,
    word: &Word,
    blocks: &mut [Option<Block>],
    problems: &mut Problems,
) {
    let (Some(sender), Some(receiver)) = (&blocks[from.block], &blocks[to.block]) else { return };
    let (output, input) = (&sender.outputs[from.pin], &receiver.inputs[to.pin]);
    let carries = |pin: &Pin| if pin.control { "control" } else { "data" };
    if output.control != input.control {
        let fix = match receiver.inputs.iter().find(|pin| pin.control == output.control) {
            Some(pin) => format!("did you mean `{}.{}`?", receiver.name, pin.name),
            None => format!("wire it to a block that has a {} input", carries(output)),
        };
        let cause = format!(
            "{} output `{}` is wired to {} input `{}`",
            carries(output),
            output.name,
            carries(input),
            input.name
        );
        return problems.error(&word.span, cause, fix);
    }
    if is_second && !output.control {
        return problems.error(
            &word.span,
            "a data output has one target",
            "share the messages out with a `branch`",
        );
    }
    if output.wires.contains(&to) {
        return problems.error(&word.span, "this wire is given twice", "remove one of them");
    }
    blocks[from.block].iter_mut().for_each(|sender| sender.outputs[from.pin].wires.push(to));
}
