//! The files that a deck names.

use std::io::{self, Read};
use std::path::Path;

use crate::deck::{Problems, Word};
use crate::model::EXAMPLES;
use crate::opened;
use crate::text::{Objection, encoding};

/// Opens the file that `word` names, which is at `path`.
pub fn open(path: &Path, word: &Word, problems: &mut Problems) -> Option<Box<dyn Read>> {
    let (file, notice) = problems.accept(&word.span, find(path, &word.text))?;
    if let Some(notice) = notice {
        problems.warn(&word.span, notice.cause, notice.fix);
    }
    Some(file)
}

/// A file that comes with a built-in model is found without a checkout, and with a notice.
pub fn find(path: &Path, name: &str) -> Result<(Box<dyn Read>, Option<Objection>), Objection> {
    // Merely to open a pipe could take for ever.
    let file = match std::fs::metadata(path) {
        Ok(about) if about.is_file() => opened::open(path),
        Ok(_) => Err(io::Error::other("it is not a plain file")),
        Err(error) => Err(error),
    };
    match (file, EXAMPLES.get_file(name)) {
        (Ok(file), _) => Ok((Box::new(file), None)),
        (Err(error), Some(example)) if error.kind() == io::ErrorKind::NotFound => {
            let path = path.display();
            let cause =
                format!("there is no file {path}, so the built-in one of that name is used");
            let notice = Objection::new(cause, format!("`dsds example {name}` prints it"));
            Ok((Box::new(example.contents()), Some(notice)))
        }
        (Err(error), _) => Err(unreadable(path, &error)),
    }
}

/// The whole of a file that has at most `largest` bytes.
pub fn text(path: &Path, word: &Word, largest: usize, problems: &mut Problems) -> Option<String> {
    let mut bytes = Vec::new();
    let read = open(path, word, problems)?.take(largest as u64 + 1).read_to_end(&mut bytes);
    problems.accept(&word.span, read.map_err(|error| unreadable(path, &error)))?;
    if bytes.len() > largest {
        let cause = format!("{} is larger than {} MiB", path.display(), largest >> 20);
        problems.error(&word.span, cause, "check that this is the right file, or split it");
        return None;
    }
    if encoding::is_guessed(&bytes) {
        let warning = encoding::guess_warning(path.display());
        problems.warn(&word.span, warning.cause, warning.fix);
    }
    let named = |Objection { cause, .. }| {
        Objection::new(format!("{}: {cause}", path.display()), "save it as plain UTF-8 text")
    };
    problems.accept(&word.span, encoding::decode(&bytes).map_err(named))
}

fn unreadable(path: &Path, error: &io::Error) -> Objection {
    let fix = "give a path from the folder of the file that names it";
    Objection::new(format!("cannot read {}: {error}", path.display()), fix)
}
