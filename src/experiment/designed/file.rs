//! Reads an experiment's file.

use indexmap::IndexMap;
use itertools::Itertools;
use serde::Deserialize;
use toml::{Spanned, Value};

use super::aim::{Aim, Limit, Objective};
use super::designs::{self, Design};
use super::factors::{Factor, Point, in_steps, number};
use super::journal::checksum;
use crate::deck::{self, Problems, Span, Word, expression_text};
use crate::expr::Operator;
use crate::text::printable;
use crate::text::spelling::same;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Streams {
    Independent,
    #[default]
    Common,
    Antithetic,
    SchrubenMargolin,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Written {
    title: Option<String>,
    deck: Spanned<Value>,
    design: Option<Spanned<Design>>,
    runs: Option<Spanned<usize>>,
    replications: Option<Spanned<usize>>,
    streams: Option<Spanned<Streams>>,
    seed: Option<u64>,
    confidence: Option<Spanned<f64>>,
    #[serde(default)]
    set: Vec<String>,
    #[serde(default)]
    whole: Vec<Spanned<String>>,
    #[serde(alias = "minimise")]
    minimize: Option<Spanned<String>>,
    #[serde(alias = "maximise")]
    maximize: Option<Spanned<String>>,
    margin: Option<Spanned<Value>>,
    require: Option<Spanned<Value>>,
    step: Option<Spanned<Value>>,
    budget: Option<usize>,
    #[serde(default)]
    factors: IndexMap<String, Spanned<Value>>,
    responses: IndexMap<String, Spanned<String>>,
}

/// An experiment's file, checked, with the points of its design laid out.
#[derive(Debug, Clone)]
pub struct Experiment {
    pub title: Option<String>,
    pub decks: Vec<String>,
    pub seed: Option<u64>,
    /// The checksum of the file's text, with which every fingerprint begins.
    pub(super) checksum: u64,
    pub(super) design: Design,
    pub(super) streams: Streams,
    pub(super) replications: usize,
    pub(super) confidence: f64,
    pub(super) set: Vec<String>,
    pub(super) factors: Vec<Factor>,
    pub(super) points: Vec<Point>,
    pub(super) responses: Vec<(String, Word)>,
    pub(super) aim: Aim,
}

const MOST_TRIALS: usize = 10_000_000;
/// Fewer give no interval worth having.
pub const FEWEST_REPLICATIONS: usize = 3;

impl Experiment {
    /// The same experiment with the fraction that dsds 0.1.0 chose, if that is another.
    pub fn as_first_released(&self) -> Option<Self> {
        let is_a_factorial = self.design == Design::Factorial;
        let points =
            is_a_factorial.then(|| designs::first_fraction(&self.factors, self.points.len()))??;
        (points != self.points).then(|| Self { points, ..self.clone() })
    }

    /// Whether its points lie between the levels that the user gave.
    pub fn picks_levels(&self) -> bool {
        matches!(self.design, Design::LatinHypercube | Design::CentralComposite | Design::Optimize)
    }

    /// The confidence that each of so many statements needs, if all are to hold together with the
    /// experiment's own (Bonferroni): for 5 statements at 95%, it is 99%.
    pub(super) fn confidence_among(&self, statements: usize) -> f64 {
        1.0 - (1.0 - self.confidence) / statements.max(1) as f64
    }

    pub(super) fn runs_in_a_replication(&self) -> usize {
        1 + usize::from(self.streams == Streams::Antithetic)
    }

    /// The fewest runs that a point gets.
    pub(super) fn runs_of_a_point(&self) -> usize {
        self.replications * self.runs_in_a_replication()
    }

    /// The replications at which a decision looks at its evidence: 10, 20, 40 and so on, and last
    /// the budget. Doubling keeps the looks few, since each is a chance to stop on luck.
    pub(super) fn looks(&self) -> Vec<usize> {
        let budget = self.aim.budget;
        let next = |&count: &usize| (count < budget).then_some((2 * count).min(budget));
        std::iter::successors(Some(self.replications), next).collect()
    }

    /// The confidence of intervals that all hold together, at every look. Each look spends an equal
    /// share of the risk, which makes them repeated confidence intervals (Jennison and Turnbull, 1989).
    pub(super) fn confidence_at_each_look(&self, statements: usize) -> f64 {
        self.confidence_among(statements.max(1) * self.looks().len())
    }

    /// `text` must be the first of its sources.
    pub fn read(text: &str, problems: &mut Problems) -> Option<Self> {
        let fix =
            "an experiment has `deck`, `[factors]` and `[responses]`; see docs/experiments.md";
        let report = |error: toml::de::Error| {
            problems.error(&error.span().unwrap_or_default(), deck::toml::cause_of(&error), fix)
        };
        let written: Written = deck::toml::from_str(text).map_err(report).ok()?;
        // An error in a key that is left out points at `deck`, which every file has.
        let deck_span = written.deck.span();
        let (design, design_span) = given_or(&written.design, Design::default(), &deck_span);
        let (streams, streams_span) = given_or(&written.streams, Streams::default(), &deck_span);
        let (replications, replications_span) = given_or(&written.replications, 10, &deck_span);
        let (confidence, confidence_span) = given_or(&written.confidence, 0.95, &deck_span);
        if !(confidence > 0.5 && confidence < 1.0) {
            let fix = "use a number between 0.5 and 1, such as 0.95";
            problems.error(&confidence_span, "this cannot be a confidence", fix);
        }
        let decks = texts(written.deck.get_ref());
        let mut factors = factors(&written, &decks, problems);
        if let Some(step) = &written.step {
            if design == Design::Size
                && let Some(levels) = in_steps(&factors, &expression_text(step.get_ref()))
            {
                factors[0].levels = levels;
            } else {
                let fix = "in a `size` design, give the one factor as `[low, high]`, at most 10,000 steps apart";
                problems.error(&step.span(), "this step cannot be used", fix);
            }
        }
        let runs = written.runs.as_ref().map(|runs| *runs.get_ref());
        let points = match designs::lay_out(design, &factors, runs, written.seed.unwrap_or(1)) {
            Ok(points) => points,
            Err((factor, objection)) => {
                let of_design = written.runs.as_ref().map_or(design_span, Spanned::span);
                let span = factor.map_or(&of_design, |factor| &factors[factor].span);
                return problems.accept(span, Err(objection));
            }
        };
        if replications < FEWEST_REPLICATIONS
            || replications.saturating_mul(points.len()) > MOST_TRIALS
        {
            let cause = format!("{replications} cannot be the number of replications");
            let fix =
                format!("use 3 or more, for an interval, and at most {MOST_TRIALS} trials in all");
            problems.error(&replications_span, cause, fix);
        }
        let has_blocks =
            matches!(design, Design::Factorial | Design::PlackettBurman | Design::CentralComposite);
        if streams == Streams::SchrubenMargolin && !has_blocks {
            let cause = "these streams need a design that falls into two blocks";
            let fix = "use a `factorial`, `plackett_burman` or `central_composite` design";
            problems.error(&streams_span, cause, fix);
        }
        if written.responses.is_empty() {
            let fix = "under `[responses]`, add a line such as `transit = \"mean(response)\"`";
            problems.error(&deck_span, "the experiment has no responses", fix);
        }
        if let Some((_, word)) = written.responses.iter().duplicates_by(|it| printable(it.0)).next()
        {
            problems.error(&word.span(), "this response's name prints as another's", "rename it");
        }
        let aim = aim(&written, design, &design_span, problems);
        let responses =
            written.responses.iter().map(|(name, it)| (printable(name), word(it))).collect();
        let Written { title, seed, set, .. } = written;
        (problems.errors() == 0).then_some(Self {
            title,
            decks,
            seed,
            checksum: checksum(text),
            design,
            streams,
            replications,
            confidence,
            set,
            factors,
            points,
            responses,
            aim,
        })
    }
}

/// The value of a key and its place, or else the default and `elsewhere`.
fn given_or<T: Copy>(given: &Option<Spanned<T>>, default: T, elsewhere: &Span) -> (T, Span) {
    given.as_ref().map_or((default, elsewhere.clone()), |given| (*given.get_ref(), given.span()))
}

fn word(text: &Spanned<String>) -> Word {
    Word::new(text.get_ref(), text.span())
}

/// One value counts as a list of one.
fn texts(value: &Value) -> Vec<String> {
    let items = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
    items.iter().map(expression_text).collect()
}

fn factors(written: &Written, decks: &[String], problems: &mut Problems) -> Vec<Factor> {
    let several_decks = (decks.len() != 1)
        .then(|| ("deck".to_owned(), written.deck.get_ref(), written.deck.span()));
    let own =
        written.factors.iter().map(|(name, value)| (name.clone(), value.get_ref(), value.span()));
    let mut pending: Vec<_> = several_decks.into_iter().chain(own).rev().collect();
    let mut factors = Vec::new();
    while let Some((name, value, span)) = pending.pop() {
        // TOML reads `server.time` as a table.
        if let Some(table) = value.as_table() {
            for (key, value) in table.iter().rev() {
                pending.push((format!("{name}.{key}"), value, span.clone()));
            }
        } else {
            let is_whole = written.whole.iter().any(|whole| same(whole.get_ref(), &name));
            factors.push(Factor { name, levels: texts(value), is_whole, span });
        }
    }
    let names = factors.iter().map(|factor| factor.name.as_str());
    for whole in written.whole.iter().map(word) {
        if !names.clone().any(|name| whole.is(name)) {
            problems.unknown(&whole, format!("there is no factor `{}`", whole.text), names.clone());
        }
    }
    factors
}

fn aim(written: &Written, design: Design, design_span: &Span, problems: &mut Problems) -> Aim {
    let least = written.minimize.iter().map(|name| (name, 1.0));
    let directions: Vec<_> =
        least.chain(written.maximize.iter().map(|name| (name, -1.0))).collect();
    let mut required = Vec::new();
    if let Some(given) = &written.require {
        required.extend(texts(given.get_ref()).iter().map(|text| Word::new(text, given.span())));
    }
    let is_whole = match (design, directions.len(), written.margin.is_some(), required.len()) {
        (Design::Compare, 1, true, 0)
        | (Design::Size, 0, false, 1..)
        | (Design::Optimize, 1, ..) => true,
        (Design::Compare | Design::Size | Design::Optimize, ..) => false,
        (_, directions, has_margin, limits) => directions + limits == 0 && !has_margin,
    };
    if !is_whole {
        let fix = "design `compare` takes `minimize` or `maximize`, and a `margin`; `size` takes `require = \"RESPONSE < LIMIT\"`; `optimize` takes `minimize` or `maximize`, and may have the other two";
        problems.error(design_span, "a decision needs all its parts, and no others", fix);
    }
    let margin = written.margin.as_ref().and_then(|margin| {
        let word = Word::new(expression_text(margin.get_ref()), margin.span());
        value(&word, |margin| margin > 0.0, "a margin", problems)
    });
    let objective = directions.first().and_then(|&(name, sign)| {
        let response = response(&Word::new(name.get_ref().trim(), name.span()), written, problems)?;
        Some(Objective { response, sign, margin })
    });
    let usual = if design == Design::Optimize { 320 } else { 1000 };
    let limits = required.iter().filter_map(|word| limit(word, written, problems)).collect();
    Aim { objective, limits, budget: written.budget.unwrap_or(usual).min(MOST_TRIALS) }
}

fn limit(word: &Word, written: &Written, problems: &mut Problems) -> Option<Limit> {
    let symbols = ["<=", ">=", "==", "<", ">"];
    let split = |symbol| Some((word.text.split_once(symbol)?, Operator::from_symbol(symbol)?));
    let Some(((name, rest), operator)) = symbols.into_iter().find_map(split) else {
        let fix = "write `RESPONSE < LIMIT`, `RESPONSE > LIMIT` or `RESPONSE == 0`";
        problems.error(&word.span, format!("`{}` sets no limit", word.text), fix);
        return None;
    };
    let part = |text: &str| Word::new(text.trim(), word.span.clone());
    let response = response(&part(name), written, problems);
    let value = value(&part(rest), |_| true, "a limit", problems)?;
    if operator == Operator::Equal && value != 0.0 {
        let cause = format!("no trials can show that `{}` holds exactly", word.text);
        problems.error(&word.span, cause, "use `<` or `>`; only 0 may follow `==`");
    }
    Some(Limit { response: response?, operator, value })
}

fn response(name: &Word, written: &Written, problems: &mut Problems) -> Option<usize> {
    let index = written.responses.keys().position(|known| name.is(known));
    if index.is_none() {
        let known = written.responses.keys().map(String::as_str);
        problems.unknown(name, format!("there is no response `{}`", name.text), known);
    }
    index
}

fn value(word: &Word, fits: fn(f64) -> bool, what: &str, problems: &mut Problems) -> Option<f64> {
    let value = number(&word.text).filter(|&value| fits(value));
    if value.is_none() {
        let fix = "give a value in the response's unit, such as 20 ms; a margin is above 0";
        problems.error(&word.span, format!("`{}` cannot be {what}", word.text), fix);
    }
    value
}
