//! Changes a message, or a shared variable.

use crate::blocks::draw::Draw;
use crate::blocks::setup::Setup;
use crate::engine::{Behaviour, Context, MessageId, Next, Profile};
use crate::model::Block;

pub struct Assign {
    /// For size, priority, class and `value`.
    draws: [Option<Draw>; 4],
    attribute: Option<usize>,
    variable: Option<usize>,
}

impl Assign {
    pub fn new(block: &Block, setup: &Setup) -> Self {
        let draws =
            ["size", "priority", "class", "value"].map(|name| setup.draw_if_set(block, name));
        Self {
            draws,
            attribute: block.reference("attribute"),
            variable: block.reference("variable"),
        }
    }
}

impl Behaviour for Assign {
    fn profile(&self) -> Profile {
        Profile::INSTANT
    }

    /// Every value is worked out from the message as it came.
    fn receive(&mut self, context: &mut Context, _: usize, id: MessageId) -> Next {
        let mut values = [None; 4];
        for (value, draw) in values.iter_mut().zip(&mut self.draws) {
            if let Some(draw) = draw {
                *value = Some(draw.for_each_packet(context, id));
            }
        }
        let [size, priority, class, value] = values;
        let message = context.message(id);
        message.size = size.unwrap_or(message.size);
        message.priority = priority.unwrap_or(message.priority);
        message.class = class.map_or(message.class, |class| class as u32);
        if let Some((attribute, value)) = self.attribute.zip(value) {
            context.set_attribute(id, attribute, value);
        }
        if let Some((variable, value)) = self.variable.zip(value) {
            context.set_variable(variable, value);
        }
        Next::Resized
    }
}
