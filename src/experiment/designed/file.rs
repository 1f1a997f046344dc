//! Reads an experiment's file.

use indexmap::IndexMap;
use serde::Deserialize;
use toml::{Spanned, Value};

use super::aim::Aim;
use super::designs::{self, Point};
use crate::deck::{Problems, Span, Word, expression_text};
use crate::expr::Scope;
use crate::measure::call::kind_of;
use crate::results::Quantity;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Design {
    #[default]
    Grid,
    Matrix,
    Factorial,
    PlackettBurman,
    LatinHypercube,
    CentralComposite,
    Compare,
    Size,
    #[serde(alias = "optimise")]
    Optimize,
}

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
pub(super) struct Written {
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
    pub minimize: Option<Spanned<String>>,
    #[serde(alias = "maximise")]
    pub maximize: Option<Spanned<String>>,
    pub margin: Option<Spanned<Value>>,
    pub require: Option<Spanned<Value>>,
    step: Option<Spanned<Value>>,
    pub budget: Option<usize>,
    #[serde(default)]
    factors: IndexMap<String, Spanned<Value>>,
    pub responses: IndexMap<String, Spanned<String>>,
}

#[derive(Debug, Clone)]
pub struct Factor {
    /// As `--set` takes it; or `deck`, for the decks that are compared.
    pub name: String,
    pub levels: Vec<String>,
    pub is_whole: bool,
    pub span: Span,
}

impl Factor {
    pub fn kind(&self) -> Quantity {
        let kind =
            |level: &String| Some(kind_of(Scope::default().evaluate(level).ok()?.scalar().ok()?));
        self.levels
            .iter()
            .filter_map(kind)
            .find(|&kind| kind != Quantity::Number)
            .unwrap_or_default()
    }
}

#[derive(Debug, Clone)]
pub struct Experiment {
    pub title: Option<String>,
    pub decks: Vec<String>,
    pub seed: Option<u64>,
    /// Of the file's text.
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

pub const MOST_TRIALS: usize = 10_000_000;

impl Experiment {
    /// Whether its points lie between the levels that the user gave.
    pub fn picks_levels(&self) -> bool {
        matches!(self.design, Design::LatinHypercube | Design::CentralComposite | Design::Optimize)
    }

    /// `text` must be the first of its sources.
    pub fn read(text: &str, problems: &mut Problems) -> Option<Self> {
        let written: Written = crate::deck::toml::from_str(text)
            .map_err(|error| problems.error(&error.span().unwrap_or_default(), error.message(), "an experiment has `deck`, `[factors]` and `[responses]`; see docs/experiments.md"))
            .ok()?;
        let place = |span: Option<Span>| span.unwrap_or(written.deck.span());
        let design =
            written.design.as_ref().map_or_else(Design::default, |design| *design.get_ref());
        let streams =
            written.streams.as_ref().map_or_else(Streams::default, |streams| *streams.get_ref());
        let replications = written.replications.as_ref().map_or(10, |count| *count.get_ref());
        let confidence =
            written.confidence.as_ref().map_or(0.95, |confidence| *confidence.get_ref());
        if !(confidence > 0.5 && confidence < 1.0) {
            problems.error(
                &place(written.confidence.as_ref().map(Spanned::span)),
                "this cannot be a confidence",
                "use a number between 0.5 and 1, such as 0.95",
            );
        }
        let decks = texts(written.deck.get_ref());
        let mut factors = factors(&written, &decks, problems);
        if let Some(step) = &written.step {
            let filled = designs::in_steps(&factors, &expression_text(step.get_ref()))
                .filter(|_| design == Design::Size);
            let fix = "in a `size` design, give the one factor as `[low, high]`, at most 10,000 steps apart";
            factors[..].first_mut().zip(filled).map_or_else(
                || problems.error(&step.span(), "this step cannot be used", fix),
                |(factor, levels)| factor.levels = levels,
            );
        }
        let runs = written.runs.as_ref().map(|runs| *runs.get_ref());
        let laid_out = designs::lay_out(design, &factors, runs, written.seed.unwrap_or(1));
        let span = place(
            written.runs.as_ref().map(Spanned::span).or(written.design.as_ref().map(Spanned::span)),
        );
        let points = laid_out
            .map_err(|(factor, objection)| {
                problems.error(
                    factor.map_or(&span, |factor| &factors[factor].span),
                    objection.cause,
                    objection.fix,
                )
            })
            .ok()?;
        if replications < 3 || replications.saturating_mul(points.len()) > MOST_TRIALS {
            let fix =
                format!("use 3 or more, for an interval, and at most {MOST_TRIALS} trials in all");
            problems.error(
                &place(written.replications.as_ref().map(Spanned::span)),
                format!("{replications} cannot be the number of replications"),
                fix,
            );
        }
        if streams == Streams::SchrubenMargolin
            && !matches!(
                design,
                Design::Factorial | Design::PlackettBurman | Design::CentralComposite
            )
        {
            problems.error(
                &place(written.streams.as_ref().map(Spanned::span)),
                "these streams need a design that falls into two blocks",
                "use a `factorial`, `plackett_burman` or `central_composite` design",
            );
        }
        if written.responses.is_empty() {
            problems.error(
                &place(None),
                "the experiment has no responses",
                "under `[responses]`, add a line such as `transit = \"mean(response)\"`",
            );
        }
        let aim = Aim::read(
            &written,
            design,
            place(written.design.as_ref().map(Spanned::span)),
            problems,
        );
        let responses = written
            .responses
            .iter()
            .map(|(name, text)| (name.clone(), Word::new(text.get_ref(), text.span())))
            .collect();
        let Written { title, seed, set, .. } = written;
        (problems.errors() == 0).then_some(Self {
            title,
            decks,
            seed,
            checksum: super::journal::checksum(text),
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

pub(super) fn texts(value: &Value) -> Vec<String> {
    value.as_array().map_or_else(
        || vec![expression_text(value)],
        |items| items.iter().map(expression_text).collect(),
    )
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
            pending.extend(
                table
                    .iter()
                    .rev()
                    .map(|(key, value)| (format!("{name}.{key}"), value, span.clone())),
            );
        } else {
            let is_whole = written
                .whole
                .iter()
                .any(|whole| crate::text::spelling::same(whole.get_ref(), &name));
            factors.push(Factor { name, levels: texts(value), is_whole, span });
        }
    }
    for whole in written.whole.iter().filter(|whole| {
        !factors.iter().any(|factor| crate::text::spelling::same(whole.get_ref(), &factor.name))
    }) {
        let word = Word::new(whole.get_ref(), whole.span());
        problems.unknown(
            &word,
            format!("there is no factor `{}`", word.text),
            factors.iter().map(|factor| factor.name.as_str()),
        );
    }
    factors
}
