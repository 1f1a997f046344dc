//! The texts and the command that give a result again.

use std::path::Path;

use crate::compile::Input;
use crate::results::diagram::{File, Provenance};

/// The command line gives the files of the inputs that are `named`, and those name the `others`.
///
/// No path is kept but from the folder of the first, so that a copy gives the same bytes.
pub fn provenance(command: &str, named: &[&Input], others: &[&Input], seed: u64) -> Provenance {
    let (mut words, mut options) = (vec!["dsds".to_owned(), command.to_owned()], Vec::new());
    let mut files: Vec<File> = Vec::new();
    let first = named.first().and_then(|input| input.sources.iter().next());
    let folder = first.and_then(|source| Path::new(&source.name).parent()).unwrap_or(Path::new(""));
    for (place, input) in named.iter().chain(others).enumerate() {
        let is_named = place < named.len();
        for (index, source) in input.sources.iter().enumerate() {
            let name = if source.name == "--set" {
                options.extend(["--set", &source.text].into_iter().filter(|_| is_named));
                continue;
            } else if is_named && index == 0 {
                words.push(stock_name(command, place, input, &source.text));
                words[words.len() - 1].clone()
            } else {
                let path = Path::new(&source.name);
                path.strip_prefix(folder).unwrap_or(path).display().to_string()
            };
            if files.iter().all(|file| file.name != name) {
                files.push(File { name, text: source.text.clone() });
            }
        }
    }
    words.extend(options.into_iter().chain(["--seed", &seed.to_string()]).map(str::to_owned));
    Provenance { command: words, files }
}

fn stock_name(command: &str, place: usize, input: &Input, text: &str) -> String {
    let opens_with = |marks: &[char]| text.lines().any(|line| line.trim_start().starts_with(marks));
    let extension = match input.deck.as_ref().and_then(|deck| deck.extension) {
        Some(extension) => extension,
        None if opens_with(&['&', '$']) => "nml",
        None if opens_with(&['[']) => "toml",
        None => "txt",
    };
    match (command, place) {
        ("experiment", 0) => "experiment.toml".to_owned(),
        (_, 0) => format!("deck.{extension}"),
        _ => "script.txt".to_owned(),
    }
}
