//! Reads the settings of a run.

use crate::compile::values::{self, Wanted};
use crate::deck::{Entry, Problems, Value, Word};
use crate::expr::{Scalar, Scope};
use crate::model::{Bundle, Kind, Limits, Run, Varies};
use crate::results::Report;
use crate::text::calendar;

pub const RUN_SETTINGS: [&str; 14] = [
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
    "zoom",
    "bundle",
];

/// A `zoom` on one moment shows so many seconds. What follows a moment matters most.
const BEFORE_A_MOMENT: f64 = 20.0;
const AFTER_A_MOMENT: f64 = 80.0;

impl Run {
    pub fn read(entries: &[Entry], scope: &Scope, problems: &mut Problems) -> Self {
        let mut run = Self {
            seed: 1,
            duration: f64::INFINITY,
            warmup: 0.0,
            drain: false,
            deliveries: None,
            zoom: None,
            bundle: None,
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
        if let Some((entry, [from, to])) = given("zoom").zip(run.zoom) {
            let from = from.max(run.warmup);
            let to = if run.drain { to } else { to.min(run.duration) };
            run.zoom = Some([from, to]);
            if from >= to {
                let cause = "`zoom` covers no time between the warm-up and the end of the run";
                let fix = "give a moment, or a start and a later end, as in `zoom = [\"5 min\", \"6 min\"]`";
                problems.error(&entry.value.span(), cause, fix);
            }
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
            ("bundle", _) if values::is_auto(value, scope) => self.bundle = Some(Bundle::Auto),
            ("bundle", _) => {
                let packets = fixed(Limits { least: 1.0, most: 1e9, kind: Kind::Count })?;
                self.bundle = Some(Bundle::Packets(packets));
            }
            ("zoom", _) => {
                let wanted = Wanted { name: "zoom", limits: time, varies: Varies::Never };
                let times = wanted.several(value, scope, problems)?;
                self.zoom =
                    Some(match times.iter().filter_map(Scalar::constant).collect::<Vec<_>>()[..] {
                        [moment] => [moment - BEFORE_A_MOMENT, moment + AFTER_A_MOMENT],
                        [from, to] => [from, to],
                        _ => [0.0; 2],
                    });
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
