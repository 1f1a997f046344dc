//! An experiment's findings, as text and as CSV.

use indexmap::IndexMap;

use super::csv::as_text;
use super::layout::{Fact, captioned, headed, wrap};
use super::tables::Table;
use super::units::{Unit, count, counted, significant};
use super::verdicts;
use crate::results::checks::Verdict;
use crate::results::findings::{Constraint, Search};
use crate::results::{Comparison, Estimated, Findings, Fit, PointResult, Sizing};

pub fn unit(findings: &Findings, response: &str) -> Unit {
    Unit::of(findings.kinds.get(response).copied().unwrap_or_default())
}

pub fn shown(unit: Unit, figure: Estimated) -> String {
    match figure.half_width {
        0.0 => format!("{} in every trial", unit.show(figure.mean)),
        half_width => unit.show_within(figure.mean, half_width),
    }
}

/// `number` counts from 1.
pub fn settings(findings: &Findings, number: usize) -> String {
    findings.points.get(number.wrapping_sub(1)).map(PointResult::label).unwrap_or_default()
}

/// The report opens with what was found, and how sure that is.
pub fn text(findings: &Findings) -> String {
    let mut parts: Vec<_> = findings.title.iter().map(|title| wrap("", title)).collect();
    parts.push(headed(&statements(findings), 9));
    parts.extend(tables(findings).iter().map(captioned));
    parts.push(format!("dsds {}, seed {}\n", findings.version, findings.seed));
    parts.join("\n")
}

pub fn statements(findings: &Findings) -> Vec<Fact> {
    let confidence = format!("{}%", significant(100.0 * findings.confidence, 6));
    let mut statements = Vec::new();
    if let Some(comparison) = &findings.comparison {
        statements.push(("Found", verdict(findings, comparison, &confidence)));
    }
    for (name, fit) in &findings.fits {
        statements.push(("Found", summary(name, fit, unit(findings, name))));
    }
    if let Some(sizing) = &findings.sizing {
        statements.push(("Found", size_found(findings, sizing, &confidence)));
        // One plain limit is told in full by the answer.
        if sizing.limits.len() > 1 || sizing.limits.iter().any(|it| it.not_ruled_out.is_some()) {
            statements.extend(sizing.limits.iter().map(|limit| limit_found(findings, limit)));
        }
    }
    if let Some(search) = &findings.search {
        statements.extend(optimum(findings, search, &confidence));
    }
    statements.extend(requirements(findings).into_iter().map(|fact| ("Require", fact)));
    let points = counted(findings.points.len() as u64, "point");
    let up_to =
        if findings.sizing.is_some() || findings.comparison.is_some() { "up to " } else { "" };
    let each = format!("{up_to}{} replications of each", count(findings.replications));
    statements.push(("Ran", format!("{points}, {each}; intervals are at {confidence}.")));
    statements.extend(super::inputs::facts(&findings.inputs));
    for (name, &ratio) in &findings.variance_reduction {
        let ratio = significant(ratio, 2);
        let fact =
            format!("for {name}, independent ones would have needed {ratio} times the runs.");
        statements.push(("Streams", fact));
    }
    statements.extend(findings.warnings.iter().map(|warning| ("Warning", warning.clone())));
    statements
}

pub fn tables(findings: &Findings) -> Vec<Table> {
    let mut tables = vec![points(findings)];
    if let Some(comparison) = findings.comparison.as_ref().filter(|it| !it.rivals.is_empty()) {
        let mut table = Table::new(&["Rank", "Alternative"], &["Behind the best by"]);
        for (rank, rival) in (2..).zip(&comparison.rivals) {
            let behind = shown(unit(findings, &comparison.response), rival.behind);
            table.add([count(rank), settings(findings, rival.point), behind]);
        }
        tables.push(table);
    }
    tables.extend(judgements(findings));
    tables.extend(findings.fits.iter().map(|(name, fit)| terms(name, fit, unit(findings, name))));
    tables
}

/// A search shows only the points that led it.
fn shown_points(findings: &Findings) -> impl Iterator<Item = (usize, &PointResult)> {
    let path = findings.search.as_ref().map_or(&[][..], |search| &search.path);
    (1..).zip(&findings.points).filter(|(number, _)| path.is_empty() || path.contains(number))
}

/// A sentence for each line of the deck's `require`: how it fares at the answer, or at all points.
pub fn requirements(findings: &Findings) -> Vec<String> {
    if let Some(answer) = findings.answer() {
        let point = findings.points.get(answer.wrapping_sub(1));
        let judgements = point.iter().flat_map(|point| &point.requirements);
        let place = settings(findings, answer);
        return judgements.map(|it| format!("with {place}, {}", verdicts::sentence(it))).collect();
    }
    let mut lines: IndexMap<&str, Vec<Verdict>> = IndexMap::new();
    for judgement in findings.points.iter().flat_map(|point| &point.requirements) {
        lines.entry(&judgement.requirement).or_default().push(judgement.verdict);
    }
    let sentence = |(line, verdicts): (&str, Vec<Verdict>)| {
        let at = |verdict| verdicts.iter().filter(|&&own| own == verdict).count() as u64;
        let all = counted(verdicts.len() as u64, "point");
        let mut sentence = format!("`{line}` is met at {} of {all}", count(at(Verdict::Met)));
        if at(Verdict::TooClose) > 0 {
            sentence += &format!(", and too close to call at {}", count(at(Verdict::TooClose)));
        }
        sentence + "."
    };
    lines.into_iter().map(sentence).collect()
}

fn judgements(findings: &Findings) -> Option<Table> {
    let mut table = Table::new(&["Point"], &[]).with(&verdicts::HEADINGS, false);
    for (number, point) in shown_points(findings) {
        for judgement in &point.requirements {
            let verdict = verdicts::word(judgement.verdict).to_owned();
            let grounds = verdicts::grounds(judgement);
            table.add([number.to_string(), judgement.requirement.clone(), verdict, grounds]);
        }
    }
    (!table.rows.is_empty()).then_some(table)
}

fn points(findings: &Findings) -> Table {
    let responses: Vec<_> = findings.kinds.keys().map(String::as_str).collect();
    let mut table = Table::new(&["Point", "Settings"], &responses);
    if findings.search.is_some() {
        table = table.captioned("The points that led the search in turn, on its own streams");
    }
    for (number, point) in shown_points(findings) {
        let figure = |name: &&str| match point.responses.get(*name) {
            Some(figure) if point.untrusted.iter().any(|it| it == name) => {
                format!("{}, not trusted", unit(findings, name).show(figure.mean))
            }
            Some(&figure) => shown(unit(findings, name), figure),
            None => "failed".to_owned(),
        };
        let words = [&*number.to_string(), &settings(findings, number)];
        table.add_named(&words, responses.iter().map(figure));
    }
    table
}

fn terms(response: &str, fit: &Fit, unit: Unit) -> Table {
    let has_aliases = fit.terms.iter().any(|term| !term.aliases.is_empty());
    let mut table = Table::new(&[&format!("Term of {response}")], &["Low to high", "Coefficient"])
        .with(has_aliases.then_some("Cannot be told from").as_slice(), false);
    for term in &fit.terms {
        let effect = term.effect.map(|effect| shown(unit, effect)).unwrap_or_default();
        let cells = [term.name.clone(), effect, shown(unit, term.coefficient)];
        table.add(cells.into_iter().chain(has_aliases.then(|| term.aliases.join(", "))));
    }
    table
}

fn verdict(findings: &Findings, comparison: &Comparison, confidence: &str) -> String {
    let Comparison { response, best, margin, could_be_beaten_by, .. } = comparison;
    let leader = settings(findings, *best);
    let [margin, gap] = [*margin, *could_be_beaten_by].map(|it| unit(findings, response).show(it));
    match (comparison.is_decided, *could_be_beaten_by > 0.0) {
        (true, false) => format!("{leader} has the best {response}, with {confidence} confidence."),
        (true, true) => format!(
            "{leader} has the best {response}, or is within {margin} of it, with {confidence} confidence."
        ),
        (false, _) if *could_be_beaten_by <= comparison.margin => in_doubt(&leader),
        (false, _) => format!(
            "UNDECIDED when the budget ran out. {leader} leads, but another may be better by up to {gap}."
        ),
    }
}

fn in_doubt(leader: &str) -> String {
    format!(
        "UNDECIDED: {leader} leads, but on figures that cannot be trusted. The warnings say why."
    )
}

fn bound(findings: &Findings, response: &str, limit: f64, is_upper: bool) -> String {
    let side = if is_upper { "under" } else { "over" };
    format!("{response} {side} {}", unit(findings, response).show(limit))
}

fn goal(findings: &Findings, limit: &Constraint) -> String {
    if limit.is_equality {
        return format!("{} at 0 in every trial", limit.response);
    }
    bound(findings, &limit.response, limit.limit, limit.is_upper_limit)
}

fn limit_found(findings: &Findings, limit: &Constraint) -> Fact {
    let verdict = match limit.is_met {
        Some(true) => "met",
        Some(false) => "NOT MET",
        None => "TOO CLOSE TO CALL",
    };
    let mut fact = format!("{}: {verdict}.", goal(findings, limit));
    if let Some(most) = limit.not_ruled_out {
        let most = unit(findings, &limit.response).show_digits(most, 2);
        fact += &format!(" No trial had any, but up to {most} is not ruled out.");
    }
    ("Limit", fact)
}

fn optimum(findings: &Findings, search: &Search, confidence: &str) -> Vec<Fact> {
    let Search { response, could_be_beaten_by, .. } = search;
    let (Some(&last), false) = (search.path.last(), search.confirmed.is_empty()) else {
        let found = "NO POINT that was tried gave a result that held. Change the bounds.";
        return vec![("Found", found.to_owned())];
    };
    let own = unit(findings, response);
    let extreme = if search.is_minimum { "lowest" } else { "highest" };
    let winner = settings(findings, last);
    let steps: Vec<_> =
        search.steps.iter().map(|(name, step)| format!("{step} in {name}")).collect();
    let found = match (search.best, search.is_settled) {
        (None, _) => format!(
            "NO POINT is shown to meet the limits. The nearest was {winner}. Widen the bounds."
        ),
        (_, true) => format!(
            "{winner} has the {extreme} {response} that the search found. With {confidence} confidence, no step of {} from it gains more than {}{}. A point elsewhere may.",
            steps.join(" or "),
            own.show(search.margin),
            if search.constraints.is_empty() { "" } else { " within the limits" },
        ),
        _ if search.is_in_doubt => in_doubt(&winner),
        _ if *could_be_beaten_by > search.margin => format!(
            "UNDECIDED when the budget ran out. {winner} leads, but one step from it may gain up to {}.",
            own.show(*could_be_beaten_by)
        ),
        _ => format!(
            "UNDECIDED: the search was still moving when its rounds ran out, at {winner}. Narrow the bounds around it."
        ),
    };
    let figure = |(name, &figure): (&String, _)| {
        format!("{name} is {}", shown(unit(findings, name), figure))
    };
    let figures: Vec<_> = search.confirmed.iter().map(figure).collect();
    let fresh =
        format!("on {} fresh replications: {}.", count(search.confirmations), figures.join(", "));
    let mut statements = vec![("Found", found), ("Checked", fresh)];
    statements.extend(search.constraints.iter().map(|limit| limit_found(findings, limit)));
    if !search.dropped.is_empty() {
        let names = search.dropped.join(", ");
        statements.push(("Dropped", format!("{names}, which made little or no difference.")));
    }
    statements
}

fn size_found(findings: &Findings, sizing: &Sizing, confidence: &str) -> String {
    let mut goals: Vec<_> = sizing.limits.iter().map(|limit| goal(findings, limit)).collect();
    // Stored findings may have only their one limit.
    if goals.is_empty() {
        goals.push(bound(findings, &sizing.response, sizing.limit, sizing.is_upper_limit));
    }
    let goal = format!("keep {}", goals.join(" and "));
    let Some(answer) = sizing.answer else {
        if sizing.is_decided {
            return format!("NO LEVEL is shown to {goal}. Widen the factor's range.");
        }
        let last = settings(findings, findings.points.len());
        return format!(
            "NO LEVEL is shown to {goal}. {last} was TOO CLOSE TO CALL. Raise the `budget`, or widen the factor's range."
        );
    };
    let previous = settings(findings, answer.wrapping_sub(1));
    let before = match (answer, sizing.is_decided) {
        (1, _) => "It is the first in the range, so a smaller one may do too.".to_owned(),
        (_, true) => format!("{previous} does not."),
        (_, false) => format!("{previous} was TOO CLOSE TO CALL within the budget."),
    };
    let level = settings(findings, answer);
    // That no trial had any is a fact, and no claim about the trials that were not run.
    if sizing.limits.iter().any(|limit| limit.is_equality) {
        return format!("{level} is the first level shown to {goal}. {before}");
    }
    format!("{level} is the first level shown to {goal}, with {confidence} confidence. {before}")
}

fn summary(response: &str, fit: &Fit, unit: Unit) -> String {
    let mut effects = fit.terms.iter().filter_map(|term| Some((term, term.effect?)));
    let largest = effects.find(|(_, effect)| effect.excludes_zero());
    let found = match largest {
        Some((term, effect)) => {
            let or = term.aliases.iter().map(|alias| format!(" (or {alias})")).collect::<String>();
            let most = format!("{response} depends most on {}{or}", term.name);
            format!("{most}, which changes it by {} from low to high.", shown(unit, effect))
        }
        None => format!("no effect on {response} stands out from the noise."),
    };
    let miss = unit.show(fit.largest_residual);
    match fit.lacks_fit {
        Some(true) => {
            format!("{found} The fitted surface misses by up to {miss}, more than noise explains.")
        }
        Some(false) => format!("{found} The fitted surface agrees with every point."),
        None => found,
    }
}

/// A row for each point.
pub fn csv(findings: &Findings) -> String {
    let factors = findings.points.iter().take(1).flat_map(|point| point.parameters.keys()).cloned();
    let responses =
        findings.kinds.keys().flat_map(|name| [name.clone(), format!("{name}.half_width")]);
    let titles = factors.chain(responses).chain(["failure".to_owned()]);
    let mut rows: Vec<Vec<_>> = vec![titles.map(|title| as_text(&title)).collect()];
    for point in &findings.points {
        let levels = point.parameters.values();
        let mut row: Vec<_> =
            levels.map(|it| it.as_str().map_or_else(|| it.to_string(), as_text)).collect();
        for name in findings.kinds.keys() {
            let figure = point.responses.get(name).map(|it| [it.mean, it.half_width]);
            row.extend(figure.map(|cells| cells.map(|cell| cell.to_string())).unwrap_or_default());
        }
        row.push(as_text(point.failure.as_deref().unwrap_or_default()));
        rows.push(row);
    }
    super::csv::table(rows)
}
