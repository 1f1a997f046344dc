//! Reads a `--draws` option.

use std::path::Path;

use crate::cli::input::read_text;
use crate::cli::status::Fault;
use crate::engine::Listed;
use crate::model::Model;
use crate::text::spelling::{fold, same};

/// Heads is low, and so takes the first pin of a branch, or makes a chance of a half come true.
fn number(word: &str) -> Option<f64> {
    match fold(word).as_str() {
        "h" | "head" | "heads" => Some(0.25),
        "t" | "tail" | "tails" => Some(0.75),
        _ => word.parse().ok().filter(|number| (0.0..1.0).contains(number)),
    }
}

pub fn read(given: &str, model: &Model) -> Result<Listed, Fault> {
    let Some((name, list)) = given.split_once('=').map(|(name, list)| (name.trim(), list.trim()))
    else {
        let fix = "write `--draws BLOCK=0.2,0.7`, `--draws BLOCK=H,T` or `--draws BLOCK=FILE`";
        return Err(Fault::bad_input(format!("`--draws {given}` has no `=`"), fix));
    };
    let find = |name: &str| model.blocks.iter().find(|block| same(&block.name, name));
    let with_parameter =
        || name.rsplit_once('.').and_then(|(block, own)| Some((find(block)?, Some(own))));
    let Some((block, parameter)) = find(name).map(|block| (block, None)).or_else(with_parameter)
    else {
        let known = model.blocks.iter().map(|block| block.name.as_str());
        return Err(Fault::unknown("block", name, known));
    };
    let is_file = Path::new(list).exists()
        || !(list.contains([',', ' ']) || list.parse::<f64>().is_ok() || number(list).is_some());
    let text = if is_file { read_text(Path::new(list), "list")?.0 } else { list.to_owned() };
    let mut numbers = Vec::new();
    for (line, text) in (1..).zip(text.lines()) {
        let code = text.split('#').next().unwrap_or_default();
        let words = code.split(|c: char| c.is_whitespace() || c == ',' || c == ';');
        for word in words.filter(|word| !word.is_empty()) {
            let Some(number) = number(word.trim_matches('"')) else {
                let line = format!("line {line} of {list}");
                let place = if is_file { line } else { format!("the draws of `{name}`") };
                let fix =
                    "list H and T, or numbers from 0 up to but not 1, with a point for decimals";
                return Err(Fault::bad_input(format!("`{word}` in {place} is no draw"), fix));
            };
            numbers.push(number);
        }
    }
    Ok(Listed {
        block: block.name.clone(),
        parameter: parameter.map(str::to_owned),
        numbers,
        taken: Default::default(),
        is_claimed: Default::default(),
    })
}
