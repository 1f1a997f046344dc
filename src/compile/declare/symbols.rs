//! Finds the classes and attributes that a deck declares.

use std::collections::HashSet;

use crate::compile::values;
use crate::deck::{self, Deck, Problem, Problems, Value, Word};
use crate::expr::{self, Scalar, Scope, Variable};
use crate::model::Symbols;
use crate::table::{Assignment, trace};
use crate::text::Objection;
use crate::text::spelling::{self, fold};

/// A deck may have this many classes, and as many attributes.
const MOST: usize = 1000;

#[derive(Clone, Copy, PartialEq)]
enum Symbol {
    Class,
    Attribute,
}

impl Symbols {
    /// The classes and attributes of a deck's own blocks, and a scope that defines them.
    pub fn of(deck: &Deck, problems: &mut Problems) -> (Self, Scope<'static>) {
        let mut symbols = Self::default();
        let mut scope = Scope::bounded();
        let parameters: HashSet<_> = deck
            .parameters
            .iter()
            .chain(&deck.variables)
            .map(|entry| fold(&entry.key.text))
            .collect();
        let is_parameter = |word: &Word| parameters.contains(&fold(&word.text));
        for (key, symbol) in [("classes", Symbol::Class), ("attributes", Symbol::Attribute)] {
            for value in values::under(&deck.run, key) {
                symbols.are_classes_listed |= symbol == Symbol::Class;
                let Some(word) = value.word(problems).filter(|_| !problems.has_stopped()) else {
                    continue;
                };
                let name = &word.text;
                let is_taken = expr::is_reserved(name) || is_parameter(word) || scope.has(name);
                if is_taken || !expr::is_name(name) {
                    let cause = format!("`{name}` cannot name a class or an attribute");
                    let fix =
                        "use a name of letters, digits and `_` that means nothing else in the deck";
                    problems.error(&word.span, cause, fix);
                } else {
                    scope.define(name, Some(symbols.add(word, symbol, "", problems)));
                }
            }
        }
        let are_classes_open = !symbols.are_classes_listed;
        symbols.declare(&deck.blocks, "", are_classes_open, is_parameter, &mut scope, problems);
        (symbols, scope)
    }

    /// Declares the new names that blocks give to `columns`, `class` or `attribute`. Built-in
    /// elements keep theirs apart by `prefix`. Unless `are_classes_open`, a new class is a slip.
    pub fn declare(
        &mut self,
        blocks: &[deck::Block],
        prefix: &str,
        are_classes_open: bool,
        is_parameter: impl Fn(&Word) -> bool,
        scope: &mut Scope,
        problems: &mut Problems,
    ) {
        let mut add_if_new = |word: &Word, symbol| {
            let is_new = expr::is_name(&word.text) && !is_parameter(word) && !scope.has(&word.text);
            // A deck's own `tries` hides that of a `call`.
            let is_free = || word.is("tries") || Scope::default().evaluate(&word.text).is_err();
            if is_new && !problems.has_stopped() && is_free() {
                scope.define(&word.text, Some(self.add(word, symbol, prefix, problems)));
            }
        };
        for word in blocks.iter().flat_map(attributes_in_columns) {
            add_if_new(&word, Symbol::Attribute);
        }
        // A THRUOT's `class` picks a class to measure, and makes none.
        let is_thruot = |block: &deck::Block| block.kind.as_ref().is_some_and(|it| it.is("thruot"));
        for (key, symbol) in [("class", Symbol::Class), ("attribute", Symbol::Attribute)] {
            let is_open = symbol == Symbol::Attribute || are_classes_open;
            for block in blocks.iter().filter(|block| is_open && !is_thruot(block)) {
                if let Some(Value::Text(word)) = block.get(key) {
                    add_if_new(word, symbol);
                }
            }
        }
    }

    /// Gives the value for which the name stands in expressions.
    fn add(
        &mut self,
        word: &Word,
        symbol: Symbol,
        prefix: &str,
        problems: &mut Problems,
    ) -> expr::Value {
        let (value, plural) = if symbol == Symbol::Class {
            let known = self.class_called(&word.text);
            if known.is_none() {
                self.classes.push(word.text.clone());
            }
            (Scalar::number(known.unwrap_or(self.classes.len()) as f64), "classes")
        } else {
            let (index, _) = self.attributes.insert_full(format!("{prefix}{}", fold(&word.text)));
            (Scalar::variable(Variable::Attribute(index)), "attributes")
        };

        if self.classes.len().max(self.attributes.len()) > MOST {
            let cause = format!("this takes the deck past {MOST} {plural}");
            problems.stop_at(Problem::at(&word.span, cause, "let several blocks share one"));
        }
        expr::Value::Scalar(value)
    }

    /// Gives a number to a class that a trace names. The trace itself uses the numbers in `taken`.
    pub fn add_class(&mut self, name: &str, taken: &HashSet<usize>) -> Result<usize, Objection> {
        if self.are_classes_listed {
            let cause = format!("there is no class `{name}`");
            return Err(Objection::new(cause, "list it in the run's `classes`"));
        }
        while taken.contains(&(self.classes.len() + 1)) {
            self.classes.push((self.classes.len() + 1).to_string());
        }
        self.classes.push(name.to_owned());
        if self.classes.len() > MOST {
            let cause = format!("`{name}` takes the deck past {MOST} classes");
            let fix = "choose another column, or write `class = none` in `columns`";
            return Err(Objection::new(cause, fix));
        }
        Ok(self.classes.len())
    }
}

/// The keys in a trace's `columns` that are no roles, such as `service` in `service = elapsed`.
fn attributes_in_columns(block: &deck::Block) -> Vec<Word> {
    let items = block.get("columns").filter(|_| block.get("windows").is_none());
    let key = |item: &Value| {
        let Value::Text(word) = item else { return None };
        let key = Assignment::parse(&word.text).ok()?.key;
        // A mistyped role is to be refused, and so makes no attribute.
        let role = spelling::nearest(&key, trace::ROLES.map(|role| role.name()));
        role.is_none().then(|| Word::new(key, word.span.clone()))
    };
    items.into_iter().flat_map(Value::leaves).filter_map(key).collect()
}
