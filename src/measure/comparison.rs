//! Sets two results side by side, and says whether noise explains what moved.

use std::collections::{HashMap, HashSet, VecDeque};

use super::equality;
use super::figures::Figure;
use super::noise::{Allowance, Spread};
use super::side::{Part, Side};
use crate::results::difference::{Difference, Finding, Move, Outcome};
use crate::results::{FORMAT, Stored};
use crate::text::Objection;
use crate::text::spelling::fold;

/// Figures that differ by less than this share differ only by rounding.
const ROUNDING: f64 = 1e-9;

/// The same figure in the old result and in the new.
struct Pair<'a> {
    parts: [&'a Part; 2],
    figures: [&'a Figure; 2],
}

pub fn compare(old: &Stored, new: &Stored, exact: bool) -> Result<Difference, Objection> {
    let (old, new) = (Side::of(old), Side::of(new));
    if old.source != new.source {
        let cause =
            format!("the old result is of {}, and the new one of {}", old.source, new.source);
        return Err(Objection::new(cause, "compare results that the same command made"));
    }
    let mut difference = Difference { format: FORMAT, exact, ..Difference::default() };
    for key in ["seed", "version", "warmup", "replications"] {
        let (old, new) = (&old.json[key], &new.json[key]);
        if old != new {
            difference.notes.push(format!("The {key} was {old}, and is {new}."));
        }
    }
    let mut pairs = Vec::new();
    for parts in matching(&old.parts, &new.parts, &mut difference.notes) {
        compare_makeup(parts, &mut difference);
        // The figures of a run with no steady state only tell how long it ran.
        if exact || parts.iter().any(|part| part.fault.is_none()) {
            pairs.extend(figures_in_both(parts));
        }
    }
    let lacks_intervals = judge(&pairs, &mut difference);
    let unequal = equality::unequal(&old.json, &new.json);
    let Difference { added, removed, altered, moved, .. } = &difference;
    let has_changed = !(added.is_empty() && removed.is_empty() && altered.is_empty())
        || moved.iter().any(|moved| moved.verdict == Finding::Changed);
    if exact && !has_changed {
        difference.altered.extend(unequal.iter().map(|path| format!("`{path}` differs.")));
    }
    difference.outcome = if has_changed || (exact && !unequal.is_empty()) {
        Outcome::Different
    } else if unequal.is_empty() {
        Outcome::Equal
    } else if lacks_intervals || difference.judged == 0 {
        Outcome::Inconclusive
    } else {
        Outcome::WithinNoise
    };
    Ok(difference)
}

/// Pairs the parts that have the same settings, or all by their place if none has.
fn matching<'a>(old: &'a [Part], new: &'a [Part], notes: &mut Vec<String>) -> Vec<[&'a Part; 2]> {
    let mut waiting: HashMap<&str, VecDeque<usize>> = HashMap::new();
    for (index, part) in old.iter().enumerate() {
        waiting.entry(&part.settings).or_default().push_back(index);
    }
    let mut partners: Vec<_> =
        new.iter().map(|part| waiting.get_mut(part.settings.as_str())?.pop_front()).collect();
    let has_same_labels = old.iter().map(|part| &part.label).eq(new.iter().map(|part| &part.label));
    if has_same_labels && partners.iter().all(Option::is_none) {
        partners = (0..old.len()).map(Some).collect();
    }
    let taken: HashSet<_> = partners.iter().flatten().copied().collect();
    let only_old = old.iter().enumerate().filter(|(index, _)| !taken.contains(index));
    let only_new = new.iter().zip(&partners).filter(|(_, partner)| partner.is_none());
    // Chance may send a search to other points, so these are no difference in themselves.
    let alone = (only_old.map(|(_, part)| (part, "old")))
        .chain(only_new.map(|(part, _)| (part, "new")))
        .map(|(part, side)| format!("Only the {side} result has {}.", part.label));
    notes.extend(alone);
    new.iter().zip(partners).filter_map(|(part, partner)| Some([&old[partner?], part])).collect()
}

fn titled(part: &Part, name: &str) -> String {
    if part.label.is_empty() { name.to_owned() } else { format!("{}: {name}", part.label) }
}

fn compare_makeup([old, new]: [&Part; 2], difference: &mut Difference) {
    let mut alter = |what: String| difference.altered.push(titled(new, &what));
    match (&old.fault, &new.fault) {
        (Some((was, _)), Some((is, detail))) if was == is => {
            difference.notes.push(titled(new, &format!("Neither run has an answer: {detail}.")))
        }
        (_, Some((_, detail))) => alter(format!("The new run has no answer: {detail}.")),
        (Some((_, detail)), None) => alter(format!("The old run had no answer: {detail}.")),
        (None, None) => {}
    }
    let folded = |part: &Part| -> HashMap<String, String> {
        part.members.iter().map(|(name, (element, _))| (fold(name), element.clone())).collect()
    };
    let (in_old, in_new) = (folded(old), folded(new));
    for (name, (is, _)) in &new.members {
        if let Some(was) = in_old.get(&fold(name)).filter(|was| fold(was) != fold(is)) {
            alter(format!("`{name}` was a `{was}`, and is a `{is}`."));
        }
    }
    for (part, other, names) in
        [(new, &in_old, &mut difference.added), (old, &in_new, &mut difference.removed)]
    {
        // The parts of a composite come and go with it, and a failed point has no members.
        let is_alone = |name: &String| !other.is_empty() && !other.contains_key(&fold(name));
        let listed: HashSet<_> = names.iter().cloned().collect();
        let alone = part.members.iter().filter(|(name, (_, owner))| {
            is_alone(name) && !owner.as_ref().is_some_and(is_alone) && !listed.contains(*name)
        });
        names.extend(alone.map(|(name, _)| name.clone()));
    }
    for (name, is) in &new.parameters {
        if let Some(was) = old.parameters.get(name).filter(|was| *was != is) {
            let note = format!("Parameter `{name}` was {was}, and is {is}.");
            difference.notes.push(titled(new, &note));
        }
    }
}

fn figures_in_both(parts @ [old, new]: [&Part; 2]) -> impl Iterator<Item = Pair<'_>> {
    let key = |figure: &Figure| (figure.table, fold(&figure.name), fold(&figure.key));
    let known: HashMap<_, _> = old.figures.iter().map(|figure| (key(figure), figure)).collect();
    let pair = move |figure| Some(Pair { parts, figures: [known.get(&key(figure))?, figure] });
    new.figures.iter().filter_map(pair)
}

/// Lists what moved. Says whether that could not be judged for a main figure, or for any at all.
fn judge(pairs: &[Pair], difference: &mut Difference) -> bool {
    // The few main figures have an allowance of their own, so that a large model cannot blunt it.
    let mut allowances = [false, true].map(|is_main| {
        let is_noisy = |figure: &&Figure| matches!(figure.spread, Spread::Known { .. });
        let of_kind = pairs.iter().filter(|pair| pair.figures[1].is_main == is_main);
        Allowance::among(of_kind.filter(|pair| pair.figures.iter().any(is_noisy)).count())
    });
    let mut is_main_unjudged = false;
    let mut has_an_interval = false;
    for &Pair { parts, figures: [old, new] } in pairs {
        let [was, is] = [(old.spread, parts[0].watched), (new.spread, parts[1].watched)];
        let allowance = &mut allowances[usize::from(new.is_main)];
        let noise = if difference.exact { Some(0.0) } else { allowance.noise(was, is) };
        let size = old.value.abs().max(new.value.abs());
        let rounding = if difference.exact { 0.0 } else { ROUNDING * size };
        difference.judged += usize::from(noise.is_some());
        has_an_interval |= noise.is_some_and(|noise| noise > 0.0);
        let change = (new.value - old.value).abs();
        let verdict = match noise {
            _ if change <= rounding => continue,
            Some(noise) if change > noise => Finding::Changed,
            Some(_) => Finding::Noise,
            None => Finding::Unjudged,
        };
        is_main_unjudged |= new.is_main && verdict == Finding::Unjudged;
        difference.moved.push(Move {
            table: new.table,
            name: titled(parts[1], &new.name),
            figure: new.key.clone(),
            kind: new.kind,
            old: old.value,
            new: new.value,
            noise,
            verdict,
        });
    }
    let is_any_unjudged = difference.moved.iter().any(|moved| moved.verdict == Finding::Unjudged);
    is_main_unjudged || (is_any_unjudged && !has_an_interval)
}
