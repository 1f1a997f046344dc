//! A flat model as the nested diagrams that its author wrote.

use std::collections::HashMap;

use indexmap::{IndexMap, IndexSet};

use crate::expr::Variable;
use crate::model::{Block, Mechanism, Model, Reading, Role, Target};
use crate::results::diagram::{Diagram, End, Node, Wire};

/// The composite that a diagram is the inside of, if any.
type Level = Option<usize>;

pub fn of(model: &Model) -> Diagram {
    let blocks = &model.blocks[..];
    let mut levels =
        Levels { blocks, readings: &model.readings, parts: HashMap::new(), wires: HashMap::new() };
    for (index, block) in
        blocks.iter().enumerate().filter(|(_, block)| block.role != Role::Bypassed)
    {
        if block.role != Role::Exit {
            let parts = levels.parts.entry(block.owner).or_default();
            parts.entry(shown_name(block)).or_default().push(index);
        }
        for (pin, output) in block.outputs.iter().enumerate() {
            for &to in output.wires.iter().filter(|to| blocks[to.block].role != Role::Bypassed) {
                levels.add_wire(Target { block: index, pin }, to, output.control);
            }
        }
    }
    levels.diagram(None)
}

fn shown_name(block: &Block) -> &str {
    block.array.as_ref().unwrap_or(&block.name)
}

struct Levels<'a> {
    blocks: &'a [Block],
    readings: &'a [Reading],
    /// The copies of each block.
    parts: HashMap<Level, IndexMap<&'a str, Vec<usize>>>,
    wires: HashMap<Level, IndexSet<Wire>>,
}

impl Levels<'_> {
    /// A signal goes straight to the block that heeds it, so it is drawn in each diagram on its way.
    fn add_wire(&mut self, from: Target, to: Target, control: bool) {
        let (mut starts, mut ends) = (self.start_of(from), self.end_of(to));
        let (out, into) = (starts[0].1.pin.clone(), ends[0].1.pin.clone());
        while starts.len() > 1
            && ends.len() > 1
            && starts[starts.len() - 2].0 == ends[ends.len() - 2].0
        {
            starts.pop();
            ends.pop();
        }
        let (Some((level, from)), Some((_, to))) = (starts.pop(), ends.pop()) else { return };
        let edge = |pin: &String| End { block: None, pin: pin.clone() };
        let leaving = starts.into_iter().map(|(level, from)| (level, from, edge(&out)));
        let entering = ends.into_iter().map(|(level, to)| (level, edge(&into), to));
        for (level, from, to) in leaving.chain([(level, from, to)]).chain(entering) {
            self.wires.entry(level).or_default().insert(Wire { from, to, control });
        }
    }

    fn start_of(&self, Target { block: index, pin }: Target) -> Vec<(Level, End)> {
        let block = &self.blocks[index];
        match (block.role, block.owner) {
            (Role::Entry { .. }, _) => self.edge_of(index, &block.outputs[pin].name),
            (Role::Exit, Some(owner)) => self.outwards(owner, &block.outputs[pin].name),
            _ => self.outwards(index, &block.outputs[pin].name),
        }
    }

    fn end_of(&self, Target { block: index, pin }: Target) -> Vec<(Level, End)> {
        let block = &self.blocks[index];
        match (block.role, block.owner) {
            (Role::Exit, Some(owner)) => self.edge_of(owner, &block.inputs[pin].name),
            _ => self.outwards(index, &block.inputs[pin].name),
        }
    }

    fn edge_of(&self, composite: usize, pin: &str) -> Vec<(Level, End)> {
        let edge = (Some(composite), End { block: None, pin: pin.to_owned() });
        [vec![edge], self.outwards(composite, pin)].concat()
    }

    /// A pin as each diagram shows it, from its own to the deck's.
    fn outwards(&self, index: usize, pin: &str) -> Vec<(Level, End)> {
        let chain = std::iter::successors(Some(&self.blocks[index]), |block| {
            block.owner.map(|owner| &self.blocks[owner])
        });
        let end = |block| End { block: Some(shown_name(block).to_owned()), pin: pin.to_owned() };
        chain.map(|block| (block.owner, end(block))).collect()
    }

    fn diagram(&self, level: Level) -> Diagram {
        let parts = self.parts.get(&level).into_iter().flatten();
        Diagram {
            blocks: parts.map(|(name, copies)| self.node(name, copies)).collect(),
            wires: self.wires.get(&level).into_iter().flatten().cloned().collect(),
        }
    }

    /// The blocks whose state its settings read, and the stock that it takes from or adds to.
    fn read_by(&self, block: &Block) -> IndexSet<&str> {
        let mut read = Vec::new();
        if matches!(block.mechanism(), Mechanism::Take | Mechanism::Put) {
            read.extend(block.reference("stock"));
        }
        let settings = (!self.readings.is_empty()).then(|| block.varying());
        for (_, scalar, _) in settings.into_iter().flatten() {
            for variable in scalar.formula.variables() {
                if let Variable::Block(_, index) = variable {
                    read.extend(self.readings[index].blocks.first());
                }
            }
        }
        read.into_iter().map(|it: usize| shown_name(&self.blocks[it])).collect()
    }

    fn node(&self, name: &str, copies: &[usize]) -> Node {
        let block = &self.blocks[copies[0]];
        let mut inside = self.diagram(Some(copies[0]));
        let resources = block.uses.iter().flat_map(|used| used.resources());
        let resources = resources.map(|resource| shown_name(&self.blocks[resource]));
        let mut uses: IndexSet<_> = resources.map(str::to_owned).collect();
        let is_outside = |used: &&String| inside.blocks.iter().all(|part| part.name != **used);
        uses.extend(inside.blocks.iter().flat_map(|part| &part.uses).filter(is_outside).cloned());
        // The only block of a composite stands for the whole.
        if matches!(&inside.blocks[..], [only] if only.name == block.name) {
            inside = inside.blocks.remove(0).inside.unwrap_or_default();
        }
        Node {
            name: name.to_owned(),
            element: block.element.name.clone(),
            label: block.label.clone(),
            copies: block.array.as_ref().map(|_| copies.len() as u64),
            uses: uses.into_iter().collect(),
            reads: self.read_by(block).into_iter().map(str::to_owned).collect(),
            inside: Some(inside).filter(|inside| !inside.blocks.is_empty()),
        }
    }
}
