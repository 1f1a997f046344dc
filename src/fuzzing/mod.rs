//! What the targets in `fuzz/` call. Each takes any bytes as far as its command would.

mod gpss;
mod tables;

pub use gpss::gpss;
pub use tables::{table, workbook};

use std::cell::Cell;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use clap::ValueEnum;

use crate::compile::Input;
use crate::deck::{self, Deck, Problems, Value, Word};
use crate::experiment::script::{self, Runner, Session};
use crate::experiment::{Decks, Experiment, Trials};
use crate::expr::Scope;
use crate::gpss::AnyInput;
use crate::model::{EXAMPLES, Model};
use crate::report::{self, Format, Selection};
use crate::results::{Reason, Results, Stored};
use crate::run::{RunError, SingleRun, Study};
use crate::text::calendar::{self, Order, Readings};

/// Larger models are checked, but would take too long to run.
const MOST_BLOCKS_RUN: usize = 200;
const EVENTS: u64 = 500;

/// A sound deck must give the same results in the other syntax.
pub fn deck(bytes: &[u8]) {
    let mut input = read("deck", bytes);
    let Some(model) = build(&mut input) else { return };
    let Some(expected) = run(&model) else { return };
    for &format in Format::value_variants() {
        report::render(&expected, format, &Selection::AsInDeck);
    }
    let plain = crate::compile::spell_out(&input.deck.unwrap_or_default(), &input.library);
    for text in [deck::to_toml(&plain), deck::to_namelist(&plain)] {
        let mut converted = read("deck", text.as_bytes());
        let results = build(&mut converted).and_then(|model| run(&model));
        assert_eq!(
            results.map(|results| report::json(&results.system)),
            Some(report::json(&expected.system)),
            "{text}\n{}",
            report::problems::text(&converted.problems, &converted.sources, false)
        );
    }
}

pub fn expression(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    let mut scope = Scope::default();
    scope.define_number("x", 2.0);
    scope.define("list", scope.evaluate("[1, 2, 4] ms").ok());
    if scope.evaluate(&text).is_ok_and(|value| value.scalar().is_ok()) {
        let mut input = read(
            "deck",
            b"&PARAMETERS x=2 list=1ms,2ms,4ms / &BLOCK GENERATOR=1 COUNT=40 OUT=2 /
            &BLOCK DELAY=2 OUT=3 / &BLOCK USER=3 /",
        );
        input.set(&format!("2.time={text}"));
        build(&mut input).and_then(|model| run(&model));
    }
}

pub fn element(bytes: &[u8]) {
    let text = crate::text::encoding::decode(bytes).unwrap_or_default();
    let diagram = Deck::read_diagram(&text, 0, &mut Problems::default());
    if leaves_the_folder(&diagram) || text.to_lowercase().contains("empirical") {
        return;
    }
    write("own.toml", bytes);
    for block in ["OWN=2 OUT=3", "OWN002=2 PARTRM=2,2 OUT=3,3", "OWN=2"] {
        let text = format!(
            "&RUN INCLUDE='own.toml' DURATION=60 /\n&BLOCK GENERATOR=1 OUT=2 /
            &BLOCK {block} /\n&BLOCK USER=3 /"
        );
        build(&mut read("deck", text.as_bytes())).and_then(|model| run(&model));
    }
}

/// A date that needs no order reads the same in one of them.
pub fn date(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    let ordered =
        [Order::DayFirst, Order::MonthFirst].map(|order| Readings::of(&text).in_order(Some(order)));
    if let Ok(date) = calendar::parse(&text) {
        assert!(ordered.contains(&Ok(date)));
    }
    assert!(calendar::clock(&text).is_none_or(|time| (-15.0..=40.0).contains(&(time / 3600.0))));
}

/// Every deck that the experiment names stands for the built-in queue.
pub fn experiment(bytes: &[u8]) {
    let Some((text, mut own)) = other_file(bytes) else { return };
    if let Some(experiment) = Experiment::read(&text, &mut own.problems) {
        let inputs = experiment.decks.iter().map(|_| any_queue()).collect();
        let decks = Decks { experiment: &experiment, inputs };
        if let Err(deck) = Trials::new(decks, None, false, &mut own.problems) {
            explain(&deck);
        }
    }
    explain(&own);
}

/// The script works on the built-in queue.
pub fn script(bytes: &[u8]) {
    let Some((text, mut own)) = other_file(bytes) else { return };
    let mut deck = queue();
    let mut runner = Impatient::default();
    deck.set("duration=20");
    let model = deck.clone().model().expect("the queue is sound");
    let mut session = Session::new(deck, &mut runner);
    let whole = Word::new(&text, 0..text.len());
    if let Some(program) = own.problems.accept_in(&whole, session.parse(&text)) {
        script::check(&program, &session, &model, &mut own.problems);
        if own.problems.errors() == 0 {
            let exit = session.run(&program).err();
            let runs = session.record(exit.as_ref());
            report::render_runs(&runs, Format::Text, &Selection::AsInDeck);
        }
    }
    explain(&own);
}

/// Interrupts a script after a few runs, or a few hundred passes through its loops.
#[derive(Default)]
struct Impatient(Cell<usize>);

impl Runner for Impatient {
    fn run(&mut self, model: &Model) -> Result<Results, RunError> {
        self.0.update(|waited| waited + 100);
        let mut study = SingleRun::new(model, 1);
        study.step_by(EVENTS)?;
        Ok(study.results(Reason::Interrupted))
    }

    fn print(&mut self, _: String) {}

    fn is_interrupted(&self) -> bool {
        self.0.replace(self.0.get() + 1) > 500
    }
}

pub fn result(bytes: &[u8]) {
    if let Ok(stored) = Stored::read(bytes) {
        for &format in Format::value_variants() {
            report::render_stored(&stored, format, &Selection::AsInDeck);
        }
    }
}

fn any_queue() -> AnyInput {
    AnyInput::read(
        &folder().join("queue.toml"),
        EXAMPLES.get_file("queue.toml").expect("it is built in").contents(),
    )
}

fn queue() -> Input {
    any_queue().input
}

/// The text of a file that changes a deck, unless it might make the deck name the machine's files.
fn other_file(bytes: &[u8]) -> Option<(String, Input)> {
    let text = crate::text::encoding::decode(bytes).ok()?;
    let mut own = Input::default();
    let folded = own.sources.add("file", text.clone()).0.to_lowercase();
    let names_a_file = ["include", "trace", "windows", "partrm", "empirical", "\\"]
        .iter()
        .any(|word| folded.contains(word));
    (!names_a_file).then_some((text, own))
}

fn folder() -> &'static Path {
    static FOLDER: LazyLock<PathBuf> =
        LazyLock::new(|| tempfile::tempdir().expect("a temporary folder").keep());
    &FOLDER
}

fn write(name: &str, bytes: &[u8]) {
    std::fs::write(folder().join(name), bytes).expect("the folder is ours");
}

fn read(name: &str, bytes: &[u8]) -> Input {
    Input::read(&folder().join(name), bytes)
}

/// A fuzzer must not read the machine's own files.
fn leaves_the_folder(deck: &Deck) -> bool {
    let leaves = deck.entries().flat_map(|entry| entry.value.leaves());
    leaves.filter_map(Value::as_word).any(|word| may_name_another_folder(&word.text))
}

/// A path is a whole value, or stands in quotes within an expression.
fn may_name_another_folder(text: &str) -> bool {
    text.starts_with('/') || ["..", "\"/", "'/"].iter().any(|start| text.contains(start))
}

fn build(input: &mut Input) -> Option<Model> {
    let model =
        if input.deck.as_ref().is_some_and(leaves_the_folder) { None } else { input.model() };
    explain(input);
    model
}

fn explain(input: &Input) {
    report::problems::text(&input.problems, &input.sources, false);
    report::problems::json(&input.problems, &input.sources);
}

/// The results of a short run, unless it fails.
fn run(model: &Model) -> Option<Results> {
    let mut study = (model.blocks.len() <= MOST_BLOCKS_RUN).then(|| SingleRun::new(model, 1))?;
    study.step_by(EVENTS).ok()?;
    Some(study.results(Reason::Interrupted))
}
