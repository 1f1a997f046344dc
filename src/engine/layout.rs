//! What the executive must know of a model, besides its blocks and its wires.

use super::{Notes, Ticks};
use crate::expr::Aspect;

/// A part of the state, of whose changes a block wants to hear.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Followed {
    Variable(usize),
    Level(usize),
    /// The queue, the units and the store of a block.
    Figures(usize),
}

#[derive(Debug, Clone, Default)]
pub struct Layout {
    pub notes: Notes,
    /// The attribute that has the attempts so far.
    pub tries: Option<usize>,
    /// The first value of each shared variable.
    pub variables: Vec<f64>,
    /// The blocks that keep a level.
    pub levels: Vec<usize>,
    /// The blocks that each of the model's readings adds up.
    pub readings: Vec<(Aspect, Vec<usize>)>,
    pub followers: Vec<(usize, Followed)>,
    /// For each block, its outermost composite or else itself. Only a model with calls has these.
    pub families: Vec<usize>,
    /// Some block cancels attempts.
    pub cancels: bool,
    /// Some message may go on without all of its pieces.
    pub outruns: bool,
    /// The blocks whose transit times the timeline keeps.
    pub measured: Vec<usize>,
    /// The ends of the stretch that has fine slices.
    pub zoom: Option<[Ticks; 2]>,
}
