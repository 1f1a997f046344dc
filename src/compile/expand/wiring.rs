//! Joins output pins to the input pins that `out` names.

use std::borrow::Cow;
use std::collections::HashSet;

use super::names::Names;
use crate::deck::{self, Entry, Problems, Value, Word};
use crate::model::{Block, Mechanism, Pin, Target};
use crate::text::spelling::nearest;
use crate::text::thousands::counted;

/// How a deck says which output pin it means.
#[derive(Clone, Copy)]
enum Place {
    InOut(usize),
    Named(usize),
}

/// Finds the wires of one diagram. A block is missing where its type has an error.
struct Wiring<'a> {
    blocks: &'a [Option<Block>],
    names: &'a Names<'a>,
    problems: &'a mut Problems,
}

pub fn connect(blocks: &mut [Option<Block>], names: &Names, problems: &mut Problems) {
    for index in 0..blocks.len() {
        if problems.has_stopped() {
            return;
        }
        let wires = Wiring { blocks, names, problems }.wires_from(index);
        let Some(block) = &mut blocks[index] else { continue };
        for (pin, to) in wires {
            block.outputs[pin].wires.push(Target { block: names.first + to.block, ..to });
        }
    }
}

impl Wiring<'_> {
    /// Each wire of a block, with its output pin.
    fn wires_from(&mut self, index: usize) -> Vec<(usize, Target)> {
        let Self { blocks, names, .. } = *self;
        let written = &names.blocks[index];
        let block = blocks[index].as_ref();
        let targets = written.get("out").map_or(&[][..], Value::items);
        let by_name = |entry| Some(Place::Named(named_pin(block?, entry)?));
        let named =
            written.entries.iter().filter_map(|entry| Some((by_name(entry)?, &entry.value)));
        let in_out = block.map_or_else(Vec::new, pins_in_out);
        let mut is_listed = vec![false; block.map_or(0, |block| block.outputs.len())];
        let mut wires = Vec::new();
        let mut signals = HashSet::new();
        for (place, listed) in (0..).map(Place::InOut).zip(targets).chain(named) {
            for word in words(listed, names) {
                if self.problems.has_stopped() {
                    break;
                }
                let from = block.and_then(|block| self.output(block, &in_out, place, &word));
                let to = self.input(&word);
                let Some((block, pin)) = block.zip(from) else { continue };
                let output = &block.outputs[pin];
                let is_second = is_listed[pin];
                is_listed[pin] = true;
                let Some(to) = to.filter(|&to| self.can_join(output, to, &word)) else { continue };
                if is_second && !output.control {
                    let fix = "share the messages out with a `branch`";
                    self.problems.error(&word.span, "a data output has one target", fix);
                } else if output.control && !signals.insert((pin, to)) {
                    let fix = "remove one of them";
                    self.problems.error(&word.span, "this wire is given twice", fix);
                } else {
                    wires.push((pin, to));
                }
            }
        }
        if let Some(block) = block {
            self.check_loose_ends(block, written, &is_listed);
        }
        wires
    }

    fn check_loose_ends(&mut self, block: &Block, written: &deck::Block, is_listed: &[bool]) {
        let is_explained = || match written.get("out") {
            Some(out) => out.items().iter().any(|target| matches!(target, Value::Broken(_))),
            None => written.entries.iter().any(|it| nearest(&it.key.text, ["out"]).is_some()),
        };
        let pins = block.outputs.iter().zip(is_listed);
        let mut loose =
            pins.filter(|(pin, listed)| !pin.control && !pin.optional && !**listed).peekable();
        if loose.peek().is_none() || written.damaged || is_explained() {
            return;
        }
        for (pin, _) in loose {
            let cause =
                format!("data output `{}` of block `{}` leads nowhere", pin.name, block.name);
            let fix = "name its target in `out`; a `user` block takes messages out of the system";
            self.problems.error(&block.span, cause, fix);
        }
    }

    /// Targets beyond the last pin go to it too, if it carries a signal.
    fn output(&mut self, block: &Block, in_out: &[usize], at: Place, word: &Word) -> Option<usize> {
        let position = match at {
            Place::Named(pin) => return Some(pin),
            Place::InOut(position) => position,
        };
        let last = in_out.last().filter(|&&last| block.outputs[last].control);
        if let Some(&pin) = in_out.get(position).or(last) {
            return Some(pin);
        }
        let count = in_out.len();
        let pins = counted(count as u64, "output pin");
        let cause =
            format!("`{}` has {pins}, so none is left for `{}`", block.element.name, word.text);
        let fix = if count == 0 {
            "remove `out`"
        } else {
            "remove this target, or share the messages out with a `branch`"
        };
        self.problems.error(&word.span, cause, fix);
        None
    }

    fn input(&mut self, word: &Word) -> Option<Target> {
        let Self { blocks, names, .. } = *self;
        let (owner, pin) = match word.text.rfind('.').filter(|_| names.find(&word.text).is_none()) {
            Some(dot) => {
                let part = |range: std::ops::Range<usize>| {
                    Word::new(&word.text[range.clone()], word.place(range))
                };
                (Cow::Owned(part(0..dot)), Some(part(dot + 1..word.text.len())))
            }
            None => (Cow::Borrowed(word), None),
        };
        let index = names.require(&owner, self.problems)?;
        let block = blocks[index].as_ref()?;
        if pin.is_none() && block.mechanism() == Mechanism::Resource || block.inputs.is_empty() {
            let fix = match block.mechanism() {
                Mechanism::Resource => "wire to an `activity` that lists it in `uses`",
                _ => "wire to a block that takes messages",
            };
            let Block { name, element, .. } = block;
            let cause =
                format!("block `{name}` is a {}, which has no input for messages", element.name);
            self.problems.error(&word.span, cause, fix);
            return None;
        }
        let pin = pin.map_or(Some(0), |pin| self.input_pin(block, &owner, &pin))?;
        Some(Target { block: index, pin })
    }

    fn input_pin(&mut self, block: &Block, owner: &Word, pin: &Word) -> Option<usize> {
        let cause = || format!("block `{}` has no input pin `{}`", block.name, pin.text);
        let Ok(number) = pin.text.parse::<usize>() else {
            // A block may have thousands of numbered pins, too many to search for each wire.
            let stem = pin.text.trim_end_matches(|c: char| c.is_ascii_digit());
            let likely =
                pin.text[stem.len()..].parse().map_or(0, |number: usize| number.saturating_sub(1));
            let count = block.inputs.len();
            let is_it = |&index: &usize| pin.is(&block.inputs[index].name);
            let found = (likely..count).chain(0..likely.min(count)).find(is_it);
            if found.is_none() {
                let known = block.inputs.iter().map(|input| input.name.as_str());
                self.problems.unknown(pin, cause(), known);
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
            self.problems.error(&pin.span, "a pin's number has two digits", fix);
        } else if !(1..=block.inputs.len()).contains(&number) {
            let fix = format!("use a pin from 01 to {:02}", block.inputs.len());
            self.problems.error(&pin.span, cause(), fix);
        } else {
            return Some(number - 1);
        }
        None
    }

    /// Data goes to data, and control to control.
    fn can_join(&mut self, output: &Pin, to: Target, word: &Word) -> bool {
        let Some(receiver) = &self.blocks[to.block] else { return false };
        let input = &receiver.inputs[to.pin];
        let carries = |pin: &Pin| if pin.control { "control" } else { "data" };
        if output.control != input.control {
            let fix = match receiver.inputs.iter().find(|pin| pin.control == output.control) {
                Some(pin) => format!("did you mean `{}.{}`?", receiver.name, pin.name),
                None => format!("wire it to a block that has a {} input", carries(output)),
            };
            let from = format!("{} output `{}`", carries(output), output.name);
            let cause = format!("{from} is wired to {} input `{}`", carries(input), input.name);
            self.problems.error(&word.span, cause, fix);
        }
        output.control == input.control
    }
}

/// The output pin that an entry wires by its name.
fn named_pin(block: &Block, entry: &Entry) -> Option<usize> {
    let pin = block.outputs.iter().position(|pin| entry.key.is(&pin.name) && pin.name != "out")?;
    (!block.element.parameters.contains_key(&block.outputs[pin].name)).then_some(pin)
}

/// An optional pin is wired only by name, or a second target would pass for a share of the messages.
fn pins_in_out(block: &Block) -> Vec<usize> {
    let is_listed =
        |&pin: &usize| !block.outputs[pin].optional || block.mechanism() == Mechanism::Exit;
    (0..block.outputs.len()).filter(is_listed).collect()
}

/// The targets for one output pin: a list, or a text with commas. An empty text is none.
pub fn words<'a>(listed: &'a Value, names: &Names) -> Vec<Cow<'a, Word>> {
    let mut words = Vec::new();
    for leaf in listed.leaves() {
        let Value::Text(word) = leaf else { continue };
        // A block's name may have a comma, but what follows its dot is then a pin and has none.
        let parts = word.text.rsplit_once('.').filter(|(_, pin)| !pin.contains(','));
        let owner = parts.map_or("", |(owner, _)| owner);
        if !word.text.contains(',') || names.find(&word.text).or(names.find(owner)).is_some() {
            words.push(Cow::Borrowed(word));
            continue;
        }
        let mut start = 0;
        let mut depth = 0;
        let ends_a_target = |mark: char| {
            depth += i32::from(mark == '[') - i32::from(mark == ']');
            mark == ',' && depth <= 0
        };
        for part in word.text.split(ends_a_target) {
            words.push(Cow::Owned(Word::new(part.trim(), word.place(start..start + part.len()))));
            start += part.len() + 1;
        }
    }
    words.retain(|word| !word.text.is_empty());
    words
}
