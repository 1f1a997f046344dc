//! The files that a deck names.

use std::io::{self, Read};
use std::path::Path;

use super::EXAMPLES;
use crate::deck::{Problems, Word};
use crate::encoding;

/// One that comes with a built-in model is found without a checkout.
pub fn open(path: &Path, word: &Word, problems: &mut Problems) -> Option<Box<dyn Read>> {
    // Merely to open a pipe could take for ever.
    let file = std::fs::metadata(path).and_then(|about| match about.is_file() {
        true => std::fs::File::open(path),
        false => Err(io::Error::other("it is not a plain file")),
    });
    match (file, EXAMPLES.get_file(&word.text)) {
        (Ok(file), _) => Some(Box::new(file)),
        (Err(error), Some(example)) if error.kind() == io::ErrorKind::NotFound => {
            let cause = format!(
                "there is no file {}, so the built-in one of that name is used",
                path.display()
            );
            problems.warn(&word.span, cause, format!("`dsds example {}` prints it", word.text));
            Some(Box::new(example.contents()))
        }
        (Err(error), _) => {
            unreadable(path, word, &error, problems);
            None
        }
    }
}

/// The whole of a file that has at most `largest` bytes.
pub fn text(path: &Path, word: &Word, largest: usize, problems: &mut Problems) -> Option<String> {
    let mut bytes = Vec::new();
    let read = open(path, word, problems)?.take(largest as u64 + 1).read_to_end(&mut bytes);
    read.map_err(|error| unreadable(path, word, &error, problems)).ok()?;
    if bytes.len() > largest {
        let cause = format!("{} is larger than {} MiB", path.display(), largest >> 20);
        problems.error(&word.span, cause, "check that this is the right file, or split it");
        return None;
    }
    if encoding::is_guessed(&bytes) {
        let warning = encoding::guess_warning(path.display());
        problems.warn(&word.span, warning.cause, warning.fix);
    }
    let named = |error: crate::expr::Objection| {
        problems.error(
            &word.span,
            format!("{}: {}", path.display(), error.cause),
            "save it as plain UTF-8 text",
        )
    };
    encoding::decode(&bytes).map_err(named).ok()
}

fn unreadable(path: &Path, word: &Word, error: &io::Error, problems: &mut Problems) {
    problems.error(
        &word.span,
        format!("cannot read {}: {error}", path.display()),
        "give a path from the folder of the file that names it",
    );
}
