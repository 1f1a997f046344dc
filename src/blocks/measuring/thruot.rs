//! Measures transit times from a THRUST, and says when they are known well enough.

use super::shares::Shares;
use crate::blocks::setup::{Purpose, Setup};
use crate::engine::{
    Behaviour, Context, Message, MessageId, Next, Profile, Ticks, UnderWay, What, seconds,
};
use crate::model::{Block, Model};
use crate::results::Measure;
use crate::stats::{Census, Goal, Meter, Quantile, Rule};

const SATISFIED_PIN: usize = 1;

pub struct Thruot {
    pub meter: Box<Meter>,
    /// The note that holds the stamp of the THRUST named in `from`.
    note: Option<usize>,
    thrusts: Vec<u32>,
    /// A THRUST whose plain messages need nothing but to be measured, once one is known.
    usual: u32,
    /// Samples that came during the deck's warm-up.
    skipped: u64,
    last_transit: Ticks,
    /// The end of the present period and the length of each, while periods serve as batches.
    period_end: Ticks,
    period: Ticks,
    /// The only class that it measures, if it has one.
    class: Option<u32>,
    /// By class, from 0.
    classes: Vec<Option<Meter>>,
    shares: Box<Shares>,
}

pub fn goal_of(block: &Block) -> Goal {
    Goal {
        rule: Rule::named(block.choice("rule")),
        minimum: block.number("minimum") as u64,
        increment: block.number("increment") as u64,
        absolute: block.number("absolute"),
        fraction: block.number("fraction"),
        confidence: block.number("confidence"),
        quantile: if block.choice("quantile") == "normal" {
            Quantile::Normal
        } else {
            Quantile::Student
        },
        percentile: block.quantity("percentile").map(|_| block.number("percentile")),
    }
}

impl Thruot {
    pub fn new(block: &Block, setup: &Setup) -> Self {
        let asked = goal_of(block);
        let goal = match setup.purpose {
            Purpose::Alone => asked,
            Purpose::Replication | Purpose::Probe(_) => Goal { rule: Rule::None, ..asked },
            // A rough mean tells two regimes apart.
            Purpose::Congested(_) => Goal {
                rule: Rule::Batched,
                fraction: asked.fraction.max(0.1),
                percentile: None,
                minimum: 0,
                increment: 1,
                ..asked
            },
        };
        let from = block.reference("from");
        Self {
            meter: Box::new(Meter::new(goal)),
            note: from.and_then(|from| setup.named_thrusts.get_index_of(&from)),
            thrusts: from.iter().map(|&from| from as u32).collect(),
            usual: u32::MAX,
            skipped: 0,
            last_transit: 0.0,
            period_end: f64::INFINITY,
            period: f64::INFINITY,
            class: block.is_set("class").then(|| block.number("class") as u32),
            classes: Vec::new(),
            shares: Box::default(),
        }
    }

    /// Takes as its batches the whole periods from `start` on.
    pub fn batch_by(&mut self, period: Ticks, start: Ticks) {
        self.meter.batch_by_periods();
        self.period = period;
        self.period_end = start + period;
    }

    /// The stamp that it would read on a message, unless it would not measure that message.
    pub fn stamp_on(&self, under_way: &UnderWay) -> Option<Ticks> {
        let stamp = under_way.stamp(self.note);
        (!stamp.is_nan() && self.class.is_none_or(|own| own == under_way.class())).then_some(stamp)
    }

    /// Its samples, with those of the warm-up.
    pub fn seen(&self) -> u64 {
        self.meter.samples() + self.skipped
    }

    /// Whether the rule is still satisfied by all the samples so far.
    pub fn confirm(&mut self, context: &mut Context) -> bool {
        let is_satisfied = self.meter.confirm();
        context.signal(SATISFIED_PIN, is_satisfied);
        is_satisfied
    }

    /// `is_random` says whether the model draws any random numbers.
    pub fn measure(&self, names: &[&str], model: &Model, is_random: bool, now: Ticks) -> Measure {
        let mut meter = self.meter.settled();
        // A period that ends with the run, but for rounding, is whole.
        end_periods(&mut meter, self.period_end, self.period, now * (1.0 + 1e-9));
        let mut measure = Measure::of(&meter, &model.percentiles, is_random);
        measure.from =
            self.thrusts.iter().map(|&thrust| names[thrust as usize].to_owned()).collect();
        let of_class = |(class, meter): (u32, &Option<Meter>)| {
            Some((
                model.symbols.class_name(class.max(1)),
                Measure {
                    looks: Vec::new(),
                    shape: None,
                    ..Measure::of(meter.as_ref()?, &[], is_random)
                },
            ))
        };
        measure.classes = (0..).zip(&self.classes).filter_map(of_class).collect();
        let shares = self.shares.of(measure.transit.mean);
        measure.spent = shares.map(|(block, spent)| (names[block].to_owned(), spent)).collect();
        measure.samples += self.skipped;
        measure.discarded += self.skipped;
        measure.required = measure.required.map(|required| required + self.skipped);
        measure
    }

    /// Its counts, sums and histograms alone, which are far quicker to read than its intervals.
    pub fn totals(&self, model: &Model) -> Measure {
        let of_class = |(class, meter): (u32, &Option<Meter>)| {
            Some((model.symbols.class_name(class.max(1)), Measure::totals_of(meter.as_ref()?)))
        };
        let classes = (0..).zip(&self.classes).filter_map(of_class).collect();
        Measure { classes, ..Measure::totals_of(&self.meter) }
    }

    fn sample(&mut self, context: &mut Context, id: MessageId) {
        let Message { stamp, stamped_by: thrust, class, .. } = *context.message(id);
        let stamp = match self.note {
            Some(note) => *context.time(id, note),
            None => stamp,
        };
        if stamp.is_nan() || self.class.is_some_and(|own| own != class) {
            return;
        }
        if self.note.is_none() && self.thrusts.first() != Some(&thrust) {
            self.notice(thrust);
        }
        self.take_time(context.now(), stamp);
        if context.is_followed(id) {
            self.follow_up(context, id, (self.note.map_or(thrust, |_| self.thrusts[0]), stamp));
        }
        if !context.is_warm() {
            self.skipped += context.packets(id);
            return;
        }
        let transit = seconds(self.last_transit);
        if context.is_bundle(id) {
            let packets = context.packets(id);
            if class != 0 && packets > 0 {
                self.meter_of(class).add_repeated(transit, packets);
            }
            return self.add(context, |meter| meter.add_repeated(transit, packets));
        } else if class != 0 {
            self.meter_of(class).record(transit);
        }
        self.add(context, |meter| meter.add(transit));
    }

    /// Times that differ only by the clock's rounding are equal, or the rounding would pass for a trend.
    #[inline(always)]
    fn take_time(&mut self, now: Ticks, stamp: Ticks) {
        if (now - stamp - self.last_transit).abs() > 8.0 * f64::EPSILON * now {
            self.last_transit = now - stamp;
        }
    }

    /// `add` says whether its samples satisfy the rule.
    #[inline(always)]
    fn add(&mut self, context: &mut Context, add: impl FnOnce(&mut Meter) -> bool) {
        if context.now() >= self.period_end {
            self.period_end =
                end_periods(&mut self.meter, self.period_end, self.period, context.now());
        }
        if add(&mut self.meter) {
            context.signal(SATISFIED_PIN, true);
            context.ask_for_review();
        }
    }

    #[cold]
    fn follow_up(&mut self, context: &mut Context, id: MessageId, stamp: (u32, Ticks)) {
        context.note(id, What::Measured(self.last_transit));
        if let Some(itinerary) = context.itinerary(id).filter(|_| context.is_warm()) {
            self.shares.add(itinerary, stamp, context.now(), context.packets(id));
        }
    }

    #[inline(never)]
    fn sample_each(&mut self, context: &mut Context, id: MessageId) {
        if context.is_batch(id) {
            return context.for_each_inside(id, |context, item| self.sample(context, item));
        }
        self.sample(context, id);
        let is_usual = self.note.is_none() && self.class.is_none() && context.is_warm();
        self.usual = self.thrusts.first().copied().filter(|_| is_usual).unwrap_or(u32::MAX);
    }

    #[inline(never)]
    fn meter_of(&mut self, class: u32) -> &mut Meter {
        if self.classes.len() <= class as usize {
            self.classes.resize(class as usize + 1, None);
        }
        let goal = Goal { rule: Rule::None, percentile: None, ..*self.meter.goal() };
        self.classes[class as usize].get_or_insert_with(|| Meter::new(goal))
    }

    #[cold]
    fn notice(&mut self, thrust: u32) {
        if let Err(place) = self.thrusts.binary_search(&thrust) {
            self.thrusts.insert(place, thrust);
        }
    }
}

/// Ends each period up to `now`, and gives the end of the next.
#[cold]
fn end_periods(meter: &mut Meter, mut end: Ticks, period: Ticks, now: Ticks) -> Ticks {
    while end <= now {
        end = if meter.end_period() { end + period } else { f64::INFINITY };
    }
    end
}

impl Behaviour for Thruot {
    fn profile(&self) -> Profile {
        Profile::INSTANT
    }

    fn census(&self, is_last: bool) -> Census {
        self.meter.census(is_last)
    }

    #[inline(always)]
    fn receive(&mut self, context: &mut Context, _: usize, id: MessageId) -> Next {
        let message @ Message { stamp, stamped_by, class, .. } = *context.message(id);
        if stamped_by == self.usual && class == 0 && message.is_plain() && !stamp.is_nan() {
            self.take_time(context.now(), stamp);
            let transit = seconds(self.last_transit);
            self.add(context, |meter| meter.add(transit));
        } else {
            self.sample_each(context, id);
        }
        Next::Pass(0)
    }
}
