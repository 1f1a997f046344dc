//! Tries a change on many diagrams, and explains the failures.

use std::collections::{BTreeMap, BTreeSet};
use std::env;
use std::ops::Range;

use crate::deck::{Block, Deck};
use crate::dice::Dice;
use crate::figures::Figures;
use crate::run::{Fault, run};
use crate::shrink::shrink;

pub const DEFAULT_SEEDS: Range<u64> = 0..60;

/// A changed deck, and how to compare its figures with those of the original.
#[derive(Default)]
pub struct Change {
    pub deck: Deck,
    /// Options for `dsds run`.
    pub options: &'static [&'static str],
    /// Blocks of the original. The change counts as tried only if a message reaches one of them.
    pub touched: Vec<String>,
    /// Steps of the paths of figures that may differ.
    pub ignored: Vec<String>,
    /// Puts the changed deck's figures in the terms of the original.
    pub translate: Option<Translate>,
}

type Translate = Box<dyn Fn(&mut Figures)>;

impl Change {
    /// A change that has yet to be made.
    pub fn of(deck: &Deck) -> Self {
        Self { deck: deck.clone(), ..Self::default() }
    }

    /// A change that bears on every block.
    pub fn of_all(deck: &Deck) -> Self {
        let touched = deck.blocks.iter().map(|block| block.name.clone()).collect();
        Self { touched, ..Self::of(deck) }
    }

    /// Offers each block to `edit`, which says whether it made a change.
    pub fn by_block(deck: &Deck, edit: impl Fn(&mut Self, &Block, &mut Dice) -> bool) -> Self {
        let mut change = Self::of(deck);
        for block in deck.blocks.iter().filter(|block| !deck.spared.contains(&block.name)) {
            if edit(&mut change, block, &mut Dice::new(deck.seed, &block.name)) {
                change.touched.push(block.name.clone());
            }
        }
        change
    }

    /// Adds a block whose own figures have nothing to be compared with.
    pub fn add(&mut self, name: &str, kind: &'static str) -> &mut Block {
        self.ignore(&[name]);
        self.deck.add(name, kind)
    }

    pub fn ignore(&mut self, steps: &[&str]) {
        self.ignored.extend(steps.iter().map(|steps| steps.to_string()));
    }

    /// Leaves out the few figures of a chain that do depend on the order of tied events.
    pub fn ignore_order_of_ties(&mut self) {
        // What is stored for no time counts in a peak.
        self.ignore(&["bits/max", "bits/min", "fraction/max", "fraction/min", "storage_peak"]);
        // A message whose turn comes as a shift ends may wait in the queue, or start and be paused.
        for block in &self.deck.blocks {
            if self.deck.is_wired(block, "on") || self.deck.is_wired(block, "play") {
                self.ignored.push(format!("{}/queue", block.name));
            }
        }
    }
}

pub fn seeds() -> Range<u64> {
    let Ok(text) = env::var("DSDS_SEEDS") else { return DEFAULT_SEEDS };
    let (first, end) = text.split_once("..").unwrap_or(("0", &text));
    let number = |text: &str| text.parse().expect("DSDS_SEEDS is a count, or a range such as 5..9");
    number(first)..number(end)
}

/// Asserts that `change` leaves the figures of every diagram as they were.
#[track_caller]
pub fn check(relation: &str, diagram: impl Fn(u64) -> Deck, change: impl Fn(&Deck) -> Change) {
    let mut tried = 0;
    let mut failures: BTreeMap<String, Vec<u64>> = BTreeMap::new();
    for seed in seeds() {
        match compare(&diagram(seed), &change) {
            Ok(was_tried) => tried += usize::from(was_tried),
            Err(fault) => failures.entry(symptom(&fault)).or_default().push(seed),
        }
    }
    let count = seeds().count();
    if failures.is_empty() {
        assert!(count < 50 || tried >= count / 5, "{relation}: tried on only {tried} of {count}");
        return;
    }

    let most = env::var("DSDS_SHRINK").map_or(1, |text| text.parse().unwrap());
    let mut report = String::new();
    for (sign, failed) in &failures {
        let first = &failed[..failed.len().min(10)];
        report +=
            &format!("\n# {relation}: {sign}, at {} of {count} seeds: {first:?}\n", failed.len());
        let mut shapes = BTreeSet::new();
        for seed in failed.iter().take(most) {
            let deck = shrink(diagram(*seed), |deck| {
                compare(deck, &change).is_err_and(|fault| symptom(&fault) == *sign)
            });
            if shapes.insert(shape(&deck)) {
                report += &explanation(&deck, &change);
            }
        }
    }
    panic!("{report}");
}

/// Says whether the change was put to the test.
fn compare(deck: &Deck, change: &impl Fn(&Deck) -> Change) -> Result<bool, Fault> {
    let change = change(deck);
    if change.touched.is_empty() {
        return Ok(false);
    }
    let original = run(deck, &[])?;
    // A run that jams is stopped when nothing is left to do, and one more schedule puts that off.
    if original["stop"]["reason"] != "duration" {
        return Ok(false);
    }
    let mut expected = Figures::of(&original);
    let mut found = Figures::of(&run(&change.deck, change.options)?);
    if let Some(translate) = &change.translate {
        translate(&mut found);
    }
    let known = env::var("DSDS_IGNORE").unwrap_or_default();
    for steps in change.ignored.iter().map(String::as_str).chain(known.split_terminator(',')) {
        expected.ignore(steps);
        found.ignore(steps);
    }
    let differences = expected.differences(&found);
    if !differences.is_empty() {
        return Err(Fault::Differs(differences));
    }
    Ok(change.touched.iter().any(|name| original["blocks"][name]["arrived"].as_u64() > Some(0)))
}

/// Shrinking keeps the symptom, so that a grave fault does not turn into a slight one.
fn symptom(fault: &Fault) -> String {
    match fault {
        Fault::Refused(text) | Fault::Crashed(text) => {
            text.lines().next().unwrap_or("").replace(|letter: char| letter.is_ascii_digit(), "")
        }
        Fault::Differs(all) if all.iter().any(|it| it.starts_with("system/")) => {
            "the system's figures differ".into()
        }
        Fault::Differs(all) => {
            let steps: Vec<_> = all[0].split([':', '/']).collect();
            format!("`{}` differs", if steps[0] == "blocks" { steps[2] } else { steps[0] })
        }
    }
}

/// The elements of a deck, and the options that they use.
fn shape(deck: &Deck) -> BTreeSet<String> {
    let mut shape = BTreeSet::new();
    for block in deck.blocks.iter().filter(|block| !block.is_source()) {
        shape.insert(block.kind.to_owned());
        let options = block.settings.iter().filter(|setting| setting.is_optional);
        shape.extend(options.map(|setting| setting.key.clone()));
    }
    shape
}

fn explanation(deck: &Deck, change: &impl Fn(&Deck) -> Change) -> String {
    let fault = match compare(deck, change).unwrap_err() {
        Fault::Refused(text) | Fault::Crashed(text) => text,
        Fault::Differs(all) => {
            format!("{} figures differ:\n{}", all.len(), all[..all.len().min(6)].join("\n"))
        }
    };
    let Change { deck: changed, options, .. } = change(deck);
    let mut text = format!("\n## Seed {}, shrunk\n{deck}", deck.seed);
    text += &format!("## Changed {}\n{changed}", options.join(" "));
    if let Some(element) = &changed.element {
        text += &format!("## part.toml\n{element}");
    }
    text + &format!("## {fault}\n")
}
