//! What one occurrence of an outcome adds to the totals of a run.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use crate::measure::call::number_within;
use crate::results::measure::Unfinished;
use crate::results::{BlockResult, Measure, Results, Trials};

/// The totals of a block that an outcome may change.
#[derive(Debug, Clone, Copy)]
pub enum Total {
    Departed,
    Lost,
    Late,
    /// These four are areas: a level times its seconds.
    Busy,
    Queue,
    Stored,
    Within,
}

const TOTALS: usize = 7;

#[derive(Debug, Clone, Default)]
pub struct Effect {
    pairs: u32,
    /// These two are in the order of the results.
    pub paths: Vec<OnPath>,
    pub blocks: Vec<OnBlock>,
    pub system: OnBlock,
    /// The further trials that it brings to each site.
    pub trials: Vec<Trials>,
}

/// The further messages at a THRUOT, and the further sum of their transit times.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct OnPath {
    pub(super) count: f64,
    pub(super) sum: f64,
    /// Transit times, each with how many more messages took it.
    pub(super) times: Vec<(f64, f64)>,
    #[serde(skip)]
    pub classes: IndexMap<String, OnPath>,
}

#[derive(Debug, Clone, Default)]
pub struct OnBlock {
    totals: [f64; TOTALS],
    /// The longest queue and the most bits that came with the outcome and not without it.
    pub longest_queue: f64,
    pub most_bits: f64,
}

/// What was left of an outcome when its probe ended, in seconds.
#[derive(Debug, Clone, Copy)]
pub struct Remainder {
    pub followed: f64,
    /// Until the last repair or the last message in hand is done.
    pub left: f64,
}

impl Remainder {
    /// How many times as long as it was followed the outcome may last. A backlog takes time to clear.
    fn stretch(self) -> f64 {
        1.0 + (self.left / self.followed.max(f64::MIN_POSITIVE)).clamp(1.0, 1e12)
    }
}

impl Effect {
    pub fn pairs(&self) -> u32 {
        self.pairs
    }

    /// Adds the difference between a run `with` the outcome and one `without` it.
    pub fn add(&mut self, with: &Results, without: &Results, remainder: Option<Remainder>) {
        self.pairs += 1;
        self.paths.resize(with.measures.len(), OnPath::default());
        for (path, (with, without)) in
            self.paths.iter_mut().zip(with.measures.values().zip(without.measures.values()))
        {
            path.add(with, 1.0);
            path.add(without, -1.0);
            if let Some(remainder) = remainder {
                path.extend(
                    [with, without].map(|it| it.unfinished.clone().unwrap_or_default()),
                    remainder,
                );
            }
        }
        self.blocks.resize(with.blocks.len(), OnBlock::default());
        for (block, (own, other)) in
            self.blocks.iter_mut().zip(with.blocks.values().zip(without.blocks.values()))
        {
            block.add(totals(own, with), totals(other, without), remainder);
            let ([queue, bits], [usual_queue, usual_bits]) = (peaks(own), peaks(other));
            block.longest_queue = block.longest_queue.max(queue - usual_queue);
            block.most_bits = block.most_bits.max(bits - usual_bits);
        }
        let of_system = |run: &Results| {
            [run.system.delivered as f64, run.system.lost as f64, 0.0, 0.0, 0.0, 0.0, 0.0]
        };
        self.system.add(of_system(with), of_system(without), remainder);
        self.trials.resize(with.trials.len(), Trials::default());
        for (sum, (with, without)) in
            self.trials.iter_mut().zip(with.trials.iter().zip(&without.trials))
        {
            sum.count += with.count - without.count;
            sum.measure += with.measure - without.measure;
        }
    }

    pub fn averaged(mut self) -> Self {
        let share = 1.0 / f64::from(self.pairs);
        for path in &mut self.paths {
            path.scale(share);
        }
        for total in self.blocks.iter_mut().chain([&mut self.system]).flat_map(|it| &mut it.totals)
        {
            *total *= share;
        }
        for trials in &mut self.trials {
            trials.count *= share;
            trials.measure *= share;
        }
        self
    }
}

impl OnPath {
    /// How far it moves the sum of the samples about their `mean`.
    pub fn on_mean(&self, mean: f64) -> f64 {
        self.sum - mean * self.count
    }

    /// How many more samples it puts above `value` than the percentile at `share` has room for.
    pub fn above(&self, value: f64, share: f64) -> f64 {
        let above = self.times.iter().filter(|&&(time, _)| time > value);
        above.map(|&(_, count)| count).sum::<f64>() - (1.0 - share) * self.count
    }

    /// A message that is under way counts with the time that it has taken so far.
    fn add(&mut self, measure: &Measure, sign: f64) {
        let Unfinished { messages, ages, .. } = measure.unfinished.clone().unwrap_or_default();
        self.count += sign * (measure.messages as f64 + messages);
        self.sum += sign * (measure.messages as f64 * measure.transit.mean + ages);
        self.times.extend(measure.buckets.iter().map(|it| (it.low, sign * it.count as f64)));
        self.times.push((ages / messages.max(f64::MIN_POSITIVE), sign * messages));
        for (name, class) in &measure.classes {
            self.classes.entry(name.clone()).or_default().add(class, sign);
        }
    }

    /// Adds the time that the messages which are held up, and those that will join them, have yet to wait.
    fn extend(&mut self, [with, without]: [Unfinished; 2], remainder: Remainder) {
        let more = with.messages - without.messages;
        let (messages, wait) = if more > 20.0 + 4.0 * without.messages.sqrt() {
            (more * remainder.stretch(), remainder.followed * (remainder.stretch() - 1.0))
        } else if with.oldest > 2.0 * without.oldest {
            (more.max(1.0), remainder.left)
        } else {
            return;
        };
        self.sum += messages * wait;
        self.times.push((with.oldest + wait, messages));
        for class in self.classes.values_mut() {
            class.sum += messages * wait;
            class.times.push((with.oldest + wait, messages));
        }
    }

    fn scale(&mut self, share: f64) {
        self.count *= share;
        self.sum *= share;
        for (_, count) in &mut self.times {
            *count *= share;
        }
        for class in self.classes.values_mut() {
            class.scale(share);
        }
    }
}

impl OnBlock {
    pub fn total(&self, total: Total) -> f64 {
        self.totals[total as usize]
    }

    /// A total that the outcome has changed by a large part goes on changing while it lasts.
    fn add(&mut self, with: [f64; TOTALS], without: [f64; TOTALS], remainder: Option<Remainder>) {
        for (place, total) in self.totals.iter_mut().enumerate() {
            let change = with[place] - without[place];
            let is_count = place < Total::Busy as usize;
            let lasts = change.abs() > without[place] / 4.0 + if is_count { 20.0 } else { 0.0 };
            let stretch = remainder.filter(|_| lasts).map_or(1.0, Remainder::stretch);
            // A backlog grows higher as well as older.
            *total +=
                change * if place > Total::Busy as usize { stretch * stretch } else { stretch };
        }
    }
}

fn totals(block: &BlockResult, run: &Results) -> [f64; TOTALS] {
    let queue = block.queue.as_ref().map_or(0.0, |queue| queue.length.mean);
    let stored = block.storage.as_ref().map_or(0.0, |storage| storage.bits.mean);
    let late = block.missed.map_or(0, |missed| missed.late);
    let [busy, queue, stored, within] = [block.utilization, queue, stored, number_within(block).0]
        .map(|level| level * run.stop.time);
    [block.departed as f64, block.lost as f64, late as f64, busy, queue, stored, within]
}

/// The longest queue and the most bits stored.
pub fn peaks(block: &BlockResult) -> [f64; 2] {
    [
        block.queue.as_ref().map_or(0.0, |queue| queue.length.max),
        block.storage.as_ref().map_or(0.0, |storage| storage.bits.max),
    ]
}
