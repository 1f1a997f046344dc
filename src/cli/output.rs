//! Writes results and notes.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::claims::{self, folder_of};
use super::status::Fault;
use crate::report::{Format, wrap};

/// If standard error is closed, there is nowhere left to say so.
pub fn to_stderr(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

pub fn note(heading: &str, text: &str) {
    to_stderr(&wrap(heading, text));
}

pub fn warn(warnings: impl IntoIterator<Item = impl AsRef<str>>) {
    for warning in warnings {
        note("warning: ", warning.as_ref());
    }
}

pub fn show_fault(fault: &Fault) {
    note("error: ", &fault.cause);
    if !fault.fix.is_empty() {
        note(" help: ", &fault.fix);
    }
}

/// A reader that stops early, as `head` does, is no fault.
pub fn to_stdout(text: &str) -> Result<(), Fault> {
    match io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            let fix = "check that the disk has room";
            Err(Fault::failure(format!("cannot write the output: {error}"), fix))
        }
        _ => Ok(()),
    }
}

/// The format that a file's name ends in.
pub fn format_of<Format: clap::ValueEnum>(path: &Path) -> Option<Format> {
    Format::from_str(path.extension()?.to_str()?, true).ok()
}

#[derive(clap::Args)]
pub struct OutputArguments {
    /// [default: what --output's name ends in, or text]
    #[arg(long, ignore_case = true)]
    format: Option<Format>,
    /// Write the results to a file
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl OutputArguments {
    pub fn format(&self) -> Format {
        self.format.or_else(|| format_of(self.output.as_ref()?)).unwrap_or(Format::Text)
    }

    pub fn prepare(&self) -> Result<Destination, Fault> {
        Destination::prepare(self.output.as_deref())
    }
}

/// Where results go. A file is replaced whole or not at all, and is never one of the inputs.
pub struct Destination {
    /// Standard output has no path.
    path: Option<PathBuf>,
    may_be_an_input: bool,
}

impl Destination {
    /// Refuses a path that cannot be written, is an input, or is another output, before any work
    /// is done.
    pub fn prepare(path: Option<&Path>) -> Result<Self, Fault> {
        let Some(given) = path.filter(|&path| path != Path::new("-")) else {
            claims::claim_stdout().map_err(|cause| clash(Path::new("standard output"), cause))?;
            return Ok(Self { path: None, may_be_an_input: false });
        };
        if !is_special(given) {
            claims::claim(given).map_err(|cause| clash(given, cause))?;
        }
        Ok(Self { path: Some(writable(given)?), may_be_an_input: false })
    }

    /// A shell may save again and again, and over its own `deck`, so it claims nothing.
    pub fn for_saving(path: &Path, deck: &Path) -> Result<Self, Fault> {
        if path == Path::new("-") {
            return Self::prepare(None);
        } else if claims::resolved(path) != claims::resolved(deck) {
            claims::refuse_an_input(path).map_err(|cause| clash(path, cause))?;
        }
        Ok(Self { path: Some(writable(path)?), may_be_an_input: true })
    }

    pub fn write(&self, text: &str) -> Result<(), Fault> {
        let Some(path) = &self.path else { return to_stdout(text) };
        let written = if is_special(path) {
            fs::write(path, text)
        } else if let Err(cause) = claims::refuse_an_input(path)
            && !self.may_be_an_input
        {
            // A script may name a table long after its output was prepared.
            Err(io::Error::other(format!("it {cause}")))
        } else {
            replace(path, text.as_bytes())
        };
        written.or_else(|error| {
            to_stdout(text)?;
            let fix = "the results went to standard output, so that they are not lost";
            Err(Fault::failure(format!("cannot write {}: {error}", path.display()), fix))
        })
    }
}

fn clash(path: &Path, cause: &str) -> Fault {
    let fix = "give each output a file of its own";
    Fault::bad_input(format!("cannot write {}: it {cause}", path.display()), fix)
}

/// The file behind any link, since that is the one to replace.
fn writable(given: &Path) -> Result<PathBuf, Fault> {
    let path = given.canonicalize().unwrap_or_else(|_| given.to_owned());
    let refuse = |cause: &str| {
        let fix = "give `--output` a file in a folder that you may write to";
        Fault::bad_input(format!("cannot write {}: {cause}", given.display()), fix)
    };
    if path.is_dir() || given.to_string_lossy().ends_with(std::path::is_separator) {
        return Err(refuse("it is a folder"));
    } else if fs::metadata(&path).is_ok_and(|file| file.permissions().readonly()) {
        return Err(refuse("it is read-only"));
    } else if !is_special(&path) {
        tempfile::tempfile_in(folder_of(&path)).map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => refuse("its folder does not exist"),
            kind => refuse(&kind.to_string()),
        })?;
    }
    Ok(path)
}

/// A device or a pipe, which must be written to and not replaced.
fn is_special(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|file| !file.is_file())
}

/// A reader sees the old file or the new one, and never a part.
fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // Made as any new file is, since a temporary file would be private to its owner.
    let mut draft =
        tempfile::Builder::new().make_in(folder_of(path), |path| fs::File::create_new(path))?;
    if let Ok(old) = fs::metadata(path) {
        draft.as_file().set_permissions(old.permissions())?;
    }
    draft.write_all(bytes)?;
    draft.as_file().sync_all()?;
    draft.persist(path).map(drop).map_err(|failure| failure.error)
}
