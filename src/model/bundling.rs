//! Which sources gather their packets into bundles, and what the blocks that get those must know.

use indexmap::IndexMap;

/// What a deck's `bundle` asks for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Bundle {
    Auto,
    Packets(f64),
}

/// All of its blocks are given by their indices. A model with no `bundle` has none.
#[derive(Debug, Clone, Default)]
pub struct Bundling {
    pub sources: IndexMap<usize, Largest>,
    /// The sources that `auto` leaves single, each with the reason.
    pub single: IndexMap<usize, String>,
    /// The blocks to which bundles can come.
    pub traffic: IndexMap<usize, Traffic>,
}

/// A bundle has no more packets than this, and covers no more seconds. Either may be infinite.
#[derive(Debug, Clone, Copy)]
pub struct Largest {
    pub packets: f64,
    pub span: f64,
}

/// How evenly packets come to a block.
#[derive(Debug, Clone, Copy, Default)]
pub struct Traffic {
    /// The streams that have merged on the way.
    pub streams: f64,
    /// The largest squared coefficient of variation among the gaps, sizes and times on the way: 0 if they
    /// are fixed, and 1 if one is exponential.
    pub variability: f64,
    /// It is a `batch` whose frames are large, and go on as ordinary batches.
    pub sends_singly: bool,
}

impl Traffic {
    /// Whether so many places are few enough for it to matter just when each packet comes.
    pub fn is_tight(self, places: f64) -> bool {
        const FEW_FOR_CHANCE: f64 = 100.0;
        let few = if self.streams > 1.0 { 4.0 * self.streams } else { 2.0 };
        places < few || (self.variability > 0.0 && places < FEW_FOR_CHANCE)
    }
}

impl Bundling {
    pub fn is_asked_for(&self) -> bool {
        !self.sources.is_empty() || !self.single.is_empty()
    }

    pub fn coarsen(&mut self, factor: f64) {
        for largest in self.sources.values_mut() {
            largest.packets = (largest.packets * factor).round();
            largest.span *= factor;
        }
    }
}
