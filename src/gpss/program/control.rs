//! The cards that set values and run the model.

use super::actions::Operands;
use super::assembler::{Assembler, LARGEST_CAPACITY, check_name, label_of};
use super::constants::whole_within;
use super::names::Read;
use super::parser::Purpose;
use super::{Command, Kind, Start, Term};
use crate::deck::{Problem, Problems, Word};
use crate::gpss::cards::Card;
use crate::text::spelling::fold;

const MOST_REPORTS: u64 = 1000;
/// What INITIAL sets, and CLEAR may spare.
const INITIALIZED: [Kind; 5] =
    [Kind::Fullword, Kind::Halfword, Kind::Byte, Kind::Float, Kind::Switch];

impl Assembler {
    /// Gives the value that holds: that of `--set`, if there is one.
    fn set(&mut self, card: &Card, (kind, slot): (Kind, usize), value: f64) -> (f64, Word) {
        let key = fold(&self.names.directory.key(kind, slot));
        let given = self.overrides.get(&key).cloned();
        let (value, word) = given.unwrap_or((value, Word::new("", card.span.clone())));
        self.defined.extend((kind != Kind::Matrix).then_some((kind, slot)));
        self.add(card, Command::Set(kind, slot, value));
        (value, word)
    }

    /// What follows the value, such as the `F` of `JOE EQU 3,F`, says nothing that is needed here.
    pub fn equate(&mut self, card: &Card) -> Read<()> {
        let label = label_of(card)?;
        check_name(label)?;
        let word = Operands { card, names: &mut self.names }.need(0, "a value")?;
        let value = self.names.constant(word, Purpose::Real)?;
        let slot = self.names.symbol(&label.text);
        let (value, _) = self.set(card, (Kind::Symbol, slot), value);
        self.names.note_value(value);
        self.names.equated.insert(fold(&label.text), value);
        Ok(())
    }

    pub fn initial(&mut self, card: &Card) -> Read<()> {
        for group in card.groups() {
            let (word, value) = match &group[..] {
                [word, value] => (word, self.names.constant(value, Purpose::Real)?),
                // A logic switch has no value, and in GPSS World a savevalue needs none.
                [word] => (word, 1.0),
                _ => {
                    let fix = "write INITIAL X$NAME,5 or INITIAL X1,5/X2,7";
                    let cause = "INITIAL needs a savevalue and its value";
                    return Err(Problem::at(&card.span, cause, fix));
                }
            };
            if word.text.contains(',')
                && let Term::Cell(cell) = self.names.term(word, Purpose::Plain)?
            {
                self.add(card, Command::Let(*cell, Term::Number(value)));
                continue;
            }
            let targets = if self.names.defined.get(&fold(&word.text)) == Some(&Kind::Matrix) {
                vec![(Kind::Matrix, self.names.slot(Kind::Matrix, word)?)]
            } else {
                self.names.listed(word, &INITIALIZED)?
            };
            for (kind, slot) in targets {
                let (value, _) = self.set(card, (kind, slot), value);
                self.names.note_value(if kind.is_float() { 0.0 } else { value });
            }
        }
        Ok(())
    }

    pub fn storage(&mut self, card: &Card) -> Read<()> {
        for group in card.groups() {
            let (storages, word) = match (&group[..], &card.label) {
                ([capacity], Some(label)) => {
                    (vec![(Kind::Storage, self.names.slot(Kind::Storage, label)?)], capacity)
                }
                ([word, capacity], _) => (self.names.listed(word, &[Kind::Storage])?, capacity),
                _ => {
                    let fix = "write NAME STORAGE 3, or STORAGE S$NAME,3";
                    let cause = "STORAGE needs a name and a capacity";
                    return Err(Problem::at(&card.span, cause, fix));
                }
            };
            self.defined.extend(storages.iter().copied());
            let capacity = self.names.constant(word, Purpose::Real)?;
            for storage in storages {
                let (capacity, word) = self.set(card, storage, capacity);
                whole_within(capacity, &word, 1.0..=LARGEST_CAPACITY, "a storage's capacity")?;
            }
        }
        Ok(())
    }

    pub fn seeds(&mut self, card: &Card) -> Read<()> {
        let seeds = card.operands.iter().zip(1..);
        for (word, number) in seeds.filter(|(word, _)| !word.text.is_empty()) {
            let seed = self.names.count(word, 0.0..=1e15, "a seed")?;
            let slot = self.names.directory.enter(Kind::Generator, number, None);
            self.add(card, Command::Set(Kind::Generator, slot, seed as f64));
        }
        Ok(())
    }

    pub fn clear(&mut self, card: &Card) -> Read<()> {
        let mut spared = Some(Vec::new());
        for word in card.operands.iter().filter(|word| !word.is("ON")) {
            match &mut spared {
                Some(list) if !word.is("OFF") => {
                    list.extend(self.names.listed(word, &INITIALIZED)?);
                    list.sort_unstable();
                    list.dedup();
                }
                _ => spared = None,
            }
        }
        self.add(card, Command::Clear(spared));
        Ok(())
    }

    pub fn start(&mut self, card: &Card, problems: &mut Problems) -> Read<()> {
        self.check_definitions(problems);
        self.has_started = true;
        let operands = Operands { card, names: &mut self.names };
        operands.at_most(4)?;
        let is_reported = operands.keyword(1, &["NP"])?.is_none();
        let count = operands.need(0, "the count that ends the run")?;
        let snap = operands.get(2);
        if let Some(word) = operands.get(3).filter(|word| word.text != "0") {
            let fix = "use `--trace FILE` to follow the transactions";
            problems.warn(&word.span, "the chains of transactions are not printed", fix);
        }
        let count = self.names.count(count, 1.0..=1e15, "the termination count")?;
        let snap =
            snap.map(|word| self.names.count(word, 0.0..=1e15, "the snap interval")).transpose()?;
        let snap = snap.filter(|&snap| snap > 0);
        self.add(card, Command::Start(Start { count, is_reported, snap }));
        let earlier = self.reports;
        let reports = snap.map_or(0, |snap| (count - 1) / snap) + u64::from(is_reported);
        self.reports = earlier.saturating_add(reports);
        if (earlier..self.reports).contains(&MOST_REPORTS) {
            let cause = format!("the deck asks for more than {MOST_REPORTS} reports");
            return Err(Problem::at(&card.span, cause, "use NP, or a longer snap interval"));
        }
        Ok(())
    }
}
