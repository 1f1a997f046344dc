//! A GPSS deck with its names resolved: what its blocks do, and the steps that run it.

use indexmap::IndexMap;

use super::{Address, Kind, Term};
use crate::deck::{Problem, Span};

/// A deck that has passed every check. Its entities are slots, and no name is left to look up.
#[derive(Debug, Default)]
pub struct Program {
    pub dialect: Dialect,
    pub directory: Directory,
    /// First there is one statement for each block, and then come those that redefine blocks.
    pub statements: Vec<Statement>,
    pub functions: Vec<Function>,
    pub variables: Vec<Variable>,
    pub tables: Vec<Table>,
    pub steps: Vec<Step>,
    /// For each block, where its output pins lead, in rising order.
    pub targets: Vec<Vec<usize>>,
    /// For each block, whether a way leads from it to a TERMINATE that counts.
    pub can_end_run: Vec<bool>,
}

impl Program {
    /// The error of a count that is beyond any in GPSS V, and would take hours or years.
    pub fn lack_of_an_end(&self) -> Option<Problem> {
        let is_huge = |step: &&Step| matches!(step.command, Command::Start(start) if start.count > i32::MAX as u64);
        let cause = "a count above 2147483647 would keep the run from ending";
        let fix = "lower it, or give a `--time-limit`";
        self.steps.iter().find(is_huge).map(|step| Problem::at(&step.span, cause, fix))
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Dialect {
    /// The clock and all values are whole numbers.
    #[default]
    V,
    /// The clock is real, but VARIABLEs, parameters and savevalues are whole.
    H,
    /// Nothing is cut to a whole number.
    World,
}

impl Dialect {
    /// Whether a value that is stored in an entity of this kind keeps its fraction.
    pub fn keeps_fractions_in(self, kind: Kind) -> bool {
        kind.is_float() || self == Self::World
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::V => "GPSS V",
            Self::H => "GPSS/H",
            Self::World => "GPSS World",
        }
    }
}

/// For each kind of entity, the numbers in use and their names. A place in it is a slot.
#[derive(Debug, Clone, Default)]
pub struct Directory([IndexMap<u64, String>; Kind::COUNT]);

impl std::ops::Index<Kind> for Directory {
    type Output = IndexMap<u64, String>;

    fn index(&self, kind: Kind) -> &Self::Output {
        &self.0[kind as usize]
    }
}

impl Directory {
    /// The slot of an entity, which is entered if it is new. A name replaces a bare number.
    pub fn enter(&mut self, kind: Kind, number: u64, name: Option<&str>) -> usize {
        let entry = self.0[kind as usize].entry(number);
        let slot = entry.index();
        let known = entry.or_insert_with(|| number.to_string());
        if let Some(name) = name.filter(|_| known.starts_with(|c: char| c.is_ascii_digit())) {
            name.clone_into(known);
        }
        slot
    }

    pub fn name(&self, kind: Kind, slot: usize) -> &str {
        &self[kind][slot]
    }

    /// An entity as a message names it: "facility `JOE`".
    pub fn describe(&self, kind: Kind, slot: usize) -> String {
        format!("{} `{}`", kind.noun(), self.name(kind, slot))
    }

    /// The name of a value among others of all kinds: `TOTAL`, `X1`, `XH$COUNT`.
    pub fn key(&self, kind: Kind, slot: usize) -> String {
        let name = self.name(kind, slot);
        match kind {
            _ if name.starts_with(|c: char| c.is_ascii_digit()) => {
                format!("{}{name}", kind.prefix())
            }
            Kind::Halfword | Kind::Byte | Kind::Float => format!("{}${name}", kind.prefix()),
            _ => name.to_owned(),
        }
    }
}

#[derive(Debug)]
pub struct Statement {
    pub block: usize,
    pub span: Span,
    /// The operation and its operands, as written.
    pub text: String,
    pub action: Action,
}

impl Statement {
    pub fn operation(&self) -> &str {
        self.text.split(' ').next().unwrap_or_default()
    }
}

#[derive(Debug)]
pub enum Action {
    Generate {
        interval: Interval,
        offset: Option<Term>,
        limit: Term,
        priority: Term,
    },
    Terminate(Term),
    Advance(Interval),
    /// ASSIGN and SAVEVALUE. `sign` is that of `1+` or `1-`, and `factor` is a function.
    Store {
        target: Address,
        sign: Option<f64>,
        value: Term,
        factor: Option<Term>,
    },
    /// With BUFFER, the transaction lets others go first.
    Priority {
        value: Term,
        gives_way: bool,
    },
    Transfer(Address),
    /// The second way is taken with this chance, which may be in parts per thousand.
    Chance {
        share: Term,
        is_per_thousand: bool,
        ways: [Address; 2],
    },
    Both([Address; 2]),
    Loop {
        counter: Address,
        back: Address,
    },
    /// A transaction that fails the test goes to this block, or else waits.
    Test(Test, Option<Address>),
    /// SEIZE and ENTER. These and the next three have an entity, and a number of units.
    Take(Address, Term),
    /// RELEASE and LEAVE.
    Give(Address, Term),
    Queue(Address, Term),
    Depart(Address, Term),
    Mark(Option<Address>),
    /// The table, and the weight of the entry.
    Tabulate(Address, Term),
}

/// It holds if the comparison gives one of the three outcomes: less, equal, greater.
#[derive(Debug)]
pub struct Test {
    pub holds_if: [bool; 3],
    pub sides: [Term; 2],
}

/// The A and B of a GENERATE or an ADVANCE.
#[derive(Debug)]
pub struct Interval {
    pub mean: Term,
    pub modifier: Modifier,
}

#[derive(Debug)]
pub enum Modifier {
    None,
    Spread(Term),
    Factor(Term),
}

#[derive(Debug)]
pub struct Function {
    pub argument: Term,
    pub shape: Shape,
    /// The points' arguments, in rising order.
    pub arguments: Vec<f64>,
    pub values: Vec<Term>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Continuous,
    Discrete,
    List,
}

#[derive(Debug)]
pub struct Variable {
    pub formula: Term,
    /// An FVARIABLE.
    pub is_real: bool,
}

#[derive(Debug)]
pub struct Table {
    pub subject: Subject,
    /// The upper limit of the first class.
    pub first: f64,
    pub width: f64,
    /// The number of classes, with the last, which takes the overflow.
    pub classes: usize,
}

#[derive(Debug)]
pub enum Subject {
    Value(Term),
    /// The time from one TABULATE to the next.
    Gaps,
    /// The time spent in the queue in this slot.
    Waits(usize),
}

#[derive(Debug)]
pub struct Step {
    pub span: Span,
    pub command: Command,
}

#[derive(Debug)]
pub enum Command {
    /// The block, function, variable or table in a slot takes the definition of this index.
    Define(Kind, usize, usize),
    /// A savevalue, a name of EQU, a storage's capacity or a generator's seed.
    Set(Kind, usize, f64),
    Start(Start),
    Reset,
    /// CLEAR spares these savevalues, or all if it has no list.
    Clear(Option<Vec<(Kind, usize)>>),
}

#[derive(Debug, Clone, Copy)]
pub struct Start {
    pub count: u64,
    pub is_reported: bool,
    /// A further report is made each time that the count has fallen by this much.
    pub snap: Option<u64>,
}

impl Action {
    /// The blocks that it names, and whether it may also go on to the next.
    pub(super) fn ways(&self) -> (&[Address], bool) {
        match self {
            Self::Terminate(_) => (&[], false),
            Self::Transfer(to) => (std::slice::from_ref(to), false),
            Self::Chance { ways, .. } | Self::Both(ways) => (ways, false),
            Self::Loop { back: to, .. } | Self::Test(_, Some(to)) => {
                (std::slice::from_ref(to), true)
            }
            _ => (&[], true),
        }
    }
}
