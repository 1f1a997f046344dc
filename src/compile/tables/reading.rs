//! Reads the tables of a model's blocks, and gives the account of each.

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::Arc;

use clap::ValueEnum;
use jiff::civil::DateTime;

use super::{Empiricals, placing};
use crate::compile::attributes::Reads;
use crate::compile::{files, values};
use crate::deck::{Problem, Problems, Span, Word};
use crate::model::{Block, Setting, Symbols, TableFile};
use crate::results::TableRead;
use crate::table::{Assignment, Attribute, Condition, Decimal, Error, Options, Request, Table};
use crate::text::calendar::Order;

/// What a model has from its tables, besides their rows.
#[derive(Debug, Default)]
pub struct Tables {
    /// The run's own, or else the date of the earliest row.
    pub start: Option<DateTime>,
    pub inputs: Vec<TableRead>,
    /// Doubts that a reader of the results should know of too.
    pub warnings: Vec<Problem>,
    /// The values that expressions draw from, for an experiment's fingerprint.
    pub measured: Vec<Arc<[f64]>>,
}

/// A block and one of its parameters, by their places.
type Place = (usize, usize);

pub fn read_all(
    blocks: &mut [Option<Block>],
    start: Option<DateTime>,
    symbols: &mut Symbols,
    empiricals: &Empiricals,
    problems: &mut Problems,
) -> Tables {
    let files = files_of(blocks);
    let asked = empiricals.asked();
    let mut tables = Tables { start, ..Tables::default() };
    if files.is_empty() && asked.is_empty() {
        return tables;
    }
    let reads = Reads::of(blocks.iter().flatten());

    let mut read = Vec::new();
    for (place, file, block) in &files {
        let Some(request) = request(file, block, blocks, start, (symbols, &reads), problems) else {
            continue;
        };
        let path = file.folder.join(&file.word.text);
        let Some(source) = files::open(&path, &file.word, problems) else { continue };
        match empiricals.cache.table(&path, source, file.kind, request) {
            Ok(table) => read.push((*place, *file, *block, table)),
            Err(error) => problems.add(problem(&error, &path, &file.word.span)),
        }
    }
    tables.start =
        start.or_else(|| read.iter().filter_map(|(.., table)| placing::first_date(table)).min());

    // The copies of an array share one table.
    let mut placed: HashMap<(*const Table, u64), Option<Arc<Table>>> = HashMap::new();
    let mut settings = Vec::new();
    for (place, file, block, table) in &read {
        let path = file.folder.join(&file.word.text);
        let speed = block.quantity("speed").and_then(|(speed, _)| speed.constant()).unwrap_or(1.0);
        let own = placed.entry((Arc::as_ptr(table), speed.to_bits())).or_insert_with(|| {
            let mut own = Table::clone(table);
            placing::set_clock(&mut own, tables.start, speed);
            if let Err(error) = placing::set_classes(&mut own, symbols) {
                problems.add(problem(&error, &path, &file.word.span));
                return None;
            }
            Some(Arc::new(own))
        });
        settings.push((*place, own.clone()));
        let warnings =
            table.warnings.iter().map(|warning| problem(warning, &path, &file.word.span));
        tables.note(block, &file.word.text, &table.account, warnings);
    }

    for asked in asked {
        let values = &asked.column.measured.values;
        for (block, span) in reads.drawing_from(values) {
            if let Some(notice) = &asked.notice {
                problems.warn(span, &notice.cause, &notice.fix);
            }
            let warnings = asked.column.warnings.iter().map(|warning| Problem {
                fix: warning.fix_in_an_expression(),
                ..problem(warning, &asked.path, span)
            });
            tables.note(block, &asked.file, &asked.column.account, warnings);
        }
        tables.measured.push(values.clone());
    }
    for (place, table) in settings {
        hand_out(blocks, place, table);
    }
    tables
}

impl Tables {
    /// The copies of an array are noted once, under its name.
    fn note(
        &mut self,
        block: &Block,
        file: &str,
        account: &TableRead,
        warnings: impl Iterator<Item = Problem>,
    ) {
        let block = Some(block.array.as_ref().unwrap_or(&block.name).clone());
        let input = TableRead { block, file: file.to_owned(), ..account.clone() };
        if self.inputs.last() != Some(&input) {
            self.inputs.push(input);
            self.warnings.extend(warnings.map(Problem::into_warning));
        }
    }
}

/// A composite's own table is left out if a block inside reads it, perhaps with other `columns`.
fn files_of(blocks: &[Option<Block>]) -> Vec<(Place, &TableFile, &Block)> {
    let mut files = Vec::new();
    for (index, block) in blocks.iter().enumerate() {
        let Some(block) = block else { continue };
        for (parameter, setting) in block.settings.iter().enumerate() {
            if let Setting::Table(file) = setting {
                files.push(((index, parameter), &**file, block));
            }
        }
    }
    let inner = files.iter().filter(|(.., block)| !block.element.is_composite());
    let handed_on: HashSet<_> = inner.map(|(_, file, _)| file.named_by).collect();
    files.retain(|(_, file, block)| {
        !(block.element.is_composite() && handed_on.contains(&file.named_by))
    });
    files
}

/// Gives a table to the block that read it, and to the composites that handed it down.
fn hand_out(blocks: &mut [Option<Block>], (index, parameter): Place, table: Option<Arc<Table>>) {
    let Some(block) = &mut blocks[index] else { return };
    let Setting::Table(file) = &mut block.settings[parameter] else { return };
    file.table.clone_from(&table);
    let named_by = file.named_by;
    let mut owner = block.owner;
    while let Some(block) = owner.and_then(|owner| blocks[owner].as_mut()) {
        for setting in &mut block.settings {
            if let Setting::Table(file) = setting
                && file.named_by == named_by
                && file.table.is_none()
            {
                file.table.clone_from(&table);
            }
        }
        owner = block.owner;
    }
}

fn problem(error: &Error, path: &Path, span: &Span) -> Problem {
    Problem::at(span, error.about(path.display()), error.fix_in_a_deck())
}

fn request(
    file: &TableFile,
    block: &Block,
    blocks: &[Option<Block>],
    start: Option<DateTime>,
    (symbols, reads): (&Symbols, &Reads),
    problems: &mut Problems,
) -> Option<Request> {
    if problems.has_stopped() {
        return None;
    }
    // The composite that names a file may say how its dates and numbers are written.
    let namers = [Some(block), blocks[file.named_by.0].as_ref()];
    let choices = |name| namers.into_iter().flatten().map(move |it| it.choice(name));
    let order = choices("dates").find_map(|choice| Order::from_str(choice, false).ok());
    let decimal = choices("decimal").find_map(|choice| Decimal::from_str(choice, false).ok());
    let condition = |word: &Word| problems.accept(&word.span, Condition::parse(&word.text));
    let conditions = values::all(block.texts("where").iter().map(condition));
    let column = |word: &Word| problems.accept(&word.span, Assignment::parse(&word.text));
    let columns: Vec<_> = block.texts("columns").iter().map(column).collect();
    for (word, assignment) in block.texts("columns").iter().zip(&columns) {
        let is_named = |name: &String| assignment.as_ref().is_some_and(|it| it.key == *name);
        let index = symbols.attributes.iter().position(is_named);
        if let Some(index) = index.filter(|&index| !reads.has_attribute(index)) {
            let name = &symbols.attributes[index];
            let cause =
                format!("`{name}` is no role, and no block reads an attribute of that name");
            let fix = format!("use it, as in `time = \"{name}\"`, or remove it");
            problems.warn(&word.span, cause, fix);
        }
    }
    let attribute = |(index, name): (usize, &String)| Attribute {
        name: name.clone(),
        factors: reads.factors_of(index).to_vec(),
    };
    let attributes = symbols.attributes.iter().enumerate().take(file.attributes).map(attribute);
    Some(Request {
        options: Options { order, decimal, start, conditions: conditions?, ..Options::default() },
        columns: columns.into_iter().collect::<Option<_>>()?,
        attributes: attributes.collect(),
    })
}
