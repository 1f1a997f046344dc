//! Reads the settings of a run.

use crate::compile::values;
use crate::deck::{Entry, Problems, Value, Word};
use crate::expr::Scope;
use crate::model::{Kind, Limits, Run};
use crate::results::Report;
use crate::text::calendar;

pub const RUN_SETTINGS: [&str; 12] = [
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
    "drain",
    "deliveries",
];

impl Run {
    pub fn read(entries: &[Entry], scope: &Scope, problems: &mut Problems) -> Self {
        let mut run = Self {
            seed: 1,
            duration: f64::INFINITY,
            warmup: 0.0,
            drain: false,
            deliveries: None,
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
                let cause = format!("the run has no setting `{}`", key.text);
                problems.unknown(key, cause, RUN_SETTINGS);
            } else {
                known.push(entry);
                run.set(entry, scope, problems);
            }
        }
        let given = |name| known.iter().find(|entry| entry.key.is(name));
        if let Some(warmup) = given("warmup")
            && run.warmup >= run.duration
        {
            let cause = "the warm-up leaves nothing of the run to measure";
            let fix = "make `duration` longer than `warmup`, since it includes it";
            problems.error(&warmup.value.span(), cause, fix);
        }
        if let Some(drain) = given("drain").filter(|_| run.drain && run.duration.is_infinite()) {
            let cause = "`drain` needs a `duration`, at which the sources stop";
            problems.error(&drain.value.span(), cause, "give the run one, or remove `drain`");
        }
        run
    }

    fn set(&mut self, entry: &Entry, scope: &Scope, problems: &mut Problems) -> Option<()> {
        let Entry { key, value, .. } = entry;
        let name = key.text.to_lowercase();
        let mut fixed = |limits| values::fixed(&name, limits, value, scope, problems);
        let time = Limits::of(Kind::Time);
        let seeds = Limits { most: 1e11 - 1.0, ..Limits::of(Kind::Count) };
        let durations = Limits { least: 0f64.next_up(), most: f64::INFINITY, ..time };
        match (name.as_str(), value) {
            (_, Value::Null(_)) => {}
            // A seed is read directly, since a large one would lose digits as a float.
            ("seed", Value::Text(word)) if let Ok(seed) = word.text.parse() => self.seed = seed,
            ("seed", _) => self.seed = fixed(seeds)? as u64,
            ("duration", _) => self.duration = fixed(durations)?,
            ("warmup", _) => self.warmup = fixed(time)?,
            ("drain", _) => self.drain = fixed(Limits::of(Kind::Flag))? != 0.0,
            ("deliveries", _) => {
                let count = fixed(Limits { least: 1.0, most: f64::INFINITY, kind: Kind::Count })?;
                self.deliveries = count.is_finite().then_some(count as u64);
            }
            ("start", _) => {
                let word = value.word(problems)?;
                self.start = problems.accept(&word.span, calendar::parse(&word.text));
            }
            ("reports", _) => self.reports = values::reports(value, problems),
            ("highlight", _) => self.highlight_words = words(value, problems),
            ("require", _) => self.require = words(value, problems),
            // `include`, `classes` and `attributes` have been read before the parameters.
            _ => {}
        }
        Some(())
    }
}

fn words(value: &Value, problems: &mut Problems) -> Vec<Word> {
    value.leaves().into_iter().filter_map(|leaf| leaf.word(problems).cloned()).collect()
}
