//! Makes pieces or copies of a message, and joins pieces again.

use crate::blocks::draw::Draw;
use crate::blocks::setup::Setup;
use crate::engine::{Behaviour, Context, Frames, MessageId, Next, Profile, Train};
use crate::model::{Block, Mechanism};

/// Too many fail the run.
pub fn piece_count(context: &mut Context, wanted: f64) -> usize {
    const MOST_PIECES: f64 = 1e6;
    if wanted > MOST_PIECES {
        context.fail(
            format!("a message would make {wanted} pieces, and the limit is {MOST_PIECES}"),
            "use larger pieces".to_owned(),
        );
        return 1;
    }
    wanted.max(1.0) as usize
}

pub enum Split {
    /// Pieces of at most `room` bits, or else `count` equal ones, all out of one pin.
    Cut {
        count: Draw,
        room: Option<f64>,
        overhead: f64,
        is_padded: bool,
    },
    /// A piece of the full size out of each pin.
    Fork(usize),
    Copy(usize),
}

impl Split {
    pub fn new(block: &Block, setup: &Setup) -> Self {
        match block.mechanism() {
            Mechanism::Fork => Self::Fork(block.outputs.len()),
            Mechanism::Copy => Self::Copy(block.outputs.len()),
            _ => Self::Cut {
                count: setup.draw(block, "count"),
                room: block.is_set("room").then(|| block.number("room")),
                overhead: block.number("overhead"),
                is_padded: block.flag("padded"),
            },
        }
    }
}

impl Behaviour for Split {
    fn profile(&self) -> Profile {
        Profile::INSTANT
    }

    fn receive(&mut self, context: &mut Context, _: usize, message: MessageId) -> Next {
        let size = context.size(message);
        match *self {
            Self::Fork(pins) => context.split(message, pins, |_| size, Context::forward),
            Self::Copy(pins) => {
                context.forward(0, message);
                for pin in 1..pins {
                    let copy = context.copy(message, pin);
                    context.forward(pin, copy);
                }
            }
            Self::Cut { ref mut count, room, overhead, is_padded } => {
                // A size that is a whole number of pieces but for rounding needs no more.
                let count = room.map_or_else(
                    || count.next(context, message),
                    |room| (size / room * (1.0 - 1e-12)).ceil(),
                );
                let count = piece_count(context, count);
                let full = room.unwrap_or(size / count as f64);
                let data_in = |number: usize| (size - number as f64 * full).clamp(0.0, full);
                let size_of = |number| overhead + if is_padded { full } else { data_in(number) };
                debug_assert!(
                    context.has_failed()
                        || ((0..count).map(data_in).sum::<f64>() - size).abs() <= 1e-9 * size,
                    "the pieces do not have the bits of their message"
                );
                if context.is_bundle(message) {
                    let data = if is_padded { full } else { size / count as f64 };
                    cut_bundle(context, message, count as u64, overhead + data);
                    return Next::Rest;
                }
                context
                    .split(message, count, size_of, |context, _, piece| context.forward(0, piece));
            }
        }
        Next::Rest
    }
}

/// Cuts each packet in so many pieces, which have this size on average.
fn cut_bundle(context: &mut Context, bundle: MessageId, count: u64, size: f64) {
    let train = context.train(bundle);
    let pieces = Frames {
        count: count * context.packets(bundle),
        size,
        total: None,
        train: Train { clump: train.clump * count as f64, ..train },
        is_spanning: false,
        are_pieces: true,
    };
    let pieces = context.pack_frames(&mut vec![bundle], pieces);
    context.forward(0, pieces);
}

pub struct Join {
    /// The pieces with which a message goes on, even if it has more.
    enough: usize,
}

impl Join {
    pub fn new(block: &Block) -> Self {
        Self {
            enough: if block.is_set("count") { block.number("count") as usize } else { usize::MAX },
        }
    }
}

impl Behaviour for Join {
    fn profile(&self) -> Profile {
        Profile::INSTANT
    }

    fn receive(&mut self, context: &mut Context, _: usize, message: MessageId) -> Next {
        if context.is_in_pieces(message) {
            context.unpack(message, |context, whole| context.forward(0, whole));
            return Next::Rest;
        } else if !context.is_piece(message) {
            context.refuse_to_undo(message);
            return Next::Pass(0);
        }
        if let Some(whole) = context.join(message, self.enough) {
            context.spent(whole, context.time_here(whole));
            context.forward(0, whole);
        }
        Next::Rest
    }
}
