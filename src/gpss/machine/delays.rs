//! The times of GENERATE and ADVANCE, and their timers.

use super::state::{Moved, Mover, Rest, Transaction, refuse};
use super::values::Reading;
use crate::engine::{MessageId, Ticks, ticks};
use crate::gpss::program::{Interval, Modifier, whole};

const LATEST: f64 = 1e15;

impl Mover<'_> {
    /// The time that a GENERATE or an ADVANCE gives.
    pub fn interval(&mut self, block: usize, of: &Interval, reading: &mut Reading) -> Moved<f64> {
        let mean = self.operand(&of.mean, reading)?;
        let time = match &of.modifier {
            Modifier::None => mean,
            Modifier::Spread(spread) => match self.operand(spread, reading)? {
                spread if !(0.0..=mean).contains(&spread) => {
                    let cause =
                        format!("the spread, {spread}, is not between 0 and the mean, {mean}");
                    return refuse(cause, "A,B means from A-B to A+B, and no time may be below 0");
                }
                // Each of the 2B + 1 whole numbers is as likely.
                spread if self.is_whole() => {
                    mean - spread + ((2.0 * spread + 1.0) * self.uniform(reading)).floor()
                }
                spread => mean - spread + 2.0 * spread * self.uniform(reading),
            },
            Modifier::Factor(factor) => {
                let time = mean * self.value(factor, false, reading)?;
                self.state.blocks[block].time_kept += self.checked(time)?;
                self.state.blocks[block].time_meant += time;
                time
            }
        };
        self.checked(time)
    }

    pub fn checked(&self, time: f64) -> Moved<f64> {
        let time = if self.is_whole() { whole(time) } else { time };
        if time < 0.0 {
            let fix = "keep the operands from giving less than 0";
            return refuse(format!("a time comes to {time}"), fix);
        } else if self.now() + time > LATEST {
            return refuse("the clock would pass 10^15", "choose a larger unit of time");
        }
        Ok(time)
    }

    pub fn set_timer(&mut self, block: usize, delay: f64, token: u32) -> Ticks {
        let due = if self.is_whole() {
            ticks(self.now() + delay)
        } else {
            self.context.now() + ticks(delay)
        };
        self.context.acting_for(block, |context| context.at(due, token))
    }

    /// Keeps a transaction in its ADVANCE. Its time runs only while it lacks no facility.
    pub fn delay(&mut self, id: MessageId, time: f64) {
        let &mut Transaction { block, preemptions, .. } = self.state.transaction(id);
        if preemptions > 0 {
            self.state.transaction(id).rest = Rest::Suspended(time);
            return;
        }
        self.state.transaction(id).rest = Rest::Until(self.set_timer(block, time, id));
        self.state.blocks[block].delayed += 1;
        self.show_delayed(block);
    }

    pub fn end_delay(&mut self, id: MessageId) {
        let block = self.state.transaction(id).block;
        self.state.blocks[block].delayed -= 1;
        self.show_delayed(block);
    }

    fn show_delayed(&mut self, block: usize) {
        let delayed = self.state.blocks[block].delayed as f64;
        self.context.acting_for(block, |context| context.busy(delayed));
    }
}
