//! Goes through the cards twice: for their names, and then for their meaning.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::actions::Operands;
use super::ampervariables::Open;
use super::names::{Names, Read, is_name};
use super::{Command, Kind, Program, Statement, Step};
use crate::compile::in_order_of_need;
use crate::deck::{Problem, Problems, Span, Word};
use crate::gpss::cards::{Card, Operation};
use crate::text::spelling::fold;

const MOST_BLOCKS: usize = 10_000;
const MOST_STEPS: usize = 200_000;
/// What GPSS V gives a storage that is not defined.
pub const LARGEST_CAPACITY: f64 = 2_147_483_647.0;

/// Builds a [`Program`] card by card. It reports the first problem of each card, and goes on.
#[derive(Default)]
pub struct Assembler {
    pub names: Names,
    pub program: Program,
    /// The values from `--set`, by folded name.
    pub overrides: HashMap<String, (f64, Word)>,
    /// The blocks by the numbers that are written before them.
    written_numbers: HashMap<String, usize>,
    pub defined: HashSet<(Kind, usize)>,
    /// The definition in force for each variable's slot, and its place.
    variables: BTreeMap<usize, (usize, Span)>,
    pub has_started: bool,
    pub reports: u64,
    pub open: Vec<Open>,
    has_printed: bool,
}

fn defined_kind(operation: Operation) -> Option<Kind> {
    Some(match operation {
        Operation::Function => Kind::Function,
        Operation::Variable | Operation::Fvariable => Kind::Variable,
        Operation::Bvariable => Kind::Boolean,
        Operation::Matrix => Kind::Matrix,
        Operation::Table | Operation::Qtable => Kind::Table,
        Operation::Storage => Kind::Storage,
        _ => return None,
    })
}

impl Assembler {
    pub fn assemble(&mut self, cards: &[Card], problems: &mut Problems) {
        // Spreads and TRANSFERs draw from the generator in the first slot.
        self.names.directory.enter(Kind::Generator, 1, None);
        let first_start = cards.iter().position(|card| card.operation == Operation::Start);
        for (index, card) in cards.iter().enumerate() {
            let is_first_model = first_start.is_none_or(|start| index < start);
            if let Err(problem) = self.declare(card, is_first_model) {
                problems.add(problem);
            }
        }
        // A wrong label would make all that refers to it look wrong too.
        let readable = if problems.errors() == 0 { cards } else { &[] };
        for card in readable {
            if let Err(problem) = self.read(card, problems) {
                problems.add(problem);
            }
            if self.program.steps.len() > MOST_STEPS {
                let cause = format!("the deck defines more than {MOST_STEPS} things");
                return problems.error(&card.span, cause, "split it into several decks");
            } else if problems.has_stopped() {
                return;
            }
        }
        self.check_ends(problems);
        if first_start.is_none() {
            let end = cards.last().map_or(0..0, |card| card.span.clone());
            let fix = "add `START 100` after the blocks, or `--set start=100`, to run until TERMINATE has counted 100";
            problems.error(&end, "the deck has no START, so nothing would run", fix);
        }
    }

    fn declare(&mut self, card: &Card, is_first_model: bool) -> Read<()> {
        if let Some(kind) = defined_kind(card.operation) {
            self.names.defined.extend(card.label.iter().map(|label| (fold(&label.text), kind)));
        } else if card.operation == Operation::Equ {
            let label = label_of(card)?;
            if !self.names.equated.contains_key(&fold(&label.text)) {
                self.equate(card)?;
            }
        } else if card.operation.is_block() && is_first_model {
            self.declare_block(card)?;
        }
        use Operation::{Link, Logic, Preempt, Queue, Seize};
        if matches!(card.operation, Seize | Queue | Preempt | Link | Logic) {
            let name = card.operands.first().filter(|it| !self.names.is_a_value(&it.text));
            self.names.used.extend(name.map(|name| fold(&name.text)));
        }
        Ok(())
    }

    fn declare_block(&mut self, card: &Card) -> Read<()> {
        let block = self.names.directory[Kind::Block].len();
        let name = card.label.as_ref().map(|label| label.text.as_str());
        self.names.directory.enter(Kind::Block, block as u64 + 1, name);
        self.written_numbers.extend(card.number.iter().map(|number| (number.text.clone(), block)));
        if block == MOST_BLOCKS {
            let cause = format!("a GPSS deck may have at most {MOST_BLOCKS} blocks");
            let fix = "address entities indirectly, as in SEIZE P1";
            return Err(Problem::at(&card.span, cause, fix));
        }
        let Some(label) = &card.label else { return Ok(()) };
        check_name(label)?;
        let earlier = self.names.labels.insert(fold(&label.text), (block, label.clone()));
        let Some((_, first)) = earlier else { return Ok(()) };
        let cause = format!("the label `{}` is given twice", label.text);
        let problem = Problem::at(&label.span, cause, "rename one of them");
        Err(Problem { first: Some(first.span), ..problem })
    }

    fn read(&mut self, card: &Card, problems: &mut Problems) -> Read<()> {
        use Operation::{Do, Else, Elseif, Enddo, Endif, If, Let};
        if card.operation.prints() && !std::mem::replace(&mut self.has_printed, true) {
            let fix = "read the figures, and the ampervariables, in the report";
            problems.warn(&card.span, "the deck's own output is not written", fix);
        }
        match card.operation {
            Operation::Simulate => Ok(()),
            Operation::Integer | Operation::Real => self.declare_ampervariables(card),
            Let | Do | Enddo | If | Elseif | Else | Endif => self.steer(card),
            Operation::Putpic | Operation::Putstring => {
                self.add(card, Command::Print);
                Ok(())
            }
            Operation::Equ => self.equate(card),
            Operation::Initial => self.initial(card),
            Operation::Storage => self.storage(card),
            Operation::Rmult => self.seeds(card),
            Operation::Start => self.start(card, problems),
            Operation::Clear => self.clear(card),
            Operation::Reset => {
                self.add(card, Command::Reset);
                Operands { card, names: &mut self.names }.at_most(0)
            }
            operation => match defined_kind(operation) {
                Some(kind) => self.definition(card, kind, problems),
                None => self.block(card),
            },
        }
    }

    pub fn add(&mut self, card: &Card, command: Command) {
        self.program.steps.push(Step { span: card.span.clone(), command });
    }

    fn block(&mut self, card: &Card) -> Read<()> {
        let block =
            if self.has_started { self.redefined(card)? } else { self.program.statements.len() };
        let action = Operands { card, names: &mut self.names }.action(block);
        let operands: Vec<_> = card.operands.iter().map(|word| word.text.as_str()).collect();
        let relation = card.relation.as_ref().map(|word| word.text.to_uppercase() + " ");
        let name = card.operation.name();
        let text = format!("{name} {}{}", relation.unwrap_or_default(), operands.join(","));
        if self.has_started {
            self.add(card, Command::Define(Kind::Block, block, self.program.statements.len()));
        }
        // A block with an error keeps its place, so that the later ones keep their numbers.
        let (action, outcome) = match action {
            Ok(action) => (action, Ok(())),
            Err(problem) => (super::Action::Nothing, Err(problem)),
        };
        let span = card.span.clone();
        let text = text.trim_end().to_owned();
        self.program.statements.push(Statement { block, span, text, action });
        outcome
    }

    fn redefined(&self, card: &Card) -> Read<usize> {
        let found = match (&card.label, &card.number) {
            (Some(label), _) => self.names.labels.get(&fold(&label.text)).map(|&(block, _)| block),
            (None, Some(number)) if self.written_numbers.is_empty() => {
                self.names.block(number).ok()
            }
            (None, Some(number)) => self.written_numbers.get(&number.text).copied(),
            (None, None) => None,
        };
        found.ok_or_else(|| {
            let fix =
                "give it the label of the block that it replaces, or move it above the first START";
            Problem::at(&card.span, "a new block after START is not supported", fix)
        })
    }

    fn definition(&mut self, card: &Card, kind: Kind, problems: &mut Problems) -> Read<()> {
        let slot = self.names.slot(kind, label_of(card)?)?;
        if !self.defined.insert((kind, slot)) && kind == Kind::Matrix && !self.has_started {
            let cause = format!("{} is defined twice", self.names.directory.describe(kind, slot));
            return Err(Problem::at(
                &card.span,
                cause,
                "give each its own name, whatever its type",
            ));
        }
        let mut operands = Operands { card, names: &mut self.names };
        let program = &mut self.program;
        let count = match kind {
            Kind::Function => {
                program.functions.push(operands.function(problems)?);
                program.functions.len()
            }
            Kind::Table => {
                program.tables.push(operands.table()?);
                program.tables.len()
            }
            Kind::Matrix => {
                program.matrices.push(operands.matrix()?);
                program.matrices.len()
            }
            _ => {
                program.variables.push(operands.variable()?);
                if kind == Kind::Variable {
                    self.variables.insert(slot, (program.variables.len() - 1, card.span.clone()));
                }
                program.variables.len()
            }
        };
        self.add(card, Command::Define(kind, slot, count - 1));
        Ok(())
    }

    /// All that the deck has used so far must be defined by the time that it runs.
    pub fn check_definitions(&mut self, problems: &mut Problems) {
        for (kind, slot, span) in std::mem::take(&mut self.names.needed) {
            if !self.defined.insert((kind, slot)) {
                continue;
            }
            let what = self.names.directory.describe(kind, slot);
            let name = self.names.directory.name(kind, slot);
            let fix = format!("put `{name} {} ...` before START", kind.noun().to_uppercase());
            if kind == Kind::Storage {
                problems.warn(&span, format!("{what} is not defined, so it is never full"), fix);
                let command = Command::Set(kind, slot, LARGEST_CAPACITY);
                self.program.steps.push(Step { span, command });
            } else {
                problems.error(&span, format!("{what} is not defined"), fix);
            }
        }
        // Later circles are found as they run, since a search at each START could take long.
        if !self.has_started {
            self.check_circles(problems);
        }
    }

    /// Finds variables that depend on themselves.
    fn check_circles(&self, problems: &mut Problems) {
        let directory = &self.names.directory;
        let mut needs = vec![Vec::new(); directory[Kind::Variable].len()];
        for (&slot, &(index, _)) in &self.variables {
            needs[slot] = self.program.variables[index].formula.variables();
        }
        in_order_of_need(needs, |slot, needed| {
            let own = directory.describe(Kind::Variable, slot);
            let other = directory.name(Kind::Variable, needed);
            let through =
                if needed == slot { String::new() } else { format!(", through `{other}`") };
            let fix = "keep its last value in a savevalue, and read that";
            let (_, span) = &self.variables[&slot];
            problems.error(span, format!("{own} depends on itself{through}"), fix);
        });
    }

    pub fn finish(mut self) -> (Program, Names) {
        self.program.dialect = self.names.reading.dialect;
        self.program.is_in_doubt = self.names.reading.is_in_doubt;
        self.program.directory = std::mem::take(&mut self.names.directory);
        (self.program, self.names)
    }
}

pub fn label_of(card: &Card) -> Read<&Word> {
    card.label.as_ref().ok_or_else(|| {
        let name = card.operation.name();
        let fix = format!("put a name before {name}");
        Problem::at(&card.span, format!("this {name} has no name"), fix)
    })
}

pub fn check_name(word: &Word) -> Read<()> {
    if is_name(&word.text) {
        return Ok(());
    }
    let fix = "begin with a letter, and go on with letters, digits and `_`";
    Err(Problem::at(&word.span, format!("`{}` cannot be a label", word.text), fix))
}
