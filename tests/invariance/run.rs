//! Runs a deck, and gives its JSON.

use std::fs;
use std::panic::catch_unwind;
use std::process::Command;

use dsds::Model;
use serde_json::Value;

use crate::deck::Deck;

#[derive(Debug, Clone, PartialEq)]
pub enum Fault {
    Refused(String),
    Crashed(String),
    Differs(Vec<String>),
}

/// The deck runs in this process, unless there are options that only the command has.
pub fn run(deck: &Deck, options: &[&str]) -> Result<Value, Fault> {
    let json = if options.is_empty() { in_process(deck)? } else { by_command(deck, options)? };
    Ok(serde_json::from_str(&json).unwrap())
}

fn in_process(deck: &Deck) -> Result<String, Fault> {
    let outcome = catch_unwind(|| {
        let model = if deck.element.is_some() {
            Model::open(saved(deck).path().join("deck.toml"))
        } else {
            Model::parse(&deck.to_string())
        };
        let model = model.map_err(|error| Fault::Refused(error.to_string()))?;
        let results = model.run().map_err(|error| Fault::Crashed(error.to_string()))?;
        Ok(results.to_json())
    });
    outcome.unwrap_or_else(|_| Err(Fault::Crashed("the library panicked".into())))
}

fn by_command(deck: &Deck, options: &[&str]) -> Result<String, Fault> {
    let folder = saved(deck);
    let mut command = Command::new(env!("CARGO_BIN_EXE_dsds"));
    command.args(["run", "deck.toml", "--format", "json"]).args(options).current_dir(&folder);
    let output = command.output().unwrap();
    if output.stdout.is_empty() {
        return Err(Fault::Crashed(String::from_utf8_lossy(&output.stderr).into()));
    }
    Ok(String::from_utf8(output.stdout).unwrap())
}

fn saved(deck: &Deck) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("deck.toml"), deck.to_string()).unwrap();
    if let Some(element) = &deck.element {
        fs::write(folder.path().join("part.toml"), element).unwrap();
    }
    folder
}
