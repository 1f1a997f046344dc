//! A deck's values to checked quantities, choices and reports.

use crate::deck::{Entry, Problems, Value};
use crate::expr::{self, Scalar, Scope};
use crate::model::{Kind, Limits, Varies};
use crate::results::Report;
use crate::text::{Objection, calendar};

/// All of the items, if none is missing. Unlike `collect`, it goes on past a missing one, so that
/// an error in one item does not hide those in the next.
pub fn all<T>(items: impl Iterator<Item = Option<T>>) -> Option<Vec<T>> {
    items.collect::<Vec<_>>().into_iter().collect()
}

/// Each single value that these entries give to `key`.
pub fn under<'a>(entries: &'a [Entry], key: &str) -> impl DoubleEndedIterator<Item = &'a Value> {
    entries.iter().filter(move |entry| entry.key.is(key)).flat_map(|entry| entry.value.leaves())
}

/// The value of a setting that is one number for the whole run.
pub fn fixed(
    name: &str,
    limits: Limits,
    value: &Value,
    scope: &Scope,
    problems: &mut Problems,
) -> Option<f64> {
    Wanted { name, limits, varies: Varies::Never }.one(value, scope, problems)?.constant()
}

pub fn evaluate(value: &Value, scope: &Scope, problems: &mut Problems) -> Option<expr::Value> {
    if let Value::List(items, span) = value {
        let items = all(items.iter().map(|item| evaluate(item, scope, problems)))?;
        return problems.accept(span, expr::Value::list(items));
    }
    let word = value.word(problems)?;
    if problems.has_stopped() || problems.has_error_within(&word.span) {
        return None;
    }
    match logical(&word.text).filter(|_| !scope.has(&word.text)) {
        Some(truth) => Some(expr::Value::Scalar(Scalar::number(truth.into()))),
        None => problems.accept_in(word, scope.evaluate(&word.text)),
    }
}

/// Whether the value is the word `auto`, and the deck has no name of its own to hide that.
pub fn is_auto(value: &Value, scope: &Scope) -> bool {
    value.as_word().is_some_and(|word| word.is("auto") && !scope.has(&word.text))
}

/// The spellings of true and false, with or without Fortran's points.
fn logical(text: &str) -> Option<bool> {
    let word = text.strip_prefix('.').unwrap_or(text);
    let word = word.strip_suffix('.').unwrap_or(word);
    let is_among = |names: [&str; 4]| names.iter().any(|name| word.eq_ignore_ascii_case(name));
    let is_true = is_among(["t", "true", "yes", "on"]);
    (is_true || is_among(["f", "false", "no", "off"])).then_some(is_true)
}

/// What a quantity is allowed to be.
#[derive(Clone, Copy)]
pub struct Wanted<'a> {
    pub name: &'a str,
    pub limits: Limits,
    pub varies: Varies,
}

impl Wanted<'_> {
    pub fn one(&self, value: &Value, scope: &Scope, problems: &mut Problems) -> Option<Scalar> {
        let is_digits = |item: &Value| matches!(item, Value::Text(word) if word.text.starts_with(|c: char| c.is_ascii_digit()));
        if let [first, second] = value.items()
            && is_digits(first)
            && is_digits(second)
            && second.span().start == first.span().end + 1
        {
            let cause = format!("`{}` takes one value, and the comma makes this two", self.name);
            let fix = "write decimals with a point, and thousands with no mark";
            problems.error(&value.span(), cause, fix);
            return None;
        }
        let result = evaluate(value, scope, problems)?;
        let only = if let [only] = result.items() { only } else { &result };
        problems.accept(&value.span(), self.checked(only))
    }

    pub fn several(
        &self,
        value: &Value,
        scope: &Scope,
        problems: &mut Problems,
    ) -> Option<Vec<Scalar>> {
        let mut scalars = Vec::new();
        for leaf in value.leaves() {
            let Some(result) = evaluate(leaf, scope, problems) else {
                scalars.push(None);
                continue;
            };
            for item in result.items() {
                scalars.push(problems.accept(&leaf.span(), self.checked(item)));
            }
        }
        scalars.into_iter().collect()
    }

    fn checked(&self, value: &expr::Value) -> Result<Scalar, Objection> {
        let scalar = value.scalar()?;
        let Self { name, limits, varies } = *self;
        if limits.kind != Kind::Any {
            scalar.require(limits.kind.dimension())?;
        }
        if let Some(value) = scalar.constant() {
            if limits.kind == Kind::Flag && value != 0.0 && value != 1.0 {
                let cause = format!("`{name}` cannot be {value}");
                return Err(Objection::new(cause, "use true or false"));
            }
            return limits.check(name, value).map(|()| scalar.clone());
        }
        if varies == Varies::Never {
            let cause = format!("`{name}` is fixed for the whole run");
            let fix = if scalar.formula.reads_the_model() {
                "use a fixed value; `dsds elements` shows which settings may follow the state"
            } else {
                "use a value with no distribution and nothing of the message in it"
            };
            return Err(Objection::new(cause, fix));
        }
        if varies == Varies::WithState && !scalar.formula.can_be_followed() {
            return Err(cannot_follow(name));
        }
        if varies == Varies::Randomly && scalar.uses_message {
            let cause = format!("`{name}` is set before there is a message to ask about");
            return Err(Objection::new(cause, "use a fixed value or a distribution"));
        }
        if limits.least >= 0.0 && scalar.formula.lowest().is_some_and(|lowest| lowest < 0.0) {
            let fix = "use a distribution that stays above 0, such as `lognormal(mean, sd)`, or write `max(0, ...)` around it";
            let cause = format!("this can draw a value below 0, which `{name}` cannot be");
            return Err(Objection::new(cause, fix));
        }
        Ok(scalar.clone())
    }
}

pub fn cannot_follow(name: &str) -> Objection {
    let cause = format!(
        "`{name}` has one value at each moment, so it cannot be random or depend on the message"
    );
    Objection::new(
        cause,
        "use numbers, `now`, variables, and figures of blocks such as `queue(NAME)`",
    )
}

pub fn choice(
    name: &str,
    choices: &[String],
    value: &Value,
    problems: &mut Problems,
) -> Option<String> {
    let word = value.word(problems)?;
    let found = choices.iter().find(|choice| word.is(choice));
    if found.is_none() {
        let cause = format!("`{name}` cannot be `{}`", word.text);
        problems.unknown(word, cause, choices.iter().map(String::as_str));
    }
    found.cloned()
}

pub fn reports(value: &Value, problems: &mut Problems) -> Vec<Report> {
    let mut chosen = Vec::new();
    for leaf in value.leaves() {
        let Some(word) = leaf.word(problems) else { continue };
        match Report::select(&word.text) {
            Ok(reports) => chosen.extend(reports),
            Err(fix) => {
                problems.error(&word.span, format!("there is no report `{}`", word.text), fix)
            }
        }
    }
    chosen.sort();
    chosen.dedup();
    chosen
}

/// Monday is 0. `weekdays`, `weekends` and ranges such as `mon-fri` stand for several.
pub fn weekdays(value: &Value, problems: &mut Problems) -> Option<Vec<Scalar>> {
    let mut days = Vec::new();
    for leaf in value.leaves() {
        let word = leaf.word(problems)?;
        let (first, last) = match word.text.to_lowercase().as_str() {
            "weekdays" => ("mon", "fri"),
            "weekends" => ("sat", "sun"),
            _ => word.text.split_once('-').unwrap_or((&word.text, &word.text)),
        };
        let ends = [first, last].map(|name| calendar::position(name.trim(), &calendar::WEEKDAYS));
        if let [Some(first), Some(last)] = ends {
            // A range may pass the end of the week: `sat-mon` is 5, 6 and 0.
            let last = if last < first { last + 7 } else { last };
            days.extend((first..=last).map(|day| Some(Scalar::number((day % 7) as f64))));
        } else {
            let cause = format!("`{}` is not a day of the week", word.text);
            let fix = "write `mon`, `tue`, ..., a range such as `mon-fri`, or `weekdays`";
            problems.error(&word.span, cause, fix);
            days.push(None);
        }
    }
    days.into_iter().collect()
}
