//! The blocks and wires of a program.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Action, Address, Kind, Operator, Place, Program, Statement, Term};
use crate::deck::Problems;
use crate::model::{Block, Element, Mechanism, Pin, Role, Target};

/// A computed TRANSFER may need a wire to every block.
const MOST_WIRES: usize = 100_000;

/// A block that is redefined has the wires of all its definitions. `quoted` are the blocks whose
/// labels are used as values.
pub fn connect(program: &mut Program, quoted: &BTreeSet<usize>, problems: &mut Problems) {
    let count = program.directory[Kind::Block].len();
    let generates =
        |&block: &usize| matches!(program.statements[block].action, Action::Generate { .. });
    // `TRANSFER P,BACK,1` leads just past a quoted block, and `TRANSFER P,1,BASE` anywhere past BASE.
    let candidates = |way: &Address| {
        let shift = match &way.place {
            Place::Computed(term) if let Term::Operation(operator, sides) = &**term => {
                sides[1].constant().filter(|_| *operator == Operator::Add)
            }
            _ => Some(0.0),
        };
        let is_quoted = |block: f64| block >= 0.0 && quoted.contains(&(block as usize));
        let may_be = |&block: &usize| {
            let block = block as f64;
            let is_shifted = |shift| {
                is_quoted(block - shift) || (is_quoted(shift - 1.0) && block + 1.0 >= shift)
            };
            quoted.is_empty() || is_quoted(block) || shift.is_none_or(is_shifted)
        };
        (0..count).filter(may_be).filter(|block| !generates(block)).collect::<Vec<_>>()
    };
    let mut targets = vec![BTreeSet::new(); count];
    let mut wires = 0;
    for Statement { block, span, action, .. } in &program.statements {
        let (named, goes_on) = action.ways();
        let next = Address { kind: Kind::Block, place: Place::Slot(block + 1) };
        for way in named.into_iter().chain(goes_on.then_some(&next)) {
            wires += 1;
            let fix = "end this part of the model with a TERMINATE or a TRANSFER";
            match way.slot() {
                None => {
                    let candidates = candidates(way);
                    wires += candidates.len();
                    targets[*block].extend(candidates);
                }
                Some(to) if to >= count => problems.error(span, "no block follows this one", fix),
                Some(to) if generates(&to) => {
                    let other_fix = "send it to the block after the GENERATE";
                    let fix = if to == block + 1 { fix } else { other_fix };
                    problems.error(span, "a transaction would go from here into a GENERATE", fix);
                }
                Some(to) => {
                    targets[*block].insert(to);
                }
            }
        }
        if wires > MOST_WIRES {
            let cause = format!("the blocks have more than {MOST_WIRES} ways between them");
            return problems.error(span, cause, "use fewer blocks whose destination is computed");
        }
    }
    program.targets = targets.into_iter().map(Vec::from_iter).collect();
}

pub fn blocks(program: &Program) -> Vec<Block> {
    let pin =
        |name: &str, wires| Pin { name: name.to_owned(), control: false, optional: false, wires };
    let name_of = |block| program.directory.name(Kind::Block, block);
    let mut sources = vec![Vec::new(); program.targets.len()];
    for (block, targets) in program.targets.iter().enumerate() {
        for (pin, &to) in targets.iter().enumerate() {
            sources[to].push(Target { block, pin });
        }
    }
    let build = |(index, (statement, sources)): (usize, (&Statement, Vec<Target>))| {
        let output = |&block: &usize| {
            let is_next = block == index + 1;
            let name = if is_next { "next".to_owned() } else { format!("to {}", name_of(block)) };
            pin(&name, vec![Target { block, pin: 0 }])
        };
        let element = Element {
            name: statement.operation().to_lowercase(),
            family: "gpss".to_owned(),
            mechanism: Mechanism::Unknown,
            ..Element::default()
        };
        let takes_input = !matches!(statement.action, Action::Generate { .. });
        Block {
            name: name_of(index).to_owned(),
            span: statement.span.clone(),
            label: Some(statement.text.clone()),
            role: Role::Plain,
            owner: None,
            depth: 0,
            array: None,
            element: Arc::new(element),
            settings: Vec::new(),
            inputs: if takes_input { vec![pin("in", sources)] } else { Vec::new() },
            outputs: program.targets[index].iter().map(output).collect(),
            reports: None,
            is_reached: true,
            is_read: false,
            places: Vec::new(),
            uses: Vec::new(),
        }
    };
    program.statements.iter().zip(sources).enumerate().map(build).collect()
}
