//! A deck with its sources and problems, and the steps from it to a model.

use std::cell::Cell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

use indexmap::{IndexMap, IndexSet};
use jiff::civil::DateTime;

use super::declare::parameters;
use super::declare::run::RUN_SETTINGS;
use super::expand::builder::Builder;
use super::expand::settings::{Shared, Surroundings};
use super::expand::uses;
use super::finish::{diagram_checks, rates, rewiring, settling, state_checks, void_names};
use super::references::{LevelUnits, References};
use super::tables::{self, Cache, Empiricals};
use super::{Library, attributes, bundles};
use crate::deck::{self, Allowance, Deck, Entry, Problem, Problems, Sources, Value, Word};
use crate::expr;
use crate::model::{Block, Model, Run, Symbols};
use crate::text::spelling::{self, fold};

/// A deck as read, with all that is needed to explain its problems.
#[derive(Debug, Clone, Default)]
pub struct Input {
    pub deck: Option<Deck>,
    /// The folder from which the deck names files.
    pub folder: PathBuf,
    pub library: Library,
    pub sources: Sources,
    pub problems: Problems,
    pub(super) tables: Cache,
}

/// What a build needs early and finds out late. If there is any, the model is built again with it.
#[derive(Default)]
struct Found {
    /// Holidays need the run's start, which a table may give.
    start: Option<DateTime>,
    units: LevelUnits,
}

impl Input {
    /// Reads a deck in TOML or NAMELIST.
    pub fn read(path: &Path, bytes: &[u8]) -> Self {
        Self::read_with(path, bytes, Deck::read)
    }

    /// `parse` is given the text, and its offset among the sources.
    pub fn read_with(
        path: &Path,
        bytes: &[u8],
        parse: impl FnOnce(&str, usize, &mut Problems) -> Deck,
    ) -> Self {
        let mut input =
            Self { folder: path.parent().unwrap_or(path).to_owned(), ..Self::default() };
        let name = path.display().to_string();
        if let Some(text) = deck::decode(&name, bytes, &mut input.problems) {
            let (text, start) = input.sources.add(&name, text);
            input.deck = Some(parse(text, start, &mut input.problems));
        }
        input
    }

    /// Applies a `name=value` from the command line.
    pub fn set(&mut self, setting: &str) {
        if let Self { deck: Some(deck), sources, problems, .. } = self {
            deck::apply_override(deck, setting, &RUN_SETTINGS, sources, problems);
        }
    }

    /// The deck's parameters as they now stand, by folded name. Those with errors are left out.
    pub fn parameter_values(&self) -> IndexMap<String, expr::Value> {
        let Some(deck) = &self.deck else { return IndexMap::new() };
        let problems = &mut Problems::default();
        let (mut symbols, mut common) = Symbols::of(deck, problems);
        common.read_columns_from(Empiricals::new(&self.tables).in_folder(&self.folder));
        let (scope, _) = parameters::evaluate(
            [&deck.parameters, &deck.variables],
            "",
            &common,
            &mut symbols,
            problems,
        );
        let names = deck.parameters.iter().map(|entry| &entry.key.text);
        names.filter_map(|name| Some((fold(name), scope.evaluate(name).ok()?))).collect()
    }

    /// Adds every problem that it finds, and gives a model only if none is an error.
    pub fn model(&mut self) -> Option<Model> {
        let deck = self.deck.as_ref()?;
        let problems = &mut self.problems;
        if deck.blocks.is_empty() && problems.errors() == 0 {
            let fix = "add `[blocks.NAME]` tables or `&BLOCK` groups; `dsds example queue` prints a deck to start from";
            problems.add(Problem::unplaced("the deck has no blocks", fix));
        }
        self.library.include(&deck.run, &self.folder, &mut self.sources, problems);
        if problems.has_stopped() {
            return None;
        }
        let before = problems.clone();
        let mut found = Found::default();
        let mut model = self.build(&mut found);
        if found.start.is_some() {
            self.problems = before.clone();
            model = self.build(&mut found);
        }
        if !found.units.is_empty() {
            self.problems = before;
            model = self.build(&mut found);
        }
        model
    }

    /// As [`Self::model`], but it is also an error if nothing would stop a run.
    pub fn model_with_an_end(&mut self) -> Option<Model> {
        let model = self.model()?;
        let Some(problem) = model.lack_of_an_end() else { return Some(model) };
        self.problems.add(problem);
        None
    }

    fn build(&mut self, found: &mut Found) -> Option<Model> {
        let deck = self.deck.as_ref()?;
        let problems = &mut self.problems;
        let empiricals = &Empiricals::new(&self.tables);
        let references = &References::knowing(found.units.clone());
        let (mut symbols, mut common) = Symbols::of(deck, problems);
        common.read_blocks_from(references.inside(None));
        common.read_columns_from(empiricals.in_folder(&self.folder));
        let (scope, parameters) = parameters::evaluate(
            [&deck.parameters, &deck.variables],
            "",
            &common,
            &mut symbols,
            problems,
        );
        let mut everywhere = common.inner();
        for Entry { key, .. } in &deck.variables {
            everywhere.define(&key.text, scope.get(&key.text).cloned());
        }
        let mut run = Run::read(&deck.run, &scope, problems);
        let what = "values, pins and wires, with its arrays and elements written out";
        let fix = "use fewer copies, shorter lists or fewer wires";
        let allowance = &Allowance::new(5_000_000, what, fix);
        let shared = Shared {
            library: &self.library,
            empiricals,
            references,
            common: &everywhere,
            start: run.start.or(found.start),
            lacks_a_start: Cell::new(false),
            allowance,
        };
        let mut builder = Builder::new(&shared, symbols);
        let around = Surroundings { scope: &scope, folder: &self.folder, owner: None };
        builder.add_diagram(&deck.blocks, &around, problems)?;
        if problems.has_stopped() {
            return None;
        }
        let Builder { mut blocks, mut symbols, .. } = builder;
        uses::check(&blocks, problems);
        let tables = tables::read_all(&mut blocks, run.start, &mut symbols, empiricals, problems);
        run.start = tables.start;
        if shared.lacks_a_start.get() {
            found.start = tables.start;
        }
        let mut warnings = sentences(tables.warnings, problems);
        run.highlight = highlighted(&run.highlight_words, deck, &blocks, problems);
        // One broken wire would make all that follows it look wrong too.
        if problems.errors() > 0 {
            return None;
        }
        let mut blocks: Vec<_> = blocks.into_iter().collect::<Option<_>>()?;
        rewiring::finish(&mut blocks, allowance, problems)?;
        for block in &mut blocks {
            rates::settle(block, problems);
        }
        let readings = references.resolve(deck, &mut blocks, allowance, problems)?;
        found.units = references.units_of(&readings, &blocks);
        state_checks::check(&blocks, &symbols, &readings, problems);
        settling::check(&blocks, &readings, problems);
        diagram_checks::check(&mut blocks, &run, problems);
        warnings.extend(sentences(attributes::never_set(&blocks, &symbols), problems));
        warnings.extend(sentences(void_names::warnings(&blocks, &symbols), problems));
        warnings.extend(sentences(rates::warnings(&blocks), problems));
        let mut model = (problems.errors() == 0).then(|| Model {
            title: deck.title.clone(),
            parameters,
            run,
            symbols,
            percentiles: Vec::new(),
            blocks,
            readings,
            inputs: tables.inputs,
            measured: tables.measured,
            warnings,
            bundling: Default::default(),
        })?;
        model.bundling = bundles::plan(&model, model.run.bundle, problems);
        (problems.errors() == 0).then_some(model)
    }
}

/// Adds warnings to the deck's problems, and gives them as results will have them.
fn sentences(warnings: Vec<Problem>, problems: &mut Problems) -> Vec<String> {
    const MOST: usize = 20;
    let mut sentences = IndexSet::new();
    for warning in warnings {
        if sentences.len() < MOST {
            sentences.insert(spelling::sentences(&warning.cause, &warning.fix));
        }
        problems.add(warning);
    }
    sentences.into_iter().collect()
}

/// The names under which results will have the blocks, arrays or inner blocks that `words` name.
fn highlighted(
    words: &[Word],
    deck: &Deck,
    blocks: &[Option<Block>],
    problems: &mut Problems,
) -> Vec<String> {
    if words.is_empty() {
        return Vec::new();
    }
    let paths = blocks.iter().flatten().map(|block| block.name.as_str());
    let names = deck.blocks.iter().map(|block| block.name.text.as_str()).chain(paths);
    let numbers = deck.blocks.iter().filter_map(|block| match block.get("number")? {
        Value::Text(number) => Some((fold(&number.text), block.name.text.as_str())),
        _ => None,
    });
    let known: HashMap<_, _> =
        numbers.chain(names.clone().map(|name| (fold(name), name))).collect();
    let find = |word: &Word| {
        let found = known.get(&fold(&word.text));
        if found.is_none() {
            problems.unknown(word, format!("there is no block `{}`", word.text), names.clone());
        }
        found.map(|&name| name.to_owned())
    };
    words.iter().filter_map(find).collect()
}
