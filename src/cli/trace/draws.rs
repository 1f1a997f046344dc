//! Reads a `--draws` option.

use std::path::Path;

use crate::cli::input::read_text;
use crate::cli::status::Fault;
use crate::engine::Listed;
use crate::model::Model;
use crate::text::spelling::{advice, fold, same};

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
        return Err(Fault::bad_input(format!("there is no block `{name}`"), advice(name, known)));
    };
    let is_file = Path::new(list).exists()
        || !(list.contains([',', ' ']) || list.parse::<f64>().is_ok() || number(list).is_some());
    let text = match is_file {
        true => read_text(Path::new(list), "list")?.0,
        false => list.to_owned(),
    };
    let lines = (1..)
        .zip(text.lines())
        .map(|(line, text)| (line, text.split('#').next().unwrap_or_default()));
    let words = lines.flat_map(|(line, text)| {
        text.split(|c: char| c.is_whitespace() || c == ',' || c == ';')
            .map(move |word| (line, word))
    });
    let read = |(line, word): (usize, &str)| {
        number(word.trim_matches('"')).ok_or_else(|| {
            let place = if is_file {
                format!("line {line} of {list}")
            } else {
                format!("the draws of `{name}`")
            };
            let fix = "list H and T, or numbers from 0 up to but not 1, with a point for decimals";
            Fault::bad_input(format!("`{word}` in {place} is no draw"), fix)
        })
    };
    Ok(Listed {
        block: block.name.clone(),
        parameter: parameter.map(str::to_owned),
        numbers: words.filter(|(_, word)| !word.is_empty()).map(read).collect::<Result<_, _>>()?,
        taken: Default::default(),
        is_claimed: Default::default(),
    })
}
