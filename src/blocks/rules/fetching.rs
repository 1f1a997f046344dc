//! When a block that holds very many messages reads some of them ahead.

/// With fewer messages than this, they are in the cache anyway.
const MANY: usize = 4096;

/// So many are read at a time.
pub const FETCHED: usize = 8;

/// `turn` is a number that changes with each message that leaves.
#[inline(always)]
pub fn is_time_to_fetch(held: usize, turn: usize) -> bool {
    held > MANY && turn.is_multiple_of(FETCHED)
}
