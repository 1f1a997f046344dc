//! Mechanisms that make messages.

mod console;
mod gathering;
mod pacing;
mod replay;
mod source;
mod thinning;

pub use console::Console;
pub use replay::Replay;
pub use source::Source;

use super::draw::{Draw, Subject};
use super::setup::Setup;
use crate::engine::{Context, NewMessage};
use crate::model::Block;

/// What a new message is like. Each figure may depend on those before it.
struct Pattern {
    class: Draw,
    size: Draw,
    priority: Draw,
}

impl Pattern {
    fn new(block: &Block, setup: &Setup) -> Self {
        let [class, size, priority] =
            ["class", "size", "priority"].map(|name| setup.draw(block, name));
        Self { class, size, priority }
    }

    #[inline(always)]
    fn class_and_size(&mut self, context: &mut Context) -> (f64, f64) {
        let class = self.class.of(context, Subject::NONE);
        (class, self.size.of(context, Subject::Unborn { class, size: 0.0 }))
    }

    #[inline(always)]
    fn complete(&mut self, context: &mut Context, (class, size): (f64, f64)) -> NewMessage {
        let priority = self.priority.of(context, Subject::Unborn { class, size });
        NewMessage { size, priority, class: class as u32 }
    }

    fn draw(&mut self, context: &mut Context) -> NewMessage {
        let drawn = self.class_and_size(context);
        self.complete(context, drawn)
    }

    fn fixed(&self) -> Option<NewMessage> {
        match (&self.class, &self.size, &self.priority) {
            (&Draw::Constant(class), &Draw::Constant(size), &Draw::Constant(priority)) => {
                Some(NewMessage { size, priority, class: class as u32 })
            }
            _ => None,
        }
    }
}
