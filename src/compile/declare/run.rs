//! Reads the settings of a run.

use crate::compile::values::{self, Wanted};
use crate::deck::{Entry, Problems, Value, Word};
use crate::expr::Scope;
use crate::model::{Kind, Limits, Run, Varies};
use crate::results::Report;
use crate::text::calendar;

pub const RUN_SETTINGS: [&str; 10] = [
    "seed",
    "duration",
    "warmup",
    "start",
    "reports",
    "highlight",
    "include",
    "classes",
    "attributes",
    "require",
];

impl Run {
    pub fn read(entries: &[Entry], scope: &Scope, problems: &mut Problems) -> Self {
        let mut run = Self {
            seed: 1,
            duration: f64::INFINITY,
            warmup: 0.0,
            start: None,
            reports: Report::numbered(),
            highlight: Vec::new(),
            highlight_words: Vec::new(),
            require: Vec::new(),
        };
        let mut known: Vec<&Entry> = Vec::new();
        for entry @ Entry { key, .. } in entries {
            if let Some(first) = known.iter().find(|first| first.key.is(&key.text)) {
                problems.repeated(&key.span, &first.key.span, &format!("`{}`", key.text));
            } else if !RUN_SETTINGS.iter().any(|name| key.is(name)) {
                problems.unknown(
                    key,
                    format!("the run has no setting `{}`", key.text),
                    RUN_SETTINGS,
                );
            } else {
                known.push(entry);
                run.set(entry, scope, problems);
            }
        }
        if let Some(entry) =
            known.iter().find(|entry| entry.key.is("warmup") && run.warmup >= run.duration)
        {
            let fix = "make `duration` longer than `warmup`, since it includes it";
            problems.error(
                &entry.value.span(),
                "the warm-up leaves nothing of the run to measure",
                fix,
            );
        }
        run
    }

    fn set(
        &mut self,
        Entry { key, value, .. }: &Entry,
        scope: &Scope,
        problems: &mut Problems,
    ) -> Option<()> {
        let name = key.text.to_lowercase();
        let mut fixed = |limits| {
            Wanted { name: &name, limits, varies: Varies::Never }
                .one(value, scope, problems)?
                .constant()
        };
        let time = Limits::of(Kind::Time);
        match (name.as_str(), value) {
            (_, Value::Null(_)) => {}
            // Read directly, since a large seed would lose digits as a float.
            ("seed", Value::Text(word)) if let Ok(seed) = word.text.parse() => self.seed = seed,
            ("seed", _) => {
                self.seed = fixed(Limits { most: 1e11 - 1.0, ..Limits::of(Kind::Count) })? as u64
            }
            ("duration", _) => {
                self.duration =
                    fixed(Limits { least: 0f64.next_up(), most: f64::INFINITY, ..time })?
            }
            ("warmup", _) => self.warmup = fixed(time)?,
            ("start", _) => {
                let word = value.word(problems)?;
                self.start = problems.accept(&word.span, calendar::parse(&word.text));
            }
            ("reports", _) => self.reports = values::reports(value, problems),
            ("highlight", _) => self.highlight_words = words(value, problems),
            ("require", _) => self.require = words(value, problems),
            // These are read before the parameters.
            _ => {}
        }
        Some(())
    }
}

fn words(value: &Value, problems: &mut Problems) -> Vec<Word> {
    value.leaves().into_iter().filter_map(|leaf| leaf.word(problems).cloned()).collect()
}
