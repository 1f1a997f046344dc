//! One random stream for each block and parameter, found from their names.
//!
//! Adding a block or changing a parameter therefore leaves every other stream as it was.

use std::convert::Infallible;
use std::hash::Hasher;

use rand::{Rng, TryRng};
use siphasher::sip128::{Hasher128, SipHasher13};

use crate::expr::Uniforms;

/// How uniform numbers become draws.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Drawing {
    Quickest,
    /// A larger number always gives a larger draw.
    Inverted,
    /// The same from 1 - u: the antithetic partner of an inverted run.
    Mirrored,
}

#[derive(Debug, Clone)]
pub struct Stream {
    generator: rand_pcg::Pcg64Mcg,
    /// All ones if mirrored.
    flip: u64,
    inverts: bool,
}

impl TryRng for Stream {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok((self.try_next_u64()? >> 32) as u32)
    }

    #[inline(always)]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(self.generator.next_u64() ^ self.flip)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        bytes.iter_mut().try_for_each(|byte| self.try_next_u32().map(|word| *byte = word as u8))
    }
}

impl Uniforms for Stream {
    fn needs_inversion(&self) -> bool {
        self.inverts
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Seed {
    pub value: u64,
    pub replication: u64,
    pub drawing: Drawing,
}

impl Seed {
    pub fn new(value: u64, replication: u64) -> Self {
        Self { value, replication, drawing: Drawing::Quickest }
    }

    pub fn stream(self, block: &str, parameter: &str) -> Stream {
        let mut hasher = SipHasher13::new_with_keys(self.value, self.replication);
        for name in [block, parameter] {
            hasher.write(crate::spelling::fold(name).as_bytes());
            // No UTF-8 text has this byte, so different names never run together.
            hasher.write(&[0xff]);
        }
        let flip = if self.drawing == Drawing::Mirrored { u64::MAX } else { 0 };
        Stream {
            generator: rand_pcg::Pcg64Mcg::new(hasher.finish128().as_u128()),
            flip,
            inverts: self.drawing != Drawing::Quickest,
        }
    }
}
