//! What the executive needs to know of a mechanism before a run.

use super::Ticks;

#[derive(Debug, Clone, Copy, Default)]
pub struct Profile {
    pub passes: Passes,
    /// It may refuse a message for want of room of its own.
    pub may_refuse: bool,
    /// Its signals follow from its inputs at once, so it hears of a change before other blocks do.
    pub is_logic: bool,
    /// It turns a cancelled message away, and gives one up that it has.
    pub withdraws: bool,
    /// How many things it can do at once, if there is a limit.
    pub units: Option<f64>,
    /// Its waiting places, if it has a queue. They may be infinite.
    pub queue: Option<f64>,
    /// Its room in bits, if it stores data. That may be infinite.
    pub storage: Option<f64>,
    /// The age by which messages should be delivered here.
    pub deadline: Option<Ticks>,
}

/// The output pins by which a message can go on in no time, so that blocking passes back.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Passes {
    #[default]
    Never,
    Through(usize),
    Anywhere,
    /// It is only a mark on a wire, from each input to the output of that number. A message that
    /// would be refused beyond it does not pass it.
    Straight,
}

impl Profile {
    /// The profile of a block that may take no time.
    pub const INSTANT: Self = Self {
        passes: Passes::Anywhere,
        may_refuse: false,
        is_logic: false,
        withdraws: false,
        units: None,
        queue: None,
        storage: None,
        deadline: None,
    };
}
