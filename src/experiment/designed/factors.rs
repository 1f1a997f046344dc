//! The factors of an experiment, and their levels.

use crate::deck::Span;
use crate::expr::Scope;
use crate::measure::call::kind_of;
use crate::results::Quantity;
use crate::text::Objection;

pub const MOST_POINTS: usize = 100_000;

/// A level for each factor, as `--set` takes it.
pub type Point = Vec<String>;

/// Why a design cannot be laid out, with the index of the factor that is to blame, if one is.
pub type Refusal = (Option<usize>, Objection);

pub fn refuse<T>(
    factor: Option<usize>,
    cause: impl Into<String>,
    fix: impl Into<String>,
) -> Result<T, Refusal> {
    Err((factor, Objection::new(cause, fix)))
}

pub fn number(level: &str) -> Option<f64> {
    Scope::default().constant(level).filter(|value| value.is_finite())
}

#[derive(Debug, Clone)]
pub struct Factor {
    /// The name as `--set` takes it; or `deck`, for the decks that are compared.
    pub name: String,
    pub levels: Vec<String>,
    pub is_whole: bool,
    pub span: Span,
}

impl Factor {
    pub fn kind(&self) -> Quantity {
        let kind =
            |level: &String| Some(kind_of(Scope::default().evaluate(level).ok()?.scalar().ok()?));
        let mut kinds = self.levels.iter().filter_map(kind);
        kinds.find(|&kind| kind != Quantity::Number).unwrap_or_default()
    }
}

/// The levels of a lone factor from its first to its last, in the unit of `step`.
pub fn in_steps(factors: &[Factor], step: &str) -> Option<Vec<String>> {
    let [Factor { levels, .. }] = factors else { return None };
    let [low, high] = &levels[..] else { return None };
    let unit = step.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.' || c == '-');
    let scale = number(&format!("1{unit}"))?;
    let [low, high, step] = [number(low)?, number(high)?, number(step)?].map(|value| value / scale);
    let steps = Some(((high - low) / step + 1e-9).floor())
        .filter(|steps| (1.0..=10_000.0).contains(steps))?;
    // Rounded, so that three steps of 0.1 read as 0.3.
    let level =
        |index: u32| format!("{}{unit}", ((low + f64::from(index) * step) * 1e9).round() / 1e9);
    Some((0..=steps as u32).map(level).collect())
}

pub fn too_many<T>() -> Result<T, Refusal> {
    let cause = format!("this design has more than {MOST_POINTS} points");
    refuse(None, cause, "use fewer levels, a fraction, or a Latin hypercube")
}
