//! What an operand may be: a constant, a standard numerical attribute, or a formula of these.

use crate::expr::{Family, Uniforms};
use crate::text::Objection;

/// A kind of entity. Each kind has its own numbers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, strum::VariantArray)]
pub enum Kind {
    /// The four kinds of savevalue come first.
    Fullword,
    Halfword,
    Byte,
    Float,
    /// A name that EQU gives a value.
    Symbol,
    Switch,
    Parameter,
    FloatParameter,
    Block,
    Facility,
    Storage,
    Queue,
    Table,
    Function,
    Variable,
    Boolean,
    Chain,
    /// An ampervariable is one too, with a name that begins with `&`.
    Matrix,
    Generator,
}

impl Kind {
    pub const COUNT: usize = Self::Generator as usize + 1;
    pub const SAVEVALUES: [Self; 4] = [Self::Fullword, Self::Halfword, Self::Byte, Self::Float];

    pub fn noun(self) -> &'static str {
        match self {
            Self::Fullword | Self::Halfword | Self::Byte | Self::Float => "savevalue",
            Self::Symbol => "name",
            Self::Parameter | Self::FloatParameter => "parameter",
            Self::Block => "block",
            Self::Facility => "facility",
            Self::Storage => "storage",
            Self::Queue => "queue",
            Self::Table => "table",
            Self::Function => "function",
            Self::Variable => "variable",
            Self::Switch => "logic switch",
            Self::Boolean => "bvariable",
            Self::Chain => "user chain",
            Self::Matrix => "matrix",
            Self::Generator => "random number generator",
        }
    }

    /// The letters of its chief attribute.
    pub fn prefix(self) -> &'static str {
        ATTRIBUTES.iter().find(|(.., kind)| *kind == self).map_or("", |(prefix, ..)| prefix)
    }

    /// It does not exist until a statement defines it.
    pub fn needs_definition(self) -> bool {
        matches!(self, Self::Block | Self::Storage | Self::Table | Self::Function | Self::Variable)
            || matches!(self, Self::Boolean | Self::Matrix)
    }

    pub fn is_float(self) -> bool {
        matches!(self, Self::Float | Self::FloatParameter | Self::Symbol)
    }
}

#[derive(Debug, Clone)]
pub struct Address {
    pub kind: Kind,
    pub place: Place,
}

#[derive(Debug, Clone)]
pub enum Place {
    Slot(usize),
    /// The entity's number is found when it is needed.
    Computed(Box<Term>),
}

impl Address {
    pub fn slot(&self) -> Option<usize> {
        match self.place {
            Place::Slot(slot) => Some(slot),
            Place::Computed(_) => None,
        }
    }
}

#[derive(Debug, Clone)]
pub enum Term {
    Number(f64),
    Global(Global),
    Of(Attribute, Address),
    Cell(Box<Cell>),
    Operation(Operator, Box<[Term; 2]>),
    Call(Routine, Box<Term>),
    /// A draw from the generator at this address.
    Draw(Law, Address, Vec<Term>),
}

#[derive(Debug, Clone)]
pub struct Cell {
    pub matrix: Address,
    /// The row and the column, from 1.
    pub indices: [Term; 2],
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Global {
    RelativeClock,
    AbsoluteClock,
    TerminationCount,
    TransitTime,
    Priority,
    TransactionNumber,
    Family,
}

pub(super) const GLOBALS: [(&str, Global); 8] = [
    ("A1", Global::Family),
    ("C1", Global::RelativeClock),
    ("AC1", Global::AbsoluteClock),
    ("TG1", Global::TerminationCount),
    ("M1", Global::TransitTime),
    ("PR", Global::Priority),
    ("XN1", Global::TransactionNumber),
    ("XID1", Global::TransactionNumber),
];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Attribute {
    Value,
    SinceMark,
    Fraction,
    Contents,
    Entries,
    Mean,
    Most,
    MeanTime,
    Utilization,
    Room,
    IsEmpty,
    IsUsed,
    IsFull,
    HasRoom,
    IsPreempted,
    IsNotPreempted,
    IsAvailable,
    IsUnavailable,
    IsMatched,
    IsUnmatched,
    Zeros,
    MeanTimeOfOthers,
    Deviation,
}

pub(super) const ATTRIBUTES: [(&str, Attribute, Kind); 62] = {
    use {Attribute as A, Kind as K};
    [
        ("P", A::Value, K::Parameter),
        ("PH", A::Value, K::Parameter),
        ("PF", A::Value, K::Parameter),
        ("PB", A::Value, K::Parameter),
        ("PL", A::Value, K::FloatParameter),
        ("MP", A::SinceMark, K::Parameter),
        ("X", A::Value, K::Fullword),
        ("XF", A::Value, K::Fullword),
        ("XH", A::Value, K::Halfword),
        ("XB", A::Value, K::Byte),
        ("XL", A::Value, K::Float),
        ("FN", A::Value, K::Function),
        ("V", A::Value, K::Variable),
        ("RN", A::Value, K::Generator),
        ("FRN", A::Fraction, K::Generator),
        ("N", A::Entries, K::Block),
        ("W", A::Contents, K::Block),
        ("F", A::Contents, K::Facility),
        ("FC", A::Entries, K::Facility),
        ("FR", A::Utilization, K::Facility),
        ("FT", A::MeanTime, K::Facility),
        ("S", A::Contents, K::Storage),
        ("R", A::Room, K::Storage),
        ("SA", A::Mean, K::Storage),
        ("SC", A::Entries, K::Storage),
        ("SE", A::IsEmpty, K::Storage),
        ("SF", A::IsFull, K::Storage),
        ("SM", A::Most, K::Storage),
        ("SR", A::Utilization, K::Storage),
        ("ST", A::MeanTime, K::Storage),
        ("Q", A::Contents, K::Queue),
        ("QA", A::Mean, K::Queue),
        ("QC", A::Entries, K::Queue),
        ("QM", A::Most, K::Queue),
        ("QT", A::MeanTime, K::Queue),
        ("QX", A::MeanTimeOfOthers, K::Queue),
        ("QZ", A::Zeros, K::Queue),
        ("TB", A::Mean, K::Table),
        ("TC", A::Entries, K::Table),
        ("TD", A::Deviation, K::Table),
        ("BV", A::Value, K::Boolean),
        ("LS", A::Value, K::Switch),
        ("LR", A::IsEmpty, K::Switch),
        ("CH", A::Contents, K::Chain),
        ("CA", A::Mean, K::Chain),
        ("CC", A::Entries, K::Chain),
        ("CM", A::Most, K::Chain),
        ("CT", A::MeanTime, K::Chain),
        ("FU", A::IsUsed, K::Facility),
        ("FNU", A::IsEmpty, K::Facility),
        ("FI", A::IsPreempted, K::Facility),
        ("FNI", A::IsNotPreempted, K::Facility),
        ("FV", A::IsAvailable, K::Facility),
        ("FNV", A::IsUnavailable, K::Facility),
        ("SNE", A::IsUsed, K::Storage),
        ("SNF", A::HasRoom, K::Storage),
        ("SV", A::IsAvailable, K::Storage),
        ("SNV", A::IsUnavailable, K::Storage),
        ("MX", A::Value, K::Matrix),
        ("MH", A::Value, K::Matrix),
        ("MB", A::Value, K::Matrix),
        ("ML", A::Value, K::Matrix),
    ]
};

/// The attributes of the entities that are not supported.
pub(super) const OTHER_ATTRIBUTES: [&str; 4] = ["G", "GN", "GT", "Z"];

/// Whether a relation holds if the left side is less than the right, equal to it, or greater.
pub type Relation = [bool; 3];

/// Each relation with its letters and its sign.
pub(super) const RELATIONS: [(&str, &str, Relation); 6] = [
    ("LE", "<=", [true, true, false]),
    ("GE", ">=", [false, true, true]),
    ("NE", "!=", [true, false, true]),
    ("L", "<", [true, false, false]),
    ("G", ">", [false, false, true]),
    ("E", "=", [false, true, false]),
];

pub fn holds(relation: Relation, left: f64, right: f64) -> bool {
    relation[usize::from(left >= right) + usize::from(left > right)]
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    DivideWhole,
    Remainder,
    Power,
    Compare(Relation),
    And,
    Or,
}

impl Operator {
    pub fn divides(self) -> bool {
        matches!(self, Self::Divide | Self::DivideWhole | Self::Remainder)
    }

    pub fn apply(self, left: f64, right: f64) -> f64 {
        match self {
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            Self::Divide => left / right,
            Self::DivideWhole => whole(left / right),
            Self::Remainder => left % right,
            Self::Power => left.powf(right),
            Self::Compare(relation) => holds(relation, left, right).into(),
            Self::And => (left != 0.0 && right != 0.0).into(),
            Self::Or => (left != 0.0 || right != 0.0).into(),
        }
    }
}

/// Drops the fraction, but not from what misses a whole number only by rounding: 100 × 0.29 is 29.
pub fn whole(value: f64) -> f64 {
    let nearest = value.round();
    (if (value - nearest).abs() < 1e-11 { nearest } else { value.trunc() }) + 0.0
}

pub type Routine = fn(f64) -> f64;

pub(super) const ROUTINES: [(&str, Routine); 7] = [
    ("ABS", f64::abs),
    ("EXP", f64::exp),
    ("FIX", whole),
    ("INT", whole),
    ("LOG", f64::ln),
    ("SQR", f64::sqrt),
    ("SQRT", f64::sqrt),
];

/// A distribution, with its arguments in the order of GPSS World or GPSS/H.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Law {
    Plain(Family),
    /// The first argument is added to the draw, and a scale and a shape follow.
    Shifted(Family),
    /// The mode comes last.
    Triangular,
    WholeUniform,
}

/// Each distribution, with the arguments that follow the generator's number.
pub(super) const LAWS: [(&str, Law, &[&str]); 12] = [
    ("EXPONENTIAL", Law::Shifted(Family::Exponential), &["location", "scale"]),
    ("GAMMA", Law::Shifted(Family::Gamma), &["location", "scale", "shape"]),
    ("WEIBULL", Law::Shifted(Family::Weibull), &["location", "scale", "shape"]),
    ("LOGNORMAL", Law::Shifted(Family::Lognormal), &["location", "scale", "shape"]),
    ("UNIFORM", Law::Plain(Family::Uniform), &["low", "high"]),
    ("DUNIFORM", Law::WholeUniform, &["low", "high"]),
    ("NORMAL", Law::Plain(Family::Normal), &["mean", "sd"]),
    ("TRIANGULAR", Law::Triangular, &["low", "high", "mode"]),
    ("POISSON", Law::Plain(Family::Poisson), &["mean"]),
    ("RVEXPO", Law::Plain(Family::Exponential), &["mean"]),
    ("RVNORM", Law::Plain(Family::Normal), &["mean", "sd"]),
    ("RVTRI", Law::Plain(Family::Triangular), &["low", "mode", "high"]),
];

impl Law {
    pub fn draw(self, [a, b, c]: [f64; 3], stream: &mut impl Uniforms) -> Result<f64, Objection> {
        let (family, arguments) = match self {
            Self::Plain(family) => (family, [a, b, c]),
            Self::Shifted(Family::Gamma) => (Family::Gamma, [b * c, b * c.sqrt(), 0.0]),
            // Its scale and shape are the mean and the deviation of the logarithm.
            Self::Shifted(Family::Lognormal) => {
                let mean = (b + c * c / 2.0).exp();
                (Family::Lognormal, [mean, mean * (c * c).exp_m1().sqrt(), 0.0])
            }
            Self::Shifted(family) => (family, [b, c, 0.0]),
            Self::Triangular => (Family::Triangular, [a, c, b]),
            Self::WholeUniform => (Family::Uniform, [whole(a), whole(b) + 1.0, 0.0]),
        };
        let distribution = family.with(arguments).map_err(|needs| {
            Objection::new(format!("the distribution needs {needs}"), "change its arguments")
        })?;
        let value = distribution.sample(stream);
        Ok(match self {
            Self::Shifted(_) => a + value,
            Self::WholeUniform => value.floor(),
            _ => value,
        })
    }
}

impl Term {
    pub fn joined(self, operator: Operator, right: Self) -> Self {
        Self::Operation(operator, Box::new([self, right]))
    }

    pub fn constant(&self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(*number),
            _ => None,
        }
    }

    /// The slots of the variables that it always reads.
    pub(super) fn variables(&self) -> Vec<usize> {
        match self {
            Self::Of(_, Address { kind: Kind::Variable, place: Place::Slot(slot) }) => vec![*slot],
            Self::Of(_, Address { place: Place::Computed(term), .. }) | Self::Call(_, term) => {
                term.variables()
            }
            Self::Operation(_, sides) => sides.iter().flat_map(Self::variables).collect(),
            Self::Cell(cell) => cell.indices.iter().flat_map(Self::variables).collect(),
            Self::Draw(.., terms) => terms.iter().flat_map(Self::variables).collect(),
            Self::Number(_) | Self::Global(_) | Self::Of(..) => Vec::new(),
        }
    }
}
