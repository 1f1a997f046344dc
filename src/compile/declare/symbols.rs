//! Finds the classes and attributes that a deck declares.

use std::collections::HashSet;

use crate::deck::{self, Deck, Entry, Problem, Problems, Value, Word};
use crate::expr::{self, Scalar, Scope, Variable};
use crate::model::Symbols;
use crate::table::{Assignment, trace};
use crate::text::Objection;
use crate::text::spelling::{self, fold};

/// Of classes, and of attributes.
const MOST: usize = 1000;

impl Symbols {
    /// Those of a deck's own blocks, and a scope that defines them.
    pub fn of(deck: &Deck, problems: &mut Problems) -> (Self, Scope<'static>) {
        let (mut symbols, mut scope) = (Self::default(), Scope::bounded());
        let parameters: HashSet<_> =
            deck.parameters.iter().map(|entry| fold(&entry.key.text)).collect();
        let is_parameter = |word: &Word| parameters.contains(&fold(&word.text));
        symbols.declare((&deck.run, &deck.blocks), "", is_parameter, &mut scope, problems);
        (symbols, scope)
    }

    /// Declares the names that the run lists, and those that the blocks give to `class`,
    /// `attribute` or `columns`, unless they are parameters. Built-in elements keep theirs apart by `prefix`.
    pub fn declare(
        &mut self,
        (run, blocks): (&[Entry], &[deck::Block]),
        prefix: &str,
        is_parameter: impl Fn(&Word) -> bool,
        scope: &mut Scope,
        problems: &mut Problems,
    ) {
        let listed = |key: &'static str| {
            run.iter().filter(move |entry| entry.key.is(key)).flat_map(|entry| entry.value.leaves())
        };
        for (value, is_class) in listed("classes")
            .map(|value| (value, true))
            .chain(listed("attributes").map(|value| (value, false)))
        {
            match value.word(problems) {
                _ if problems.has_stopped() => return,
                Some(word)
                    if !expr::is_name(&word.text)
                        || expr::is_reserved(&word.text)
                        || is_parameter(word)
                        || scope.has(&word.text) =>
                {
                    let fix =
                        "use a name of letters, digits and `_` that means nothing else in the deck";
                    problems.error(
                        &word.span,
                        format!("`{}` cannot name a class or an attribute", word.text),
                        fix,
                    );
                }
                Some(word) => self.add(word, is_class, prefix, scope, problems),
                None => {}
            }
        }
        self.are_classes_listed |= listed("classes").next().is_some();
        for word in blocks.iter().flat_map(attributes_in_columns) {
            let is_new = !is_parameter(&word) && !scope.has(&word.text) && !problems.has_stopped();
            if is_new && expr::is_name(&word.text) && Scope::default().evaluate(&word.text).is_err()
            {
                self.add(&word, false, prefix, scope, problems);
            }
        }
        for (key, is_class) in [("class", true), ("attribute", false)] {
            // Where the classes are listed, any other name is a slip.
            let is_open = !is_class || listed("classes").next().is_none();
            for block in blocks
                .iter()
                .filter(|block| !block.kind.as_ref().is_some_and(|kind| kind.is("thruot")))
            {
                if let Some(Value::Text(word)) = block.get(key).filter(|_| is_open)
                    && expr::is_name(&word.text)
                    && !is_parameter(word)
                    && !scope.has(&word.text)
                    && !problems.has_stopped()
                    && Scope::default().evaluate(&word.text).is_err()
                {
                    self.add(word, is_class, prefix, scope, problems);
                }
            }
        }
    }

    fn add(
        &mut self,
        word: &Word,
        is_class: bool,
        prefix: &str,
        scope: &mut Scope,
        problems: &mut Problems,
    ) {
        let value = if is_class {
            let known = self.class_called(&word.text);
            self.classes.extend(known.is_none().then(|| word.text.clone()));
            Scalar::number(known.unwrap_or(self.classes.len()) as f64)
        } else {
            let (index, _) = self.attributes.insert_full(format!("{prefix}{}", fold(&word.text)));
            Scalar::variable(Variable::Attribute(index))
        };
        scope.define(&word.text, Some(expr::Value::Scalar(value)));
        if self.classes.len().max(self.attributes.len()) > MOST {
            let cause = format!(
                "this takes the deck past {MOST} {}",
                if is_class { "classes" } else { "attributes" }
            );
            problems.stop_at(Problem::at(&word.span, cause, "let several blocks share one"));
        }
    }

    /// Gives a number to a class that a trace names. The trace itself uses the numbers in `taken`.
    pub fn add_class(&mut self, name: &str, taken: &HashSet<usize>) -> Result<usize, Objection> {
        if self.are_classes_listed {
            return Err(Objection::new(
                format!("there is no class `{name}`"),
                "list it in the run's `classes`",
            ));
        }
        while taken.contains(&(self.classes.len() + 1)) {
            self.classes.push((self.classes.len() + 1).to_string());
        }
        self.classes.push(name.to_owned());
        if self.classes.len() > MOST {
            let cause = format!("`{name}` takes the deck past {MOST} classes");
            return Err(Objection::new(
                cause,
                "choose another column, or write `class = none` in `columns`",
            ));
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
