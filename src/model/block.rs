//! A block of a model: an element with its settings and its wires.

use std::path::PathBuf;
use std::sync::Arc;

use serde::de::{DeserializeOwned, IntoDeserializer, value};

use super::{Discipline, Element, Kind, Limits, Mechanism, WhenFull};
use crate::deck::{Span, Word};
use crate::expr::{Bounds, Scalar};
use crate::results::Report;
use crate::table::Table;

#[derive(Debug, Clone)]
pub struct Block {
    pub name: String,
    /// Where the deck names it.
    pub span: Span,
    pub label: Option<String>,
    pub role: Role,
    /// The entry of the composite that it is in, and how many composites deep that is.
    pub owner: Option<usize>,
    pub depth: usize,
    /// The array of which it is a copy.
    pub array: Option<String>,
    pub element: Arc<Element>,
    /// One for each of the element's parameters.
    pub settings: Vec<Setting>,
    pub inputs: Vec<Pin>,
    pub outputs: Vec<Pin>,
    /// The block's own choice of reports: its `PARDUM`.
    pub reports: Option<Vec<Report>>,
    /// Whether a message can get here and, for a THRUOT, bring a stamp.
    pub is_reached: bool,
    /// Whether an expression reads one of its figures.
    pub is_read: bool,
    /// The settings that the deck gives, and where, for checks that need the whole diagram.
    pub places: Vec<(usize, Span)>,
    /// The resources that it takes, from whichever parameters name them.
    pub uses: Vec<Use>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Plain,
    /// Left out by its `when`.
    Bypassed,
    /// The way into a composite. It has the composite's name and settings.
    Entry {
        exit: usize,
    },
    Exit,
}

impl Role {
    pub fn is_edge(self) -> bool {
        matches!(self, Self::Entry { .. } | Self::Exit)
    }
}

#[derive(Debug, Clone)]
pub struct Pin {
    pub name: String,
    pub control: bool,
    pub optional: bool,
    /// The other end of each wire on this pin.
    pub wires: Vec<Target>,
}

/// A pin of a block. Both count from 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Target {
    pub block: usize,
    pub pin: usize,
}

#[derive(Debug, Clone)]
pub enum Setting {
    Unset,
    /// Has an error, so the model will not be built.
    Broken,
    Quantity(Scalar),
    Quantities(Vec<Scalar>),
    /// Or any other text.
    Choice(String),
    Texts(Vec<Word>),
    Table(Box<TableFile>),
    /// Or an attribute, or a variable.
    Block(usize),
    /// Two or more, of which any one will do.
    Blocks(Vec<usize>),
    Uses(Vec<Use>),
}

/// The setting of a parameter that names a table.
#[derive(Debug, Clone)]
pub struct TableFile {
    pub word: Word,
    /// The folder of the file that names it.
    pub folder: PathBuf,
    pub kind: Kind,
    /// The place of the block and of the parameter that name it. A composite hands it on.
    pub named_by: (usize, usize),
    /// How many attributes the model had when this block was made.
    pub attributes: usize,
    /// Every table of a finished model has been read.
    pub table: Option<Arc<Table>>,
}

#[derive(Debug, Clone)]
pub struct Use {
    pub resource: usize,
    /// The resources that will do in its place.
    pub others: Vec<usize>,
    pub quantity: Scalar,
    pub time: Term,
    pub span: Span,
}

impl Use {
    pub fn resources(&self) -> impl Iterator<Item = usize> {
        [self.resource].into_iter().chain(self.others.iter().copied())
    }
}

/// How long a resource is used.
#[derive(Debug, Clone)]
pub enum Term {
    Time(Scalar),
    Instructions(Scalar),
    UntilReleased,
}

/// A mechanism may serve elements that lack some of its parameters; those read as unset.
impl Block {
    pub fn mechanism(&self) -> Mechanism {
        self.element.mechanism
    }

    pub fn setting(&self, name: &str) -> &Setting {
        self.element
            .parameters
            .get_index_of(name)
            .map_or(&Setting::Unset, |index| &self.settings[index])
    }

    pub fn quantity(&self, name: &str) -> Option<(&Scalar, Limits)> {
        match self.setting(name) {
            Setting::Quantity(scalar) => Some((scalar, self.element.parameters[name].limits())),
            _ => None,
        }
    }

    /// The value of a parameter that never varies, or 0 if it is unset.
    pub fn number(&self, name: &str) -> f64 {
        self.quantity(name).and_then(|(scalar, _)| scalar.constant()).unwrap_or_default()
    }

    pub fn flag(&self, name: &str) -> bool {
        self.number(name) != 0.0
    }

    pub fn numbers(&self, name: &str) -> Option<Vec<f64>> {
        match self.setting(name) {
            Setting::Quantities(scalars) => scalars.iter().map(Scalar::constant).collect(),
            _ => None,
        }
    }

    pub fn choice(&self, name: &str) -> &str {
        match self.setting(name) {
            Setting::Choice(choice) => choice,
            Setting::Texts(words) if let [only] = &words[..] => &only.text,
            _ => "",
        }
    }

    /// The choice as one of a type's variants, or its default if the element lacks the parameter.
    pub fn chosen<T: DeserializeOwned + Default>(&self, name: &str) -> T {
        let choice: value::StrDeserializer<value::Error> = self.choice(name).into_deserializer();
        T::deserialize(choice).unwrap_or_default()
    }

    pub fn discipline(&self) -> Discipline {
        self.chosen("discipline")
    }

    pub fn when_full(&self) -> WhenFull {
        self.chosen("when_full")
    }

    pub fn texts(&self, name: &str) -> &[Word] {
        match self.setting(name) {
            Setting::Texts(words) => words,
            _ => &[],
        }
    }

    pub fn reference(&self, name: &str) -> Option<usize> {
        match self.setting(name) {
            Setting::Block(index) => Some(*index),
            _ => None,
        }
    }

    /// The one or more blocks that a parameter names.
    pub fn references(&self, name: &str) -> &[usize] {
        match self.setting(name) {
            Setting::Block(index) => std::slice::from_ref(index),
            Setting::Blocks(indices) => indices,
            _ => &[],
        }
    }

    pub fn table(&self, name: &str) -> Option<&Arc<Table>> {
        match self.setting(name) {
            Setting::Table(file) => file.table.as_ref(),
            _ => None,
        }
    }

    pub fn scalars(&self, name: &str) -> &[Scalar] {
        match self.setting(name) {
            Setting::Quantities(scalars) => scalars,
            _ => &[],
        }
    }

    /// The settings of a block that are no fixed numbers, each with its key and its place in the deck.
    pub fn varying(&self) -> Vec<(&str, &Scalar, &Span)> {
        let mut scalars = Vec::new();
        for (name, setting) in self.element.parameters.keys().zip(&self.settings) {
            let own = match setting {
                Setting::Quantity(scalar) => std::slice::from_ref(scalar),
                Setting::Quantities(scalars) => scalars,
                _ => &[],
            };
            for scalar in own.iter().filter(|scalar| scalar.constant().is_none()) {
                scalars.push((name.as_str(), scalar, self.place(name)));
            }
        }
        for used in &self.uses {
            scalars.push(("uses", &used.quantity, &used.span));
            if let Term::Time(scalar) | Term::Instructions(scalar) = &used.time {
                scalars.push(("uses", scalar, &used.span));
            }
        }
        scalars
    }

    pub fn is_set(&self, name: &str) -> bool {
        !matches!(self.setting(name), Setting::Unset)
    }

    /// Whether the deck gives this parameter, and does not leave it at its default.
    pub fn is_given(&self, name: &str) -> bool {
        self.given_at(name).is_some()
    }

    pub fn set(&mut self, name: &str, setting: Setting) {
        if let Some(index) = self.element.parameters.get_index_of(name) {
            self.settings[index] = setting;
        }
    }

    /// A generator's `rate`. That of a sensor is in bits, and is not one of these.
    pub fn arrival_rate(&self) -> Option<(&Scalar, Limits)> {
        let rate = self.quantity("rate").filter(|(_, limits)| limits.kind == Kind::Frequency);
        rate.filter(|_| self.mechanism() == Mechanism::Source)
    }

    /// Whether its `rate` is 0 from some time on.
    fn falls_silent(&self) -> bool {
        let late = Limits::LARGEST / 2.0;
        let at_last = |rate: &Scalar| Bounds::between(&rate.formula, late, Limits::LARGEST);
        self.arrival_rate().is_some_and(|(rate, _)| at_last(rate).is_zero())
    }

    pub fn is_zero(&self, name: &str) -> bool {
        self.quantity(name).is_some_and(|(scalar, _)| scalar.constant() == Some(0.0))
    }

    pub fn is_wired(&self, input: &str) -> bool {
        !self.wires_into(input).is_empty()
    }

    /// The wires into the input pin of this name.
    pub fn wires_into(&self, name: &str) -> &[Target] {
        self.inputs.iter().find(|pin| pin.name == name).map_or(&[], |pin| &pin.wires)
    }

    /// The blocks to which this one can send a message.
    pub fn successors(&self) -> impl Iterator<Item = usize> {
        self.outputs
            .iter()
            .filter(|pin| !pin.control)
            .flat_map(|pin| &pin.wires)
            .map(|wire| wire.block)
    }

    /// Whether its messages go on by one way, without queueing for a unit.
    pub fn leads_on(&self) -> bool {
        let mechanism = self.mechanism();
        let has_one_way = !mechanism.parts_ways() || self.outputs.len() == 1;
        let keeps_them =
            mechanism.has_units() || mechanism == Mechanism::Call || self.shares_one_queue();
        has_one_way && !keeps_them && !mechanism.ends_messages() && self.uses.is_empty()
    }

    /// Whether it makes messages for ever.
    pub fn is_endless(&self) -> bool {
        match self.mechanism() {
            Mechanism::Source => {
                self.number("count").is_infinite() && !self.is_set("trace") && !self.falls_silent()
            }
            Mechanism::Console => self.number("terminals") > 0.0,
            _ => false,
        }
    }

    /// Whether its messages keep the units that they take, as those of an `acquire` do.
    pub fn acquires(&self) -> bool {
        self.uses.iter().any(|used| matches!(used.time, Term::UntilReleased))
    }

    pub fn asks_precision(&self) -> bool {
        self.mechanism() == Mechanism::Thruot && self.choice("rule") != "none"
    }

    /// Where the deck gives this parameter, or else the block.
    pub fn place(&self, name: &str) -> &Span {
        self.given_at(name).unwrap_or(&self.span)
    }

    fn given_at(&self, name: &str) -> Option<&Span> {
        let index = self.element.parameters.get_index_of(name)?;
        self.places.iter().find(|(setting, _)| *setting == index).map(|(_, span)| span)
    }
}
