//! One random stream for each block and parameter, found from their names.
//!
//! Adding a block or changing a parameter therefore leaves every other stream as it was.

use std::hash::Hasher;

use siphasher::sip128::{Hasher128, SipHasher13};

pub type Stream = rand_pcg::Pcg64Mcg;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Seed {
    pub value: u64,
    pub replication: u64,
}

impl Seed {
    pub fn stream(self, block: &str, parameter: &str) -> Stream {
        let mut hasher = SipHasher13::new_with_keys(self.value, self.replication);
        for name in [block, parameter] {
            hasher.write(crate::spelling::fold(name).as_bytes());
            // No UTF-8 text has this byte, so different names never run together.
            hasher.write(&[0xff]);
        }
        Stream::new(hasher.finish128().as_u128())
    }
}
