//! Reads an experiment's file.

use indexmap::IndexMap;
use serde::Deserialize;
use toml::{Spanned, Value};

use super::designs::{self, Point};
use crate::deck::{Problems, Span, Word, expression_text};
use crate::experiment::measures::kind_of;
use crate::expr::Scope;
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
    minimize: Option<Spanned<String>>,
    maximize: Option<Spanned<String>>,
    margin: Option<Spanned<Value>>,
    require: Option<Spanned<String>>,
    step: Option<Spanned<Value>>,
    budget: Option<usize>,
    #[serde(default)]
    factors: IndexMap<String, Spanned<Value>>,
    responses: IndexMap<String, Spanned<String>>,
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

#[derive(Debug, Clone, Copy)]
pub struct Aim {
    pub response: usize,
    /// 1 where less is better, and -1 where more is.
    pub sign: f64,
    /// A comparison's margin, or the limit that a size must meet.
    pub size: f64,
    /// The most replications.
    pub budget: usize,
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
    pub(super) aim: Option<Aim>,
}

const MOST_TRIALS: usize = 10_000_000;

impl Experiment {
    /// `text` must be the first of its sources.
    pub fn read(text: &str, problems: &mut Problems) -> Option<Self> {
        let written: Written = toml::from_str(text)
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
        let aim =
            aim(&written, design, place(written.design.as_ref().map(Spanned::span)), problems);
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

fn texts(value: &Value) -> Vec<String> {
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
            let is_whole =
                written.whole.iter().any(|whole| crate::spelling::same(whole.get_ref(), &name));
            factors.push(Factor { name, levels: texts(value), is_whole, span });
        }
    }
    for whole in written.whole.iter().filter(|whole| {
        !factors.iter().any(|factor| crate::spelling::same(whole.get_ref(), &factor.name))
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

fn aim(written: &Written, design: Design, place: Span, problems: &mut Problems) -> Option<Aim> {
    let word = |text: &str, span| Word::new(text.trim(), span);
    let of_margin = |name: &Spanned<String>, sign, margin: &Spanned<Value>| {
        (
            word(name.get_ref(), name.span()),
            sign,
            word(&expression_text(margin.get_ref()), margin.span()),
        )
    };
    let requirement = written.require.as_ref().and_then(|require| {
        let (name, limit) = require.get_ref().split_once(['<', '>'])?;
        let sign = if require.get_ref().contains('<') { 1.0 } else { -1.0 };
        Some((
            word(name, require.span()),
            sign,
            word(limit.trim_start_matches('='), require.span()),
        ))
    });
    let (name, sign, size) = match (
        design,
        &written.minimize,
        &written.maximize,
        &written.margin,
        requirement,
    ) {
        (Design::Compare, Some(name), None, Some(margin), None) => of_margin(name, 1.0, margin),
        (Design::Compare, None, Some(name), Some(margin), None) => of_margin(name, -1.0, margin),
        (Design::Size, None, None, None, Some(requirement)) => requirement,
        (_, None, None, None, _)
            if written.require.is_none() && !matches!(design, Design::Compare | Design::Size) =>
        {
            return None;
        }
        _ => {
            let fix = "design `compare` takes `minimize` or `maximize`, and a `margin`; design `size` takes `require = \"RESPONSE < LIMIT\"`";
            problems.error(&place, "a decision needs all its parts, and no others", fix);
            return None;
        }
    };
    let response = written.responses.get_index_of(&name.text);
    if response.is_none() {
        problems.unknown(
            &name,
            format!("there is no response `{}`", name.text),
            written.responses.keys().map(String::as_str),
        );
    }
    let value = designs::number(&size.text).filter(|&value| value > 0.0);
    if value.is_none() {
        problems.error(
            &size.span,
            format!("`{}` cannot be a margin or a limit", size.text),
            "give a value above 0 in the response's unit, such as 20 ms",
        );
    }
    Some(Aim {
        response: response?,
        sign,
        size: value?,
        budget: written.budget.unwrap_or(1000).min(MOST_TRIALS),
    })
}
