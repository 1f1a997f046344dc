//! Keeps finished trials in a file, so that a study can resume.
//!
//! The file has a line for each. A line counts only if its checksum holds, so one that a crash or
//! a full disk cut short is simply run again.

use std::collections::HashMap;
use std::fs::{self, File, TryLockError};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use siphasher::sip::SipHasher13;

use super::hazard::Hazard;
use super::part::Part;
use super::questions::Questions;

const FORMAT: &str = "dsds trials 1";

/// A point and a run of it, both from 1. Run 0 is its pilot.
pub type Key = (usize, usize);

/// The run that also finds the rare outcomes of its point.
pub const FIRST_RUN: usize = 1;

/// What a trial found, or why it failed.
pub type Outcome = Result<Finding, String>;

#[derive(Debug, Clone)]
pub struct Finding {
    pub values: Vec<f64>,
    /// What pooling needs. In a line, each follows a bar. Lines of dsds 0.1.0 have none.
    pub parts: Vec<Part>,
    /// Only the first run of a point has these. In a line they are next, as a JSON list.
    pub hazards: Option<Vec<Hazard>>,
    /// The run's own warnings, if it had any. In a line they come last, in quotes.
    pub warning: Option<String>,
}

impl Finding {
    /// Whether a stored trial has all that is asked of it.
    pub fn answers(&self, questions: &Questions) -> bool {
        self.values.len() == questions.responses.len()
            && self.parts.len() == questions.calls.len()
            && self.hazards.iter().flatten().all(|hazard| hazard.fits(questions))
    }
}

/// The outcomes of a study's trials. The default has no file, and keeps nothing.
#[derive(Default)]
pub struct Journal {
    /// The outcomes that the study has not asked for yet.
    kept: Mutex<HashMap<Key, Outcome>>,
    file: Option<Mutex<io::Result<File>>>,
    heading: String,
    /// The study pools its trials, so those with no parts are of no use.
    needs_parts: bool,
}

fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

fn heading(fingerprint: u64) -> String {
    format!("{FORMAT} {fingerprint:016x}\n")
}

impl Journal {
    /// Whether the file is that of the study with this fingerprint.
    pub fn is_of(path: &Path, fingerprint: u64) -> bool {
        let first =
            File::open(path).ok().and_then(|file| BufReader::new(file).lines().next()?.ok());
        first.is_some_and(|line| line.trim_end() == heading(fingerprint).trim_end())
    }

    /// `fingerprint` stands for everything that a trial's result depends on.
    pub fn open(path: &Path, fingerprint: u64) -> io::Result<Self> {
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        let mut file = File::options().read(true).append(true).create(true).open(path)?;
        // The shared disks of some clusters have no locks at all.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err(io::Error::other("another study is using it"));
        }
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes)?;
        let text = String::from_utf8_lossy(&bytes);
        let heading = heading(fingerprint);
        let written = if let Some(rest) = heading.strip_prefix(&*text) {
            file.write_all(rest.as_bytes())
        } else if text.lines().next().map(str::trim_end) != Some(heading.trim_end()) {
            let cause = "its trials are from another experiment, deck, data file or seed";
            return Err(io::Error::other(cause));
        } else if !text.ends_with('\n') {
            file.write_all(b"\n")
        } else {
            Ok(())
        };
        let kept = Mutex::new(text.lines().skip(1).filter_map(read_line).collect());
        Ok(Self {
            kept,
            file: Some(Mutex::new(written.map(|()| file))),
            heading,
            needs_parts: false,
        })
    }

    /// Forgets the trials whose lines lack what the study needs, and says how many those were.
    pub fn forget_the_lacking(&mut self, needs_parts: bool) -> usize {
        self.needs_parts = needs_parts;
        let mut kept = lock(&self.kept);
        let before = kept.len();
        kept.retain(|&key, outcome| self.is_of_use(key, outcome));
        before - kept.len()
    }

    fn is_of_use(&self, (_, run): Key, outcome: &Outcome) -> bool {
        let Ok(finding) = outcome else { return true };
        let lacks_parts = run > 0 && self.needs_parts && finding.parts.is_empty();
        !lacks_parts && (run != FIRST_RUN || finding.hazards.is_some())
    }

    pub fn has(&self, key: Key) -> bool {
        lock(&self.kept).contains_key(&key)
    }

    pub fn peek(&self, key: Key) -> Option<Outcome> {
        lock(&self.kept).get(&key).cloned()
    }

    /// The outcome that was kept under `key`, or else the one that `run` gives, which is then kept.
    /// A run that is stopped gives none.
    pub fn recall_or(&self, key: Key, run: impl FnOnce() -> Option<Outcome>) -> Option<Outcome> {
        let kept = lock(&self.kept).remove(&key);
        kept.or_else(|| run().inspect(|outcome| self.write(key, outcome)))
    }

    /// Waits until all that was written is on the disk.
    pub fn sync(&self) {
        self.with_file(|file| file.sync_all());
    }

    fn with_file(&self, action: impl FnOnce(&mut File) -> io::Result<()>) {
        let Some(mut state) = self.file.as_ref().map(lock) else { return };
        if let Ok(file) = &mut *state
            && let Err(error) = action(file)
        {
            *state = Err(error);
        }
    }

    /// Takes in what a worker has kept of this same study.
    pub fn absorb(&self, path: &Path) {
        let bytes = fs::read(path).unwrap_or_default();
        let text = String::from_utf8_lossy(&bytes);
        let lines = text.strip_prefix(&self.heading).unwrap_or_default().lines();
        let is_new = |(key, outcome): &_| !self.has(*key) && self.is_of_use(*key, outcome);
        for (key, outcome) in lines.filter_map(read_line).filter(is_new) {
            self.write(key, &outcome);
            lock(&self.kept).insert(key, outcome);
        }
    }

    fn write(&self, (point, run): Key, outcome: &Outcome) {
        if self.file.is_none() {
            return;
        }
        let mut line = format!("{point} {run}");
        let text = match outcome {
            Ok(finding) => {
                line.extend(finding.values.iter().map(|value| format!(" {value:e}")));
                line.extend(finding.parts.iter().map(|part| format!(" | {part}")));
                let hazards =
                    finding.hazards.as_ref().and_then(|it| serde_json::to_string(it).ok());
                line.extend(hazards.map(|hazards| format!(" {hazards}")));
                finding.warning.as_deref()
            }
            Err(cause) => Some(&**cause),
        };
        line.extend(text.map(|text| format!(" {}", serde_json::Value::from(text))));
        let line = format!("{line} {:016x}\n", checksum(&line));
        self.with_file(|file| file.write_all(line.as_bytes()));
    }

    /// Why trials stopped being kept, if they did. The study goes on without.
    pub fn trouble(&self) -> Option<String> {
        lock(self.file.as_ref()?).as_ref().err().map(ToString::to_string)
    }
}

pub fn checksum(text: &str) -> u64 {
    SipHasher13::new().hash(text.as_bytes())
}

fn read_line(line: &str) -> Option<(Key, Outcome)> {
    // A folder that has been through version control on Windows has other ends of lines.
    let (line, sum) = line.trim_end().rsplit_once(' ')?;
    if sum != format!("{:016x}", checksum(line)) {
        return None;
    }
    let mut words = line.splitn(3, ' ');
    let key = (words.next()?.parse().ok()?, words.next()?.parse().ok()?);
    let rest = words.next()?;
    let (numbers, mut text) = rest.split_at(rest.find(['[', '"']).unwrap_or(rest.len()));
    let mut hazards = None;
    if text.starts_with('[') {
        let mut lists = serde_json::Deserializer::from_str(text).into_iter();
        hazards = Some(lists.next()?.ok()?);
        text = &text[lists.byte_offset()..];
    }
    let mut groups = numbers.split('|');
    let values = groups.next()?.split_whitespace().map(|word| word.parse().ok());
    let values = values.collect::<Option<Vec<_>>>()?;
    let parts = groups.map(Part::read).collect::<Option<_>>()?;
    let warning = if text.is_empty() { None } else { Some(serde_json::from_str(text).ok()?) };
    let outcome = if values.is_empty() {
        Err(warning?)
    } else {
        Ok(Finding { values, parts, hazards, warning })
    };
    Some((key, outcome))
}
