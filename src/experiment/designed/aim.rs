//! What a study is to decide: the best of a response, limits on responses, or both.

use super::designs::number;
use super::file::{Design, Written};
use crate::deck::{Problems, Span, Word, expression_text};
use crate::results::Estimated;

#[derive(Debug, Clone, Copy)]
pub struct Objective {
    pub response: usize,
    /// 1 where less is better, and -1 where more is.
    pub sign: f64,
    /// A difference too small to matter.
    pub margin: Option<f64>,
}

#[derive(Debug, Clone, Copy)]
pub struct Limit {
    pub response: usize,
    /// 1 for an upper limit, and -1 for a lower one.
    pub sign: f64,
    pub value: f64,
    allows_equal: bool,
}

/// Equal results, such as no loss at all, may hide a rare one. After this many, its chance in a
/// trial is under 5%.
const FEWEST_ALIKE: usize = 60;

impl Limit {
    pub fn excess(self, value: f64) -> f64 {
        self.sign * (value - self.value)
    }

    /// Missing while it is too close to call.
    pub fn is_met(self, Estimated { mean, half_width }: Estimated) -> Option<bool> {
        match self.excess(mean) {
            0.0 if half_width == 0.0 => Some(self.allows_equal),
            excess => (excess.abs() > half_width).then_some(excess < 0.0),
        }
    }

    /// Whether more replications could add nothing to the verdict.
    pub fn is_settled(self, estimate: Estimated, replications: usize) -> bool {
        self.is_met(estimate).is_some()
            && (estimate.half_width > 0.0 || replications >= FEWEST_ALIKE)
    }
}

#[derive(Debug, Clone)]
pub struct Aim {
    pub objective: Option<Objective>,
    pub limits: Vec<Limit>,
    /// The most replications.
    pub budget: usize,
}

impl Aim {
    /// `place` is that of the design.
    pub(super) fn read(
        written: &Written,
        design: Design,
        place: Span,
        problems: &mut Problems,
    ) -> Self {
        let directions = [(&written.minimize, 1.0), (&written.maximize, -1.0)];
        let directions: Vec<_> = directions
            .into_iter()
            .filter_map(|(name, sign)| Some((name.as_ref()?, sign)))
            .collect();
        let required = written.require.iter().flat_map(|given| {
            super::file::texts(given.get_ref())
                .into_iter()
                .map(|text| Word::new(text, given.span()))
        });
        let required: Vec<_> = required.collect();
        let is_whole = match (design, directions.len(), written.margin.is_some(), required.len()) {
            (Design::Compare, 1, true, 0)
            | (Design::Size, 0, false, 1)
            | (Design::Optimize, 1, ..) => true,
            (Design::Compare | Design::Size | Design::Optimize, ..) => false,
            (_, directions, has_margin, limits) => directions + limits == 0 && !has_margin,
        };
        if !is_whole {
            let fix = "design `compare` takes `minimize` or `maximize`, and a `margin`; `size` takes `require = \"RESPONSE < LIMIT\"`; `optimize` takes `minimize` or `maximize`, and may have the other two";
            problems.error(&place, "a decision needs all its parts, and no others", fix);
        }
        let margin = written.margin.as_ref().and_then(|margin| {
            let word = Word::new(expression_text(margin.get_ref()), margin.span());
            value(&word, |margin| margin > 0.0, "a margin", problems)
        });
        let objective = directions.first().and_then(|&(name, sign)| {
            let response =
                response(&Word::new(name.get_ref().trim(), name.span()), written, problems)?;
            Some(Objective { response, sign, margin })
        });
        let usual = if design == Design::Optimize { 320 } else { 1000 };
        Self {
            objective,
            limits: required.iter().filter_map(|word| limit(word, written, problems)).collect(),
            budget: written.budget.unwrap_or(usual).min(super::file::MOST_TRIALS),
        }
    }
}

fn limit(word: &Word, written: &Written, problems: &mut Problems) -> Option<Limit> {
    let Some((name, rest)) = word.text.split_once(['<', '>']) else {
        problems.error(
            &word.span,
            format!("`{}` sets no limit", word.text),
            "write `RESPONSE < LIMIT` or `RESPONSE > LIMIT`",
        );
        return None;
    };
    let part = |text: &str| Word::new(text.trim_start_matches('=').trim(), word.span.clone());
    let response = response(&part(name), written, problems);
    Some(Limit {
        value: value(&part(rest), |_| true, "a limit", problems)?,
        response: response?,
        sign: if word.text[name.len()..].starts_with('<') { 1.0 } else { -1.0 },
        allows_equal: rest.starts_with('='),
    })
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
