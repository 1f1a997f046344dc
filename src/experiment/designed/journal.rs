//! Keeps finished trials in a folder, so that a study can resume.
//!
//! One file has a line for each. A line counts only if its checksum holds, so one that a crash or
//! a full disk cut short is simply run again.

use std::collections::HashMap;
use std::fs::{self, File};
use std::hash::Hasher;
use std::io::{self, Read, Write};
use std::path::Path;
use std::sync::Mutex;

use siphasher::sip::SipHasher13;

const FILE: &str = "trials.txt";
const FORMAT: &str = "dsds trials 1";

/// A point and a run of it, both from 1. Run 0 is its pilot.
pub type Key = (usize, usize);

#[derive(Default)]
pub struct Journal {
    kept: HashMap<Key, Vec<f64>>,
    file: Option<Mutex<io::Result<File>>>,
}

impl Journal {
    /// `fingerprint` stands for everything that a trial's result depends on.
    pub fn open(folder: &Path, fingerprint: u64) -> io::Result<Self> {
        fs::create_dir_all(folder)?;
        let mut file =
            File::options().read(true).append(true).create(true).open(folder.join(FILE))?;
        file.try_lock().map_err(|_| io::Error::other("another study is using it"))?;
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes)?;
        let (text, heading) =
            (String::from_utf8_lossy(&bytes), format!("{FORMAT} {fingerprint:016x}\n"));
        if let Some(rest) = heading.strip_prefix(&*text) {
            file.write_all(rest.as_bytes())?;
        } else if !text.starts_with(&heading) {
            return Err(io::Error::other(
                "its trials are from another experiment, deck, data file or seed",
            ));
        } else if !text.ends_with('\n') {
            file.write_all(b"\n")?;
        }
        Ok(Self {
            kept: text.lines().skip(1).filter_map(read_line).collect(),
            file: Some(Mutex::new(Ok(file))),
        })
    }

    /// The values that were kept under `key`, or else those that `run` gives, which are then kept.
    pub fn recall_or<E>(
        &self,
        key: Key,
        run: impl FnOnce() -> Result<Vec<f64>, E>,
    ) -> Result<Vec<f64>, E> {
        if let Some(values) = self.kept.get(&key) {
            return Ok(values.clone());
        }
        let values = run()?;
        if let Some(mut state) = self.file.as_ref().and_then(|file| file.lock().ok()) {
            let line = values
                .iter()
                .fold(format!("{} {}", key.0, key.1), |line, value| format!("{line} {value:e}"));
            if let Ok(file) = &mut *state
                && let Err(error) =
                    file.write_all(format!("{line} {:016x}\n", checksum(&line)).as_bytes())
            {
                *state = Err(error);
            }
        }
        Ok(values)
    }

    /// Why trials stopped being kept, if they did. The study goes on without.
    pub fn trouble(&self) -> Option<String> {
        self.file.as_ref()?.lock().ok()?.as_ref().err().map(ToString::to_string)
    }
}

pub fn checksum(text: &str) -> u64 {
    let mut hasher = SipHasher13::new();
    hasher.write(text.as_bytes());
    hasher.finish()
}

fn read_line(line: &str) -> Option<(Key, Vec<f64>)> {
    let (line, sum) = line.rsplit_once(' ')?;
    let mut words = Some(line.split(' ')).filter(|_| sum == format!("{:016x}", checksum(line)))?;
    let key = (words.next()?.parse().ok()?, words.next()?.parse().ok()?);
    Some((key, words.map(|word| word.parse().ok()).collect::<Option<_>>()?))
}
