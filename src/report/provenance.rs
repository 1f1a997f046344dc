//! The texts and the command that give a result again.

use std::path::Path;

use crate::model::{Input, Model};
use crate::results::Results;
use crate::results::diagram::{File, Provenance};

/// Adds what a page needs beyond the figures of a run.
pub fn attach(results: &mut Results, input: &Input, model: &Model) {
    results.diagram = Some(super::diagram::outline::of(model));
    let mut provenance = provenance("run", &[input], &[], results.seed);
    if results.replications > 1 {
        provenance.command.extend(["--replications".to_owned(), results.replications.to_string()]);
    }
    results.provenance = Some(provenance);
}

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
                words.push(stock_name(command, place, input, &source.text).to_owned());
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

fn stock_name(command: &str, place: usize, input: &Input, text: &str) -> &'static str {
    let opens_with = |marks: &[char]| text.lines().any(|line| line.trim_start().starts_with(marks));
    match (command, place) {
        ("experiment", 0) => "experiment.toml",
        (_, 0) if input.is_gpss() => "deck.gps",
        (_, 0) if opens_with(&['&', '$']) => "deck.nml",
        (_, 0) if opens_with(&['[']) => "deck.toml",
        (_, 0) => "deck.txt",
        _ => "script.txt",
    }
}
