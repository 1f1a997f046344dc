//! Gives names their values.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use indexmap::IndexMap;

use super::tokens::CONSTANTS;
use super::{
    Aspect, BlockSource, ColumnSource, Dialect, Error, Expression, Scalar, Value, Variable,
    functions, units,
};
use crate::text::Objection;
use crate::text::spelling::{self, fold};

const VARIABLES: &[(&str, Variable)] = &[
    ("size", Variable::Size),
    ("priority", Variable::Priority),
    ("class", Variable::Class),
    ("age", Variable::Age),
    ("items", Variable::Items),
    ("now", Variable::Now),
    ("queue", Variable::Queue),
    ("tries", Variable::Tries),
];

fn built_in(folded: &str) -> Option<Scalar> {
    if let Some(&(_, variable)) = VARIABLES.iter().find(|(name, _)| *name == folded) {
        return Some(Scalar::variable(variable));
    }
    CONSTANTS.iter().find(|(name, _)| *name == folded).map(|&(_, value)| Scalar::number(value))
}

/// The parameters that expressions may name. Case is ignored, and an inner scope hides an outer one.
#[derive(Debug, Clone, Default)]
pub struct Scope<'a> {
    /// A parameter with no value has an error of its own.
    parameters: IndexMap<String, Option<Value>>,
    outer: Option<&'a Scope<'a>>,
    /// The items of lists that its expressions, and those of inner scopes, have gone through.
    work: Option<Arc<AtomicUsize>>,
    columns: Option<Arc<dyn ColumnSource>>,
    blocks: Option<Arc<dyn BlockSource>>,
}

const MOST_WORK: usize = 20_000_000;

impl Scope<'_> {
    /// A scope whose own names hide those of this one.
    pub fn inner(&self) -> Scope<'_> {
        Scope { outer: Some(self), work: self.work.clone(), ..Scope::default() }
    }

    /// Lets `empirical` read files, here and in inner scopes.
    pub fn read_columns_from(&mut self, source: Arc<dyn ColumnSource>) {
        self.columns = Some(source);
    }

    pub(super) fn column_source(&self) -> Option<&dyn ColumnSource> {
        self.layers().find_map(|scope| scope.columns.as_deref())
    }

    /// Lets `queue(db)` and its kin name blocks, here and in inner scopes.
    pub fn read_blocks_from(&mut self, source: Arc<dyn BlockSource>) {
        self.blocks = Some(source);
    }

    pub fn block_source(&self) -> Option<&dyn BlockSource> {
        self.layers().find_map(|scope| scope.blocks.as_deref())
    }

    /// A scope in which a long list in many blocks cannot take for ever.
    pub fn bounded() -> Self {
        Self { work: Some(Arc::default()), ..Self::default() }
    }

    pub(super) fn go_through(&self, values: &[Value]) -> Result<(), Objection> {
        let Some(work) = &self.work else { return Ok(()) };
        for list in values.iter().filter(|value| matches!(value, Value::List(_))) {
            // Once the work is spent, not even counting may take time.
            if work.load(Ordering::Relaxed) > MOST_WORK {
                let most = crate::text::thousands::count(MOST_WORK as u64);
                let cause =
                    format!("the deck's expressions go through more than {most} items of lists");
                return Err(Objection::new(cause, "work the list out once, in a parameter"));
            }
            work.fetch_add(list.bulk(), Ordering::Relaxed);
        }
        Ok(())
    }

    fn layers(&self) -> impl Iterator<Item = &Scope<'_>> + Clone {
        std::iter::successors(Some(self), |scope| scope.outer)
    }

    /// The innermost definition of `name`.
    fn find(&self, name: &str) -> Option<&Option<Value>> {
        let folded = fold(name);
        self.layers().find_map(|scope| scope.parameters.get(&folded))
    }

    pub fn has(&self, name: &str) -> bool {
        self.find(name).is_some()
    }

    pub fn get(&self, name: &str) -> Option<&Value> {
        self.find(name)?.as_ref()
    }

    pub fn define(&mut self, name: &str, value: Option<Value>) {
        self.parameters.insert(fold(name), value);
    }

    pub fn define_number(&mut self, name: &str, value: f64) {
        self.define(name, Some(Value::Scalar(Scalar::number(value))));
    }

    /// The value of `text`, if it is a single fixed number.
    pub fn constant(&self, text: &str) -> Option<f64> {
        self.evaluate(text).ok()?.scalar().ok()?.constant()
    }

    pub fn parse(&self, text: &str) -> Result<Expression, Error> {
        let mut dialect = Dialect::default();
        if text.contains('(') {
            dialect.measures = &Aspect::NAMES;
            // With a parameter called `level`, `level(2)` is its second item.
            for (place, name) in Aspect::NAMES.iter().enumerate() {
                dialect.hidden |= u8::from(self.has(name)) << place;
            }
        }
        Expression::parse_in(text, dialect, &|name| self.has(name))
    }

    pub fn evaluate(&self, text: &str) -> Result<Value, Error> {
        self.value_of(&self.parse(text)?)
    }

    pub fn value_of(&self, expression: &Expression) -> Result<Value, Error> {
        expression.value(&mut { self })
    }

    /// The value of the `name` that stands at `span`.
    pub(super) fn look_up(&self, name: &str, span: &Range<usize>) -> Result<Value, Error> {
        if let Some(value) = self.find(name) {
            return value.clone().map(Value::named).ok_or(Error::Inherited);
        }
        built_in(&fold(name)).map(Value::Scalar).ok_or_else(|| self.unknown(name).at(span.clone()))
    }

    fn unknown(&self, name: &str) -> Objection {
        let known = self.layers().flat_map(|scope| scope.parameters.keys()).map(String::as_str);
        let built_in =
            CONSTANTS.iter().map(|(name, _)| *name).chain(VARIABLES.iter().map(|(name, _)| *name));
        let fix = if units::is_unit(name) {
            format!("a unit follows a number, inside the same quotes: '1 {name}'")
        } else if functions::names().any(|known| spelling::same(known, name)) {
            format!("a function needs its arguments: `{name}(...)`")
        } else if let Some(nearest) = spelling::nearest(name, known.chain(built_in)) {
            format!("did you mean `{nearest}`?")
        } else {
            "define it among the deck's parameters".to_owned()
        };
        Objection::new(format!("there is no parameter `{name}`"), fix)
    }
}
