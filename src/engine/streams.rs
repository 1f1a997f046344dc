//! One random stream for each block and parameter, found from their names.
//!
//! Adding a block or changing a parameter therefore leaves every other stream as it was.

use std::convert::Infallible;
use std::hash::Hasher;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use rand::{Rng, TryRng};
use siphasher::sip128::{Hasher128, SipHasher13};

use crate::expr::{Distribution, Uniforms};
use crate::text::spelling::{fold, same};

/// How uniform numbers become draws.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Drawing {
    Quickest,
    /// A larger number always gives a larger draw.
    Inverted,
    /// The same from 1 - u: the antithetic partner of an inverted run.
    Mirrored,
}

/// Uniform numbers that the user gives in place of a block's own.
#[derive(Debug)]
pub struct Listed {
    pub block: String,
    /// With none, all the block's draws take from the list, in the order that they happen.
    pub parameter: Option<String>,
    pub numbers: Vec<f64>,
    pub taken: AtomicUsize,
    /// Whether any stream takes from it.
    pub is_claimed: AtomicBool,
}

impl Listed {
    /// Past its end it gives a half, until the run's driver notices.
    #[cold]
    fn next(&self) -> u64 {
        let number = self.numbers.get(self.taken.fetch_add(1, Relaxed)).unwrap_or(&0.5);
        // Rounded up to what a sampler reads, so that 0.1 is not below a chance of 0.1.
        ((number * 2f64.powi(53)).ceil() as u64) << 11
    }

    pub fn name(&self) -> String {
        self.parameter.iter().fold(self.block.clone(), |block, own| format!("{block}.{own}"))
    }

    pub fn is_overdrawn(&self) -> bool {
        self.taken.load(Relaxed) > self.numbers.len()
    }

    fn claim(&self, block: &str, parameter: &str) -> bool {
        let parameter = parameter.trim_start_matches("toss of ");
        let fits =
            same(&self.block, block) && self.parameter.iter().all(|own| same(own, parameter));
        self.is_claimed.fetch_or(fits, Relaxed);
        fits
    }
}

#[derive(Debug, Clone)]
pub struct Stream {
    generator: rand_pcg::Pcg64Mcg,
    /// All ones if mirrored.
    flip: u64,
    inverts: bool,
    listed: Option<&'static Listed>,
}

impl Stream {
    pub fn is_listed(&self) -> bool {
        self.listed.is_some()
    }

    /// The same values as draws one by one would give.
    pub fn fill(&mut self, values: &mut [f64], distribution: &Distribution) {
        if self.inverts {
            distribution.fill(values, self);
        } else {
            distribution.fill(values, &mut self.generator);
        }
    }
}

impl TryRng for Stream {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok((self.try_next_u64()? >> 32) as u32)
    }

    #[inline(always)]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(self.listed.map_or_else(|| self.generator.next_u64(), Listed::next) ^ self.flip)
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

#[derive(Debug, Clone, Copy)]
pub struct Seed {
    pub value: u64,
    pub replication: u64,
    pub drawing: Drawing,
    pub listed: &'static [Listed],
}

impl Seed {
    pub fn new(value: u64, replication: u64) -> Self {
        Self { value, replication, drawing: Drawing::Quickest, listed: &[] }
    }

    pub fn stream(self, block: &str, parameter: &str) -> Stream {
        let mut hasher = SipHasher13::new_with_keys(self.value, self.replication);
        for name in [block, parameter] {
            hasher.write(fold(name).as_bytes());
            // No UTF-8 text has this byte, so different names never run together.
            hasher.write(&[0xff]);
        }
        let flip = if self.drawing == Drawing::Mirrored { u64::MAX } else { 0 };
        let listed = self.listed.iter().find(|listed| listed.claim(block, parameter));
        Stream {
            generator: rand_pcg::Pcg64Mcg::new(hasher.finish128().as_u128()),
            flip,
            inverts: self.drawing != Drawing::Quickest || listed.is_some(),
            listed,
        }
    }
}
