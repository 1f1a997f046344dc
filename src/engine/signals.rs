//! Control signals, and the order in which blocks hear of them.
//!
//! A logic block hears only after all the logic that feeds it, and other blocks hear last. A level
//! that has changed back by then is not told at all. So no block sees a glitch: an inverter whose
//! input is on from time 0 is never on for a flip-flop after it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::state::State;
use super::{LOOK, Port, Profile, Ticks, Wiring, rounding};

#[derive(Debug, Clone, Copy, Default)]
struct Input {
    /// The sum of its wires.
    level: i64,
    /// The level that its block last heard of.
    heard: u32,
    is_pending: bool,
}

pub(super) struct Signals {
    /// The level of each output pin, by its wire.
    outputs: Vec<u32>,
    /// By block and pin.
    inputs: Vec<Vec<Input>>,
    /// Each logic block's place in the order of hearing.
    ranks: Vec<Option<u32>>,
    /// The inputs that have changed, by rank and then by turn.
    pending: BinaryHeap<Reverse<(u32, u64, Port)>>,
    changes: u64,
    /// By block, whether it has been asked to look. Such a block is pending too, with [`LOOK`] for a pin.
    is_asked: Vec<bool>,
    pub has_looks: bool,
    /// The bits of each time at which a timetable will change, and its block.
    planned: BinaryHeap<Reverse<(u64, usize)>>,
}

impl Signals {
    pub fn new(wiring: &Wiring, profiles: &[Profile], state: &State) -> Self {
        Self {
            outputs: vec![0; wiring.wires.len()],
            inputs: vec![Vec::new(); profiles.len()],
            ranks: ranks(wiring, profiles, state),
            is_asked: vec![false; profiles.len()],
            has_looks: false,
            pending: BinaryHeap::new(),
            changes: 0,
            planned: BinaryHeap::new(),
        }
    }

    pub fn is_settled(&self) -> bool {
        self.pending.is_empty()
    }

    #[inline]
    pub fn level(&self, wire: usize) -> u32 {
        self.outputs[wire]
    }

    pub fn set(&mut self, wire: usize, level: u32, listeners: &[Port]) {
        let change = i64::from(level) - i64::from(self.outputs[wire]);
        self.outputs[wire] = level;
        for &port in listeners {
            let inputs = &mut self.inputs[port.block as usize];
            inputs.resize(inputs.len().max(port.pin as usize + 1), Input::default());
            let input = &mut inputs[port.pin as usize];
            input.level += change;
            if !std::mem::replace(&mut input.is_pending, true) {
                self.make_pending(port);
            }
        }
    }

    fn make_pending(&mut self, port: Port) {
        self.changes += 1;
        self.pending.push(Reverse(match self.ranks[port.block as usize] {
            Some(rank) => (rank, 0, port),
            None => (u32::MAX, self.changes, port),
        }));
    }

    /// Says whether it is the first block to be asked since all have looked.
    pub fn ask_to_look(&mut self, block: usize) -> bool {
        if !std::mem::replace(&mut self.is_asked[block], true) {
            self.make_pending(Port { block: block as u32, pin: LOOK });
        }
        !std::mem::replace(&mut self.has_looks, true)
    }

    pub fn plan_change(&mut self, block: usize, time: Ticks, now: Ticks) {
        let is_past = |it: &Reverse<(u64, usize)>| f64::from_bits(it.0.0) < now - rounding(now);
        while self.planned.peek().is_some_and(is_past) {
            self.planned.pop();
        }
        self.planned.push(Reverse((time.to_bits(), block)));
    }

    /// A block whose timetable changes at this instant, or has just changed.
    pub fn take_due_change(&mut self, now: Ticks) -> Option<usize> {
        let &Reverse((time, block)) = self.planned.peek()?;
        if f64::from_bits(time) > now + rounding(now) {
            return None;
        }
        self.planned.pop();
        Some(block)
    }

    /// The next input whose block must hear of it, and its level.
    pub fn next_change(&mut self) -> Option<(Port, u32)> {
        loop {
            let Reverse((.., port)) = self.pending.pop()?;
            if port.pin == LOOK {
                self.is_asked[port.block as usize] = false;
                return Some((port, 0));
            }
            let input = &mut self.inputs[port.block as usize][port.pin as usize];
            input.is_pending = false;
            let level = input.level.min(i32::MAX.into()) as u32;
            if std::mem::replace(&mut input.heard, level) != level {
                return Some((port, level));
            }
        }
    }
}

/// A depth-first search finishes with a block after all that it feeds, unless they form a circle.
fn ranks(wiring: &Wiring, profiles: &[Profile], state: &State) -> Vec<Option<u32>> {
    let fed_by =
        |block| wiring.listeners_of(block).chain(state.followers_of_level(block).iter().copied());
    let mut ranks = vec![None; profiles.len()];
    let mut is_new: Vec<_> = profiles.iter().map(|profile| profile.is_logic).collect();
    let mut rank = profiles.len() as u32;
    let mut path = Vec::new();
    for first in (0..profiles.len()).rev() {
        if std::mem::take(&mut is_new[first]) {
            path.push((first, fed_by(first)));
        }
        while let Some((block, listeners)) = path.last_mut() {
            if let Some(next) = listeners.find(|&next| std::mem::take(&mut is_new[next])) {
                path.push((next, fed_by(next)));
            } else {
                rank -= 1;
                ranks[*block] = Some(rank);
                path.pop();
            }
        }
    }
    ranks
}
