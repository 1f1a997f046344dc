//! Fits to measurements in words and tables, and as text and CSV.

use super::csv::{self, as_text};
use super::layout::{self, Fact, headed, wrap};
use super::tables::Table;
use super::units::{Unit, count, counted, significant};
use crate::results::Measure;
use crate::results::fitting::{Arrivals, Candidate, Fitted, Fitting, LOAD, Verdict};
use crate::text::printable;

pub fn text(fitting: &Fitting) -> String {
    let warned = |warnings: &[String]| -> String {
        warnings.iter().map(|warning| wrap("Warning   ", warning)).collect()
    };
    let mut parts = Vec::new();
    for (group, fitted, warnings) in fitting.parts() {
        if let Some(group) = group {
            parts.push(wrap("Group     ", group));
        }
        parts.push(wrap("", &advice(fitted, warnings)));
        // What is to be pasted is never wrapped.
        let lines = fitted.recommended.lines();
        parts.push(lines.map(|line| format!("    {}\n", printable(line))).collect());
        parts.push(headed(&facts(fitted), 10) + &warned(warnings));
        parts.push(layout::table(&table(fitted)));
    }
    parts.push(wrap("", &legend()));
    parts.extend(super::inputs::facts(&fitting.inputs).into_iter().map(|fact| headed(&[fact], 10)));
    if fitting.fitted.is_none() && !fitting.warnings.is_empty() {
        parts.push(warned(&fitting.warnings));
    }
    parts.join("\n")
}

/// The sentence that leads to what is recommended.
pub fn advice(fitted: &Fitted, warnings: &[String]) -> String {
    let column = &fitted.column;
    let but = if warnings.is_empty() { "" } else { ", but heed the warning below" };
    match (fitted.verdict, fitted.arrivals.is_some()) {
        (Verdict::Good, false) => format!("This fits `{column}` well{but}:"),
        (Verdict::Unproven, false) => {
            format!("This fits `{column}` best, but the values neither confirm it nor rule it out:")
        }
        (Verdict::Poor, false) => format!(
            "No family fits `{column}`. Draw from the values themselves, with this in single quotes and with the path from the deck's folder:"
        ),
        (Verdict::Good, true) => {
            format!("A generator with these lines matches `{column}` well{but}:")
        }
        (Verdict::Unproven, true) => format!(
            "A generator with these lines matches `{column}` best, but the times do not confirm it:"
        ),
        (Verdict::Poor, true) => format!(
            "No generator of independent intervals matches `{column}`. Replay the file, with its path from the deck's folder:"
        ),
    }
}

pub fn facts(fitted: &Fitted) -> Vec<Fact> {
    let values = &fitted.values;
    let with_unit = |figure: String| match &fitted.unit {
        Some(unit) => format!("{figure} {unit}"),
        None => figure,
    };
    let show = |value| with_unit(significant(value, 4));
    let mean = match values.mean_half_width.filter(|&half| half > 0.0) {
        Some(half) => with_unit(Unit::Plain.show_within(values.mean, half)),
        None => show(values.mean),
    };
    let [min, max, sd, tail] = [values.min, values.max, values.sd, values.tail].map(show);
    let key = Measure::percentile_key(values.tail_share);
    let range = format!("{}, from {min} to {max}", count(values.count));
    let summary = format!("{range}. The mean is {mean}, the sd {sd}, and {key} is {tail}.");
    if let Some(arrivals) = &fitted.arrivals {
        let mut facts = facts_of_arrivals(arrivals, fitted.verdict);
        facts.push(("Intervals", summary));
        if fitted.verdict == Verdict::Poor
            && fitted.fits.iter().any(|fit| fit.verdict != Verdict::Poor)
        {
            let order =
                "a fit below suits the intervals one by one, but not the order in which they come.";
            facts.push(("Order", order.to_owned()));
        }
        return facts;
    }
    let mut facts = vec![("Values", summary)];
    if fitted.unit.is_none() {
        let bare = "none is known. A deck reads bare numbers as seconds or bits, so multiply by \
                    any other unit, as in `* 1 ms`.";
        facts.push(("Unit", bare.to_owned()));
    }
    facts
}

fn facts_of_arrivals(arrivals: &Arrivals, verdict: Verdict) -> Vec<Fact> {
    let all = counted(arrivals.count, "arrival");
    let span = Unit::Time.show(arrivals.span);
    let rate = format!("{}, from {all} in {span}.", Unit::Frequency.show(arrivals.rate));
    let mut facts = vec![("Rate", rate), ("Bursts", bursts(arrivals))];
    if let Some(batch) = arrivals.batch {
        let size = significant(batch, 3);
        let fact = format!("{size} come at a time, on average. Intervals are between batches.");
        facts.push(("Batches", fact));
    }
    facts.push(("Daily", daily(arrivals, verdict)));
    facts
}

fn bursts(arrivals: &Arrivals) -> String {
    let mut each = Vec::new();
    for burstiness in &arrivals.burstiness {
        let window = Unit::Time.show(burstiness.window);
        each.push(format!("{:.2} over {window}", burstiness.dispersion));
    }
    if each.is_empty() {
        return "there are too few arrivals to tell.".to_owned();
    }
    format!(
        "{}. This is the variance of a count over its mean{}: 1 for independent arrivals, 0 for \
         clockwork, and more for bursts.",
        each.join(", "),
        if arrivals.daily.is_some() { ", apart from the daily pattern" } else { "" }
    )
}

fn daily(arrivals: &Arrivals, verdict: Verdict) -> String {
    let hours = arrivals.daily.iter().flatten().enumerate();
    let Some((hour, &peak)) = hours.max_by(|a, b| a.1.total_cmp(b.1)) else {
        if arrivals.spans_days {
            return "no pattern shows.".to_owned();
        }
        return "it takes two days to show a pattern.".to_owned();
    };
    let (busiest, start) = match arrivals.first {
        Some(_) => (format!("at {hour:02}:00 UTC"), "midnight UTC"),
        None => (format!("{hour} h after the first arrival"), "the first arrival"),
    };
    let peak = significant(peak, 3);
    let mut said =
        format!("the busiest hour begins {busiest}, and has {peak} times the mean rate.");
    if verdict != Verdict::Poor {
        said += &format!(" The generator's hours count from {start}, so the run must begin then.");
    }
    said + " Intervals are those at the mean rate."
}

pub fn table(fitted: &Fitted) -> Table {
    let tail = format!("Tail ({})", Measure::percentile_key(fitted.values.tail_share));
    let title = if fitted.arrivals.is_some() { "Interval" } else { "Expression" };
    let mut table = Table::new(&[title, "Fit"], &["Overall", &tail, "Wait"]);
    for fit in &fitted.fits {
        let no_wait = if fitted.values.min < 0.0 { "-" } else { "endless" };
        let gap = format!("{:.1}%", 100.0 * fit.gap);
        let wait = fit.wait_error.map_or(no_wait.to_owned(), signed);
        table.add_named(&[&fit.expression, word(fit.verdict)], [gap, signed(fit.tail_error), wait]);
    }
    table
}

pub fn legend() -> String {
    format!(
        "Each figure is a fit's error, so 0 is best. Overall is the largest error in the share below \
         any value. Tail is the error in that percentile. Wait is the error in the mean wait for one \
         server at {}% load, and is endless if that queue would never settle.",
        100.0 * LOAD
    )
}

pub fn word(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Good => "good",
        Verdict::Unproven => "unproven",
        Verdict::Poor => "poor",
    }
}

fn signed(error: f64) -> String {
    match (100.0 * error).round() {
        0.0 => "0%".to_owned(),
        1000.0.. => ">999%".to_owned(),
        percent => format!("{percent:+}%"),
    }
}

/// A row for each fit. A group's first row also has what is recommended, and the warnings.
pub fn csv(fitting: &Fitting) -> String {
    let header = "group,column,rank,family,expression,verdict,gap,tail_share,tail_error,wait_error,\
                  log_likelihood,bic,rate,burstiness,recommended,warnings";
    let mut rows = vec![header.split(',').map(str::to_owned).collect()];
    for (group, fitted, warnings) in fitting.parts() {
        let mut warnings = warnings.to_vec();
        if group.is_some() && rows.len() == 1 {
            warnings.extend_from_slice(&fitting.warnings);
        }
        for (rank, fit) in (1..).zip(&fitted.fits) {
            let mut row = vec![as_text(group.unwrap_or_default()), as_text(&fitted.column)];
            row.push(format!("{rank}"));
            row.extend(cells(fit, fitted));
            let notes = [as_text(&fitted.recommended), as_text(&warnings.join(" "))];
            row.extend(if rank == 1 { notes } else { Default::default() });
            rows.push(row);
        }
    }
    csv::table(rows)
}

fn cells(fit: &Candidate, fitted: &Fitted) -> Vec<String> {
    let arrivals = fitted.arrivals.as_ref();
    let figures = [
        Some(fit.gap),
        Some(fitted.values.tail_share),
        Some(fit.tail_error),
        fit.wait_error,
        fit.log_likelihood,
        fit.bic,
        arrivals.map(|arrivals| arrivals.rate),
        arrivals.and_then(|arrivals| Some(arrivals.burstiness.first()?.dispersion)),
    ];
    let words = [&fit.family, &fit.expression, word(fit.verdict)].map(as_text);
    let figures = figures.map(|figure| figure.map(|it| format!("{it:?}")).unwrap_or_default());
    words.into_iter().chain(figures).collect()
}
