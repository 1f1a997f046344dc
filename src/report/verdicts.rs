//! A run beside its requirements and beside theory, in words and tables for any layout.

use super::layout::{self, Fact, headed};
use super::tables::Table;
use super::units::{Unit, count, counted, significant};
use crate::results::checks::{Agreement, Checks, Evidence, Judgement, Kind, Verdict};

pub const HEADINGS: [&str; 3] = ["Requirement", "Verdict", "Found"];

pub fn unit_of(kind: Kind) -> Unit {
    match kind {
        Kind::Number => Unit::Plain,
        Kind::Share => Unit::Percent,
        Kind::Time => Unit::Time,
        Kind::Size => Unit::Size,
        Kind::Frequency => Unit::Frequency,
        Kind::Energy => Unit::Energy,
        Kind::Power => Unit::Power,
        Kind::Rate => Unit::BitRate,
    }
}

pub fn word(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Met => "met",
        Verdict::TooClose => "TOO CLOSE TO CALL",
        Verdict::Failed => "FAILED",
    }
}

/// The figures on which a verdict rests, and any remark.
pub fn grounds(judgement: &Judgement) -> String {
    let figure = |evidence: &Evidence| {
        let unit = unit_of(evidence.kind);
        let shown = match evidence.half_width {
            // No measure can be below 0, so only the upper end tells anything.
            Some(half) if half > evidence.value => {
                format!(
                    "{} (up to {})",
                    unit.show(evidence.value),
                    unit.show(evidence.value + half)
                )
            }
            half_width => unit.show_reading(evidence.value, half_width, evidence.exact),
        };
        let is_alone = judgement.evidence.len() == 1;
        if is_alone { shown } else { format!("{} is {shown}", evidence.measure) }
    };
    let figures = judgement.evidence.iter().map(figure).collect::<Vec<_>>().join(", ");
    let parts = [figures].into_iter().chain(judgement.remark.clone());
    parts.filter(|part| !part.is_empty()).collect::<Vec<_>>().join(": ")
}

/// One sentence, for where the report may not be seen.
pub fn sentence(judgement: &Judgement) -> String {
    let outcome = match judgement.verdict {
        Verdict::Met => "is met",
        Verdict::TooClose => "is too close to call",
        Verdict::Failed => "has failed",
    };
    format!("`{}` {outcome}. Found {}.", judgement.requirement, grounds(judgement))
}

fn requirements(checks: &Checks) -> Option<Table> {
    let mut table = Table::new(&HEADINGS, &[]);
    for judgement in &checks.requirements {
        let verdict = word(judgement.verdict).to_owned();
        table.add([judgement.requirement.clone(), verdict, grounds(judgement)]);
    }
    (!table.rows.is_empty()).then_some(table)
}

/// Simulated beside exact, after Table 1 of Vaswani's exercise.
pub fn agreements(checks: &Checks) -> Option<Table> {
    let headings = ["Simulated", "Exact", "σ", "-3σ", "+3σ"];
    let mut table = Table::new(&["By formula", ""], &headings).with(&[""], false);
    for figure in &checks.verification.as_ref()?.figures {
        let unit = unit_of(figure.kind);
        let [lower, upper] = figure.limits.map_or([None; 2], |limits| limits.map(Some));
        // One unit serves the whole row, so that its figures can be compared at a glance.
        let (name, size) = unit.fitting(figure.exact);
        let to_digits = |value: Option<f64>, digits| {
            value.map_or("?".to_owned(), |value| significant(value / size, digits) + &name)
        };
        let values =
            [Some(figure.simulated), Some(figure.exact), lower.map(|it| it.max(0.0)), upper];
        let [simulated, exact, lower, upper] = values.map(|value| to_digits(value, digits(figure)));
        let verdict = figure.within.map_or("", |within| if within { "within" } else { "OUTSIDE" });
        let cells =
            [simulated, exact, to_digits(figure.sigma, 3), lower, upper, verdict.to_owned()];
        table.add_named(&[&figure.name, figure_name(&figure.figure)], cells);
    }
    (!table.rows.is_empty()).then_some(table)
}

/// The digits that are enough to tell the limits apart.
fn digits(figure: &Agreement) -> i32 {
    let ratio = figure.sigma.filter(|&sigma| sigma > 0.0).map_or(1.0, |sigma| figure.exact / sigma);
    (ratio.log10().ceil() as i32).saturating_add(1).clamp(4, 6)
}

fn figure_name(key: &str) -> &str {
    match key {
        "delivered_fraction" => "delivered",
        "loss_fraction" => "lost",
        "queue.length.mean" => "queue",
        "visits" => "share",
        other => other,
    }
}

/// What the comparison with theory comes to.
pub fn theory_facts(checks: &Checks) -> Vec<Fact> {
    let Some(verification) = &checks.verification else { return Vec::new() };
    let tally =
        |within| verification.figures.iter().filter(|it| it.within == within).count() as u64;
    let [within, outside, unknown] = [Some(true), Some(false), None].map(tally);
    let mut summary = match (within, outside) {
        (0, 0) if unknown == 0 => "no figure of this model has an exact answer.".to_owned(),
        (0, 0) => "no figure could be judged.".to_owned(),
        (_, 0) => {
            format!("the run agrees with theory, within 3σ, on {}.", counted(within, "figure"))
        }
        _ => format!(
            "the run is OUTSIDE the limits on {} of {}. Chance does that to about 1 in 370; so \
             does a run that is too short to forget its empty start.",
            count(outside),
            counted(within + outside, "figure")
        ),
    };
    if unknown > 0 {
        summary += &format!(" The run gives no interval for {}.", count(unknown));
    }
    let obstacles = super::solution::obstacles(&verification.obstacles);
    let notes = verification.notes.iter().map(|note| ("Note", note.clone()));
    [("Theory", summary)].into_iter().chain(obstacles).chain(notes).collect()
}

/// The paragraphs of the text report.
pub fn text(checks: &Checks) -> Vec<String> {
    let tables = [requirements(checks), agreements(checks)];
    let facts = headed(&theory_facts(checks), 11);
    tables.iter().flatten().map(layout::table).chain((!facts.is_empty()).then_some(facts)).collect()
}
