//! Reads the deck that a command names.

use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use super::status::Fault;
use super::{claims, output};
use crate::compile::Input;
use crate::gpss::AnyInput;
use crate::model::Model;
use crate::opened;
use crate::report::problems;

const LARGEST_DECK: u64 = 64 << 20;

#[derive(clap::Args)]
pub struct DeckArguments {
    /// A deck in TOML, NAMELIST or GPSS, or - for standard input
    pub deck: PathBuf,
    /// Change a deck parameter, a block.parameter or a run setting; may be repeated
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<String>,
}

impl DeckArguments {
    /// Reads the deck for a command that takes GPSS too.
    pub fn read_any(&self) -> Result<AnyInput, Fault> {
        let mut any = read_deck(&self.deck)?;
        for setting in &self.set {
            any.input.set(setting);
        }
        Ok(any)
    }

    pub fn read(&self) -> Result<Input, Fault> {
        self.read_any().map(AnyInput::without_gpss)
    }
}

pub fn read_deck(path: &Path) -> Result<AnyInput, Fault> {
    Ok(AnyInput::read(path, &read_file(path)?))
}

/// Builds the model of an input, and prints its problems.
pub fn model_of(input: &mut Input) -> Result<Model, Fault> {
    let model = input.model();
    accept(input, model)
}

/// Prints the problems of an input, and passes its model on if it has one.
pub fn accept<T>(input: &Input, model: Option<T>) -> Result<T, Fault> {
    let model =
        model.filter(|_| input.problems.errors() == 0).ok_or_else(|| refuse(input, "deck"))?;
    show_problems(input);
    Ok(model)
}

/// Prints the problems of an input that has errors.
pub fn refuse(input: &Input, what: &str) -> Fault {
    show_problems(input);
    let errors = input.problems.errors();
    let noun = match errors {
        1 => "error",
        _ if input.problems.is_full() => "errors or more",
        _ => "errors",
    };
    Fault::bad_input(format!("the {what} has {errors} {noun}"), "")
}

fn show_problems(input: &Input) {
    let is_coloured = io::stderr().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    output::to_stderr(&problems::text(&input.problems, &input.sources, is_coloured));
}

/// What messages call the file.
pub fn name_of(file: &Path) -> String {
    if file == Path::new("-") { "standard input".to_owned() } else { file.display().to_string() }
}

pub fn open(path: &Path) -> Result<Box<dyn Read>, Fault> {
    if path == Path::new("-") {
        // The shell may have sent a file there.
        opened::note(Path::new("/dev/stdin"));
        return Ok(Box::new(io::stdin().lock()));
    }
    Ok(Box::new(opened::open(path).map_err(|error| unreadable(path, &error))?))
}

/// The first `most` bytes of a file, so that the wrong file cannot fill the memory.
pub fn read_up_to(path: &Path, most: u64) -> Result<Vec<u8>, Fault> {
    let mut bytes = Vec::new();
    open(path)?.take(most).read_to_end(&mut bytes).map_err(|error| unreadable(path, &error))?;
    Ok(bytes)
}

fn read_file(path: &Path) -> Result<Vec<u8>, Fault> {
    let bytes = read_up_to(path, LARGEST_DECK + 1)?;
    if bytes.len() as u64 > LARGEST_DECK {
        let cause =
            format!("{} is larger than a deck may be ({} MiB)", path.display(), LARGEST_DECK >> 20);
        return Err(Fault::bad_input(cause, "check that this is the right file"));
    }
    Ok(bytes)
}

/// A file that is no deck, with an input that shows its problems as a deck's are.
pub fn read_text(path: &Path, what: &str) -> Result<(String, Input), Fault> {
    let text = crate::text::encoding::decode(&read_file(path)?).map_err(|objection| {
        Fault::bad_input(objection.cause, format!("save the {what} as plain UTF-8 text"))
    })?;
    let mut own = Input::default();
    own.sources.add(&path.display().to_string(), text.clone());
    Ok((text, own))
}

fn unreadable(path: &Path, error: &io::Error) -> Fault {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let neighbours = std::fs::read_dir(claims::folder_of(path)).into_iter().flatten().flatten();
    let neighbours: Vec<_> =
        neighbours.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
    let nearest = crate::text::spelling::nearest(&name, neighbours.iter().map(String::as_str));
    let fix = match nearest.map(|nearest| path.with_file_name(nearest)) {
        _ if error.kind() != io::ErrorKind::NotFound => "give a file that you may read".to_owned(),
        Some(nearest) => format!("did you mean {}?", nearest.display()),
        None => "check the path; `dsds example` lists decks to start from".to_owned(),
    };
    Fault::bad_input(format!("cannot read {}: {error}", path.display()), fix)
}
