//! The commands that change, list and save the deck.

use std::path::Path;

use super::{Shell, usage};
use crate::cli::claims::folder_of;
use crate::cli::input;
use crate::cli::output::{Destination, note};
use crate::cli::status::Fault;
use crate::compile::Input;
use crate::deck::{self, Block, Deck, Entry, Value, Word};

/// Splits the settings in `time=2 ms, servers=2` or `time=2 ms servers=2`.
fn settings(text: &str) -> Vec<&str> {
    let is_assignment = |&(at, _): &(usize, &str)| {
        !text[..at].ends_with(['=', '<', '>', '!']) && !text[at + 1..].starts_with('=')
    };
    let start = |(at, _): (usize, &str)| {
        text[..at].trim_end().trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').len()
    };
    let mut starts: Vec<_> =
        [0].into_iter().chain(text.match_indices('=').filter(is_assignment).map(start)).collect();
    starts.push(text.len());
    let parts = starts.windows(2).map(|pair| text[pair[0]..pair[1]].trim().trim_end_matches(','));
    parts.filter(|part| !part.is_empty()).collect()
}

fn word(input: &mut Input, text: &str) -> Word {
    let (_, start) = input.sources.add("prompt", text.to_owned());
    Word::new(text, start..start + text.len())
}

fn deck_of(input: &mut Input) -> &mut Deck {
    input.deck.get_or_insert_default()
}

fn add(input: &mut Input, name: &str, kind: &str) -> Result<(), Fault> {
    // Building the model is what reads the deck's own elements.
    let mut built = input.clone();
    built.model();
    if built.library.find(kind).is_none() {
        return Err(Fault::unknown("element", kind, built.library.names()));
    } else if deck_of(input).blocks.iter().any(|block| block.name.is(name)) {
        let fix = "choose another name, or `remove` that block first";
        return Err(Fault::bad_input(format!("there is a block `{name}` already"), fix));
    }
    let name = word(input, name);
    let kind = Some(word(input, kind));
    deck_of(input).blocks.push(Block { name, kind, entries: Vec::new(), damaged: false });
    Ok(())
}

fn remove(input: &mut Input, name: &str) -> Result<(), Fault> {
    let blocks = &mut deck_of(input).blocks;
    let Some(index) = blocks.iter().position(|block| block.name.is(name)) else {
        let known = blocks.iter().map(|block| block.name.text.as_str());
        return Err(Fault::unknown("block", name, known));
    };
    blocks.remove(index);
    Ok(())
}

impl Shell<'_> {
    /// The deck may be unsound between commands, as it is while a new block has no wires.
    pub(super) fn edit(&mut self, command: &str, arguments: &str) -> Result<(), Fault> {
        let mut input = self.session.deck();
        let words = arguments.split([' ', '\t', ',']);
        let words: Vec<_> = words.filter(|word| !["", "->", "to"].contains(word)).collect();
        match (command, &words[..]) {
            ("add", [name, kind, ..]) if !format!("{name}{kind}").contains('=') => {
                add(&mut input, name, kind)?;
                let rest = arguments[name.len()..].split_once(kind).unwrap_or_default().1;
                for setting in settings(rest) {
                    input.set(&format!("{name}.{setting}"));
                }
            }
            ("wire", [from, targets @ ..]) if !targets.is_empty() => {
                let is_block = deck_of(&mut input).blocks.iter().any(|block| block.name.is(from));
                let pin = if is_block || !from.contains('.') { ".out" } else { "" };
                input.set(&format!("{from}{pin}={}", targets.join(",")));
            }
            ("set", [_, ..]) => input.set(arguments),
            ("parameter", _) if let Some((name, _)) = arguments.split_once('=') => {
                let key = word(&mut input, name.trim());
                let parameters = &mut deck_of(&mut input).parameters;
                if !parameters.iter().any(|entry| entry.key.is(&key.text)) {
                    parameters.push(Entry::new(key.clone(), Value::Null(key.span)));
                }
                input.set(arguments);
            }
            ("remove", [name]) => remove(&mut input, name)?,
            _ => return Err(usage(command)),
        }
        if input.problems.errors() > 0 {
            input::refuse(&input, "deck");
            return Err(Fault::bad_input("the deck is as it was", ""));
        }
        self.session.adopt(input);
        self.is_unsaved = true;
        Ok(())
    }

    /// A deck that has errors is saved too, so that no work is lost.
    pub(super) fn save(&mut self, file: &str) -> Result<(), Fault> {
        let mut input = self.session.deck();
        let path = Path::new(file.trim_matches(['"', '\'']));
        let is_sound = input.model().is_some();
        let deck = input.deck.take().unwrap_or_default();
        let deck = if is_sound { crate::compile::spell_out(&deck, &input.library) } else { deck };
        let is_namelist = path.extension().is_some_and(|end| end.eq_ignore_ascii_case("nml"));
        let text = if is_namelist { deck::to_namelist(&deck) } else { deck::to_toml(&deck) };
        Destination::for_saving(path, self.deck)?.write(&text)?;
        self.is_unsaved = false;
        let is_moved = folder_of(path).canonicalize().ok()
            != folder_of(&input.folder.join("deck")).canonicalize().ok();
        let caution = if !is_sound {
            " It has errors: see `check`."
        } else if is_moved && Input::read(path, text.as_bytes()).model().is_none() {
            " It names files from its old folder: copy them beside it."
        } else {
            ""
        };
        note("", &format!("Saved {}.{caution}", path.display()));
        Ok(())
    }
}
