//! Keeps each output of a command from replacing a file that the command reads, or another output.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use crate::opened;

static OUTPUTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// The one spelling of a path, though the file may not exist yet. A link is followed.
pub fn resolved(path: &Path) -> PathBuf {
    let in_its_folder = || Some(folder_of(path).canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_its_folder).unwrap_or_else(|| path.to_owned())
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The error completes a sentence about the file.
pub fn refuse_an_input(path: &Path) -> Result<(), &'static str> {
    if opened::was_read(path) {
        return Err("is the input, or a file that the input names");
    }
    Ok(())
}

/// Takes a file as an output of this command.
pub fn claim(path: &Path) -> Result<(), &'static str> {
    refuse_an_input(path)?;
    let path = resolved(path);
    let mut outputs = OUTPUTS.lock().unwrap_or_else(PoisonError::into_inner);
    if outputs.contains(&path) {
        return Err("is another output of this command too");
    }
    outputs.push(path);
    Ok(())
}

/// Takes the file to which the shell has sent standard output, if there is one.
pub fn claim_stdout() -> Result<(), &'static str> {
    static CLAIMED: std::sync::OnceLock<Result<(), &str>> = std::sync::OnceLock::new();
    let stdout = Path::new("/dev/stdout");
    *CLAIMED.get_or_init(|| if stdout.is_file() { claim(stdout) } else { Ok(()) })
}
