//! Says why a block cannot make or take bundles. Each reason follows the block's name.

use crate::expr::{Formula, Operator, Unary, Variable};
use crate::model::{Block, Discipline, Interrupted, Mechanism, Model, Role, Routing, WhenFull};

fn is_random(block: &Block, name: &str) -> bool {
    block.quantity(name).is_some_and(|(value, _)| value.formula.is_random())
}

fn is_limited(block: &Block, name: &str) -> bool {
    block.quantity(name).is_some_and(|(value, _)| value.constant() != Some(f64::INFINITY))
}

pub fn reads_any(formula: &Formula, variables: &[Variable]) -> bool {
    formula.contains(|part| matches!(part, Formula::Variable(it) if variables.contains(it)))
}

/// Whether it compares or rounds any of these, so that its value for their mean is not its mean value.
fn steps_with(formula: &Formula, variables: &[Variable]) -> bool {
    use Operator::{Add, Divide, Max, Min, Multiply, Power, Subtract};
    formula.contains(|part| {
        let is_a_step = match part {
            Formula::Binary(operator, ..) => {
                !matches!(operator, Add | Subtract | Multiply | Divide | Power | Min | Max)
            }
            Formula::Unary(function, _) => matches!(
                Unary::behind(*function),
                Some(Unary::Floor | Unary::Ceil | Unary::Round | Unary::Not | Unary::Choice)
            ),
            _ => false,
        };
        is_a_step && reads_any(part, variables)
    })
}

pub fn of_source(block: &Block) -> Option<&'static str> {
    let has_a_rate_of_its_own = block.is_set("interval") || block.followed("rate").is_some();
    let reads_the_size =
        block.quantity("priority").is_some_and(|(it, _)| reads_any(&it.formula, &[Variable::Size]));
    Some(if block.is_set("trace") {
        "replays a table"
    } else if block.arrival_rate().is_some() && !has_a_rate_of_its_own {
        "has random arrivals that follow the time"
    } else if block.is_set("batch") && block.number("batch") != 1.0 {
        "makes several messages at once"
    } else if is_random(block, "class")
        || is_random(block, "priority")
        || (is_random(block, "size") && reads_the_size)
    {
        "gives each message a class or a priority of its own"
    } else {
        return None;
    })
}

/// What holds even for an ordinary batch that has bundles inside.
pub fn of_any_block_on_the_way(block: &Block) -> Option<&'static str> {
    let is_limited = is_limited(block, "capacity") || block.mechanism() == Mechanism::Take;
    if block.role != Role::Plain {
        None
    } else if block.when_full() == WhenFull::Block && is_limited {
        Some("holds up its senders when it is full")
    } else if block.mechanism() == Mechanism::Thruot
        && matches!(block.choice("rule"), "classic" | "sts")
    {
        Some("has a published rule, which needs each sample by itself")
    } else {
        None
    }
}

/// `uneven` are the size and the attributes in which the packets of a bundle would differ.
pub fn of_block(block: &Block, uneven: &[Variable], model: &Model) -> Option<&'static str> {
    use Mechanism::*;
    let has_uneven_sizes = uneven.contains(&Variable::Size);
    let chooses = |name| {
        block
            .quantity(name)
            .is_some_and(|(it, _)| it.formula.is_random() || reads_any(&it.formula, uneven))
    };
    Some(match block.mechanism() {
        _ if block.role != Role::Plain => return None,
        _ if block.varying().iter().any(|(_, it, _)| steps_with(&it.formula, uneven)) => {
            "compares or rounds something that is random for each packet"
        }
        Server | Delay | Gate if model.cancels() => "is in a model that cancels attempts",
        Server => return of_server(block),
        Mux if block.discipline() == Discipline::TimeSlot => "has time slots",
        Recorder if block.awaits_acknowledgement() => "keeps each message until it is acknowledged",
        Recorder if block.followed("record_rate").is_some() => "records at a rate that changes",
        Assign if block.is_set("variable") => "sets a variable for each message",
        Assign if chooses("class") || chooses("priority") => {
            "gives each message a class or a priority of its own"
        }
        Route
            if chooses("pin")
                || matches!(
                    block.routing(),
                    Some(Routing::ShortestQueue | Routing::FirstFree | Routing::TwoChoices)
                ) =>
        {
            "chooses a way for each message"
        }
        Split if chooses("count") || (has_uneven_sizes && block.is_set("room")) => {
            "cuts each message in a number of pieces of its own"
        }
        Batch if has_uneven_sizes && is_limited(block, "room") && !block.flag("spanning") => {
            "packs whole messages of random sizes"
        }
        Join if block.is_set("count") => "goes on without some pieces",
        Activity if !block.uses.is_empty() => "uses resources",
        Fork | Release | Call | Cache | Breaker | Take | Put | Console => {
            "deals with each message by itself"
        }
        _ => return None,
    })
}

fn of_server(block: &Block) -> Option<&'static str> {
    use Discipline::{Fifo, Lifo, Priority};
    Some(if block.number("servers") != 1.0 || block.is_wired("staff") {
        "has several servers, or a staff"
    } else if !matches!(block.discipline(), Fifo | Lifo | Priority) {
        "has a discipline other than `fifo`, `lifo` and `priority`"
    } else if is_limited(block, "patience") || block.is_set("balk") {
        "has messages that balk or give up"
    } else if block.number("batch") != 1.0 || block.is_set("changeover") || block.is_set("slice") {
        "has loads, changeovers or time slices"
    } else if block.chosen::<Interrupted>("interrupted") == Interrupted::Restart {
        "begins interrupted work again"
    } else {
        return None;
    })
}
