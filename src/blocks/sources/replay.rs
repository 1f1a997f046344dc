//! Makes the messages of a trace, each at its own time.

use std::sync::Arc;

use super::Pattern;
use crate::blocks::draw::Subject;
use crate::blocks::rules::Availability;
use crate::blocks::setup::Setup;
use crate::engine::{Behaviour, Context, Cycles, NewMessage, Profile, Ticks, ticks};
use crate::model::Block;
use crate::table::{Field, Table};

pub struct Replay {
    trace: Arc<Table>,
    /// For what the trace has no column of.
    pattern: Pattern,
    availability: Availability,
    row: usize,
    rows: usize,
}

impl Replay {
    pub fn new(block: &Block, trace: &Arc<Table>, setup: &Setup) -> Self {
        let rows = trace.times.len().min(block.number("count") as usize);
        Self {
            trace: trace.clone(),
            pattern: Pattern::new(block, setup),
            availability: Availability::new(block),
            row: 0,
            rows,
        }
    }

    /// When it makes its last message.
    pub fn end(&self) -> Ticks {
        self.rows.checked_sub(1).map_or(0.0, |last| ticks(self.trace.times[last]))
    }

    /// It leaves out the rows that are still to come.
    pub fn stop(&mut self, context: &mut Context) {
        if self.row < self.rows {
            self.rows = self.row;
            context.remove_source();
        }
    }

    /// What the present row's message is like. The block's own settings fill in what the row lacks.
    fn message(&mut self, context: &mut Context) -> NewMessage {
        let cell = |field| {
            self.trace.field(field).map(|values| values[self.row]).filter(|value| !value.is_nan())
        };
        // Each is drawn even where the row has it, so that a gap does not shift the later draws.
        let class = self.pattern.class.of(context, Subject::NONE);
        let class = cell(Field::Class).unwrap_or(class);
        let size = self.pattern.size.of(context, Subject::Unborn { class, size: 0.0 });
        let size = cell(Field::Size).unwrap_or(size);
        let new = self.pattern.complete(context, (class, size));
        NewMessage { priority: cell(Field::Priority).unwrap_or(new.priority), ..new }
    }

    fn prepare(&mut self, context: &mut Context) {
        if self.row < self.rows {
            context.at(ticks(self.trace.times[self.row]).max(context.now()), 0);
        } else {
            context.remove_source();
        }
    }
}

impl Behaviour for Replay {
    fn profile(&self) -> Profile {
        Profile::default()
    }

    fn start(&mut self, context: &mut Context) {
        context.add_source();
        self.prepare(context);
    }

    fn timer(&mut self, context: &mut Context, _: u32) {
        if self.row == self.rows {
            return;
        }
        if self.availability.is_working(context) {
            let new = self.message(context);
            let id = context.create(new);
            for (field, values) in &self.trace.fields {
                if let Field::Attribute(index) = *field {
                    context.set_attribute(id, index, values[self.row]);
                }
            }
            context.send_new(id);
        }
        self.row += 1;
        self.prepare(context);
    }

    fn cycles(&self) -> Option<Cycles> {
        (self.row < self.rows).then_some(Cycles::Unfinished)
    }

    fn signal(&mut self, context: &mut Context, pin: usize, level: u32) {
        self.availability.signal(context, pin, level);
    }
}
