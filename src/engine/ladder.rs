//! Far timers, in buckets by time. A large heap misses the cache at each level, and a bucket does not.

use super::Ticks;
use super::timer::Event;

const IN_A_BUCKET: usize = 12;

/// The buckets cover this share of the events, so that a few very far ones cannot make them wide.
const COVERED: f64 = 0.9;

/// A bucket's number never falls as the time rises, so the order of events is exact.
#[derive(Default)]
pub struct Ladder {
    start: Ticks,
    /// Buckets for each tick.
    scale: f64,
    /// The events of this bucket and of all before it are near, and are not kept here.
    present: usize,
    buckets: Vec<Vec<Event>>,
    /// Those that are later than the last bucket.
    beyond: Vec<Event>,
    length: usize,
}

impl Ladder {
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.length
    }

    #[inline(always)]
    fn bucket_of(&self, time: Ticks) -> usize {
        ((time - self.start) * self.scale) as usize
    }

    /// Takes the event if it is far, and says whether it was.
    #[inline(always)]
    pub fn takes(&mut self, event: Event) -> bool {
        if self.length == 0 {
            return false;
        }
        let bucket = self.bucket_of(event.time);
        if bucket <= self.present {
            return false;
        }
        self.buckets.get_mut(bucket).unwrap_or(&mut self.beyond).push(event);
        self.length += 1;
        true
    }

    /// Moves the earliest events to `near`, which must be empty. It moves some unless it has none.
    pub fn give_next(&mut self, near: &mut Vec<Event>) {
        while near.is_empty() && self.length > 0 {
            self.present += 1;
            let Some(bucket) = self.buckets.get_mut(self.present) else {
                return self.spread(near);
            };
            self.length -= bucket.len();
            near.append(bucket);
        }
    }

    /// Shares out afresh its own events and those of `near`, in which it leaves the earliest.
    pub fn spread(&mut self, near: &mut Vec<Event>) {
        let mut all = std::mem::take(&mut self.beyond);
        all.append(near);
        for bucket in self.buckets.iter_mut().skip(self.present) {
            all.append(bucket);
        }
        let count = (all.len() / IN_A_BUCKET).max(1);
        let mut sample: Vec<_> = all.iter().step_by(all.len() / 64 + 1).map(|it| it.time).collect();
        sample.sort_by(f64::total_cmp);
        let end = sample.get((sample.len() as f64 * COVERED) as usize).copied().unwrap_or(0.0);
        self.start = all.iter().map(|event| event.time).fold(f64::INFINITY, f64::min);
        // If most are at one instant, any that are later go beyond.
        self.scale = count as f64 / (end - self.start).max(1e-9);
        self.present = 0;
        self.buckets.resize_with(count + 1, Vec::new);
        self.length = all.len();
        for event in all {
            match self.bucket_of(event.time) {
                0 => near.push(event),
                bucket => self.buckets.get_mut(bucket).unwrap_or(&mut self.beyond).push(event),
            }
        }
        self.length -= near.len();
    }

    pub fn events(&self) -> impl Iterator<Item = &Event> {
        self.buckets.iter().flatten().chain(&self.beyond)
    }
}
