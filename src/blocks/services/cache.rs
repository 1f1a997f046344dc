//! Sends a message one way if it has its key, and else stores the key and sends it the other.

use indexmap::IndexMap;
use lru::LruCache;
use rand::RngExt;

use crate::blocks::draw::Draw;
use crate::blocks::setup::Setup;
use crate::engine::{Behaviour, Context, MessageId, Next, Profile, Stream, Ticks};
use crate::model::{Block, Policy};
use crate::results::Counted;

/// The bits of a number.
type Key = u64;

/// Each key with the time at which it expires.
enum Entries {
    InOrder { entries: LruCache<Key, Ticks>, is_by_use: bool },
    Random { entries: IndexMap<Key, Ticks>, stream: Stream },
}

pub struct Cache {
    key: Draw,
    ttl: Draw,
    room: usize,
    entries: Entries,
}

impl Cache {
    pub fn new(block: &Block, setup: &Setup) -> Self {
        let entries = match block.chosen("policy") {
            Policy::Random => {
                Entries::Random { entries: IndexMap::new(), stream: setup.stream(block, "policy") }
            }
            // It takes memory only as it fills.
            policy => Entries::InOrder {
                entries: LruCache::unbounded(),
                is_by_use: policy == Policy::Lru,
            },
        };
        let room = block.number("entries") as usize;
        Self { key: setup.draw(block, "key"), ttl: setup.draw(block, "ttl"), room, entries }
    }

    fn expiry(&mut self, key: Key) -> Option<Ticks> {
        match &mut self.entries {
            Entries::InOrder { entries, is_by_use: true } => entries.get(&key),
            Entries::InOrder { entries, .. } => entries.peek(&key),
            Entries::Random { entries, .. } => entries.get(&key),
        }
        .copied()
    }

    /// Gives the number of entries that it then has.
    fn store(&mut self, key: Key, expiry: Ticks) -> usize {
        match &mut self.entries {
            Entries::InOrder { entries, .. } => {
                entries.put(key, expiry);
                if entries.len() > self.room {
                    entries.pop_lru();
                }
                entries.len()
            }
            Entries::Random { entries, stream } => {
                if entries.len() == self.room && !entries.contains_key(&key) {
                    entries.swap_remove_index(stream.random_range(0..entries.len()));
                }
                entries.insert(key, expiry);
                entries.len()
            }
        }
    }
}

impl Behaviour for Cache {
    fn profile(&self) -> Profile {
        Profile::INSTANT
    }

    fn receive(&mut self, context: &mut Context, _: usize, message: MessageId) -> Next {
        // Adding 0 turns -0 into 0.
        let key = (self.key.next(context, message) + 0.0).to_bits();
        if self.expiry(key).is_some_and(|expiry| !context.is_due(expiry)) {
            context.count(Counted::Hits);
            return Next::Pass(0);
        }
        context.count(Counted::Misses);
        let expiry = context.now() + self.ttl.next(context, message);
        let entries = self.store(key, expiry);
        context.set_level(entries as f64);
        Next::Pass(1)
    }
}
