//! Wires as dense tables.

use super::flow::Flow;
use super::{Passes, Profile};

/// An input pin of a block.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Port {
    pub block: u32,
    pub pin: u32,
}

/// What leaves one output pin.
#[derive(Debug, Clone)]
pub(super) struct Wire {
    pub from: u32,
    /// Where data goes. A control pin has `listeners` in its place.
    pub to: Port,
    /// The wire on the first output pin of the block that it leads to.
    pub onward: u32,
    /// A full block further on may hold up what is sent here.
    pub may_wait: bool,
    pub sides: Sides,
    pub flow: Flow,
}

/// The ends at which a wire is on a side pin. A block's own counts leave out what passes those.
#[derive(Debug, Clone, Copy, Default)]
pub struct Sides {
    pub from: bool,
    pub to: bool,
}

/// All that a sender needs of a wire.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Outlet {
    pub wire: u32,
    pub may_wait: bool,
}

#[derive(Debug, Clone, Default)]
pub struct Wiring {
    /// The index of the wire on each block's first output pin.
    first: Vec<u32>,
    pub(super) wires: Vec<Wire>,
    /// Beside each wire, the inputs that it reaches if it carries control or leads nowhere.
    pub(super) listeners: Vec<Option<Vec<Port>>>,
}

impl Wiring {
    /// Begins the next block. Its output pins follow in order.
    pub fn add_block(&mut self) {
        self.first.push(self.wires.len() as u32);
    }

    pub fn add_data_pin(&mut self, to: Port, sides: Sides) {
        self.add_pin(to, sides, None);
    }

    pub fn add_control_pin(&mut self, listeners: Vec<Port>) {
        self.add_pin(Port { block: 0, pin: 0 }, Sides::default(), Some(listeners));
    }

    fn add_pin(&mut self, to: Port, sides: Sides, listeners: Option<Vec<Port>>) {
        let from = self.first.len() as u32 - 1;
        self.wires.push(Wire {
            from,
            to,
            onward: 0,
            may_wait: false,
            sides,
            flow: Flow::default(),
        });
        self.listeners.push(listeners);
    }

    #[inline(always)]
    pub(super) fn index(&self, block: usize, pin: usize) -> usize {
        self.first[block] as usize + pin
    }

    #[inline]
    pub(super) fn outlet(&self, block: usize, pin: usize) -> Outlet {
        let wire = self.index(block, pin);
        // The last block may have no pins.
        Outlet { wire: wire as u32, may_wait: self.wires.get(wire).is_some_and(|it| it.may_wait) }
    }

    pub(super) fn data_wires(&self) -> impl Iterator<Item = (usize, &Wire)> {
        self.wires.iter().enumerate().filter(|&(index, _)| self.listeners[index].is_none())
    }

    pub(super) fn carries_data(&self, block: usize, pin: usize) -> bool {
        self.listeners[self.index(block, pin)].is_none()
    }

    /// The blocks that hear any signal of `block`.
    pub(super) fn listeners_of(&self, block: usize) -> impl Iterator<Item = usize> {
        let end = self.first.get(block + 1).map_or(self.wires.len(), |&next| next as usize);
        let pins = &self.listeners[self.index(block, 0)..end];
        pins.iter().flatten().flatten().map(|port| port.block as usize)
    }

    /// Completes the wires, once all blocks are added.
    pub(super) fn finish(&mut self, profiles: &[Profile]) {
        for wire in &mut self.wires {
            wire.onward = self.first[wire.to.block as usize];
        }
        self.mark_waits(profiles);
    }

    /// Marks the wires that lead to a block that may refuse, at once or through instant blocks.
    fn mark_waits(&mut self, profiles: &[Profile]) {
        let mut into = vec![Vec::new(); profiles.len()];
        for (index, wire) in self.data_wires().filter(|(_, wire)| !wire.sides.to) {
            into[wire.to.block as usize].push(index);
        }
        let refusing = (0..profiles.len()).filter(|&block| profiles[block].may_refuse);
        let mut pending: Vec<_> = refusing.flat_map(|block| into[block].clone()).collect();
        while let Some(index) = pending.pop() {
            if std::mem::replace(&mut self.wires[index].may_wait, true) {
                continue;
            }
            let from = self.wires[index].from as usize;
            let pin = index - self.index(from, 0);
            let passes = profiles[from].passes;
            if passes == Passes::Straight {
                pending
                    .extend(into[from].iter().filter(|&&it| self.wires[it].to.pin as usize == pin));
            } else if passes == Passes::Anywhere || passes == Passes::Through(pin) {
                pending.append(&mut into[from]);
            }
        }
    }
}
