//! A GPSS deck with its names resolved: what its blocks do, and the steps that run it.

use super::term::Relation;
use super::{Address, Attribute, Cell, Directory, Kind, Term};
use crate::deck::{Problem, Span};

/// A deck that has passed every check. Its entities are slots, and no name is left to look up.
#[derive(Debug, Default)]
pub struct Program {
    pub dialect: Dialect,
    /// The deck could be in another dialect too.
    pub is_in_doubt: bool,
    pub directory: Directory,
    /// First there is one statement for each block, and then come those that redefine blocks.
    pub statements: Vec<Statement>,
    pub functions: Vec<Function>,
    pub variables: Vec<Variable>,
    pub tables: Vec<Table>,
    pub matrices: Vec<Matrix>,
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

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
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
        limit: Option<Term>,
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
    /// The first of these blocks that admits it. They are evenly spaced.
    All(Vec<Address>),
    Pick(Vec<Address>),
    /// It notes this block's number in the parameter, and goes to the subroutine.
    Call {
        to: Address,
        parameter: Address,
    },
    /// The second way is for a transaction that was held up since it last came through one.
    IfDelayed([Address; 2]),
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
    /// MSAVEVALUE and BLET.
    StoreCell {
        cell: Cell,
        sign: Option<f64>,
        value: Term,
    },
    /// With `by_priority`, it displaces only a lower priority, and else anyone who did not preempt.
    Preempt {
        facility: Address,
        by_priority: bool,
        diversion: Diversion,
    },
    /// FAVAIL, SAVAIL and their opposites. With no diversion, the holder carries on.
    Availability {
        of: Address,
        is_available: bool,
        diversion: Option<Diversion>,
    },
    Split {
        copies: Term,
        to: Address,
        serial: Option<Address>,
    },
    Assemble(Term),
    Gather(Term),
    Match(Address),
    Adopt(Term),
    /// With a bypass, a transaction goes there if nobody has since the chain was last found empty.
    Link {
        chain: Address,
        order: Order,
        bypass: Option<Address>,
    },
    Unlink(Unlink),
    /// SELECT and COUNT.
    Search(Search),
    /// It only prints.
    Nothing,
}

/// What becomes of a transaction that loses a facility.
#[derive(Debug)]
pub struct Diversion {
    pub to: Option<Address>,
    /// The parameter that gets the time that it had left.
    pub rest: Option<Address>,
    /// It does not get the facility back.
    pub is_removed: bool,
}

#[derive(Debug)]
pub enum Order {
    First,
    Last,
    Rising(Term),
}

#[derive(Debug)]
pub struct Unlink {
    pub chain: Address,
    pub to: Address,
    pub limit: Option<Term>,
    pub among: Among,
    /// Where the transaction itself goes if it finds none.
    pub otherwise: Option<Address>,
}

#[derive(Debug)]
pub enum Among {
    Front,
    Back,
    /// The first side is read of each member, and the second of the transaction that unlinks.
    Those(Test),
}

#[derive(Debug)]
pub struct Search {
    /// The parameter that gets the number or the count.
    pub result: Address,
    pub range: [Term; 2],
    pub attribute: (Attribute, Kind),
    pub wanted: Wanted,
    pub counts: bool,
    pub otherwise: Option<Address>,
}

#[derive(Debug)]
pub enum Wanted {
    Least,
    Greatest,
    Related(Relation, Term),
}

#[derive(Debug, Clone, Copy)]
pub struct Matrix {
    pub rows: usize,
    pub columns: usize,
    pub is_real: bool,
}

/// It holds if the comparison gives one of the three outcomes: less, equal, greater.
#[derive(Debug)]
pub struct Test {
    pub holds_if: Relation,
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
    /// A savevalue, a name of EQU, a logic switch, a whole matrix, a storage's capacity or a
    /// generator's seed.
    Set(Kind, usize, f64),
    /// LET, and the INITIAL of a matrix's cell.
    Let(Cell, Term),
    /// It goes on at this step, unless there is a condition and that holds.
    Jump {
        unless: Option<Term>,
        to: usize,
    },
    /// The deck would print here, so a run that has had no report gets one.
    Print,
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
    pub(super) fn ways(&self) -> (Vec<&Address>, bool) {
        match self {
            Self::Terminate(_) => (Vec::new(), false),
            Self::Transfer(to) | Self::Call { to, .. } => (vec![to], false),
            Self::Chance { ways, .. } | Self::Both(ways) | Self::IfDelayed(ways) => {
                (ways.iter().collect(), false)
            }
            Self::All(ways) | Self::Pick(ways) => (ways.iter().collect(), false),
            Self::Link { bypass, .. } => (bypass.iter().collect(), false),
            Self::Loop { back: to, .. } | Self::Split { to, .. } => (vec![to], true),
            Self::Test(_, to)
            | Self::Search(Search { otherwise: to, .. })
            | Self::Preempt { diversion: Diversion { to, .. }, .. }
            | Self::Availability { diversion: Some(Diversion { to, .. }), .. } => {
                (to.iter().collect(), true)
            }
            Self::Unlink(Unlink { to, otherwise, .. }) => {
                (std::iter::once(to).chain(otherwise).collect(), true)
            }
            _ => (Vec::new(), true),
        }
    }
}
