//! Decides which transaction moves, and whether the next block admits it.

use super::chains::{Holding, Turn, Wait, Who};
use super::state::{Moved, Mover, State, Transaction, refuse};
use super::values::Reading;
use crate::engine::{MessageId, NewMessage, ticks};
use crate::gpss::program::{Action, Dialect, Interval, Kind, Modifier, Term, whole};

/// A timer's token is a transaction, the scan, or this plus a GENERATE's edition.
const BIRTH: u32 = 1 << 31;
const SCAN: u32 = u32::MAX;

const MOST_TRANSACTIONS: usize = 1_000_000;
const LATEST: f64 = 1e15;

/// Efforts are in steps of a formula. This is that of entering a block.
pub const ENTRY: u64 = 10;
/// After this much at one instant, with no fall in the count, time is taken never to advance.
const MOST_AT_ONCE: u64 = 10_000_000 * ENTRY;
/// A GENERATE with no more than this left to make will end, however long that takes.
const FEW_BIRTHS: u64 = 100_000_000;

impl<'a> Mover<'a> {
    /// The action of a block, which is to blame for any objection that follows.
    pub fn action(&mut self, block: usize) -> &'a Action {
        self.state.culprit = block;
        &self.program.statements[self.state.blocks[block].statement].action
    }

    /// Begins a run: each GENERATE that has not begun plans its first transaction.
    pub fn start(&mut self) -> Moved<()> {
        // The driver says when the run is over.
        self.context.add_source();
        for block in 0..self.state.blocks.len() {
            if let Action::Generate { offset, limit, .. } = self.action(block)
                && self.state.blocks[block].births_left.is_none()
            {
                let limit = self.amount(limit, &mut Reading::by(None))?;
                self.state.blocks[block].births_left =
                    Some(if limit == 0 { u64::MAX } else { limit });
                self.plan_birth(block, offset.as_ref())?;
            }
        }
        self.state.traffic.chains.wake_all();
        self.note_progress();
        self.call_scan();
        Ok(())
    }

    fn plan_birth(&mut self, block: usize, offset: Option<&Term>) -> Moved<()> {
        let Action::Generate { interval, priority, .. } = self.action(block) else { return Ok(()) };
        let Some(left @ 1..) = self.state.blocks[block].births_left else { return Ok(()) };
        let reading = &mut Reading::by(None);
        let delay = match offset {
            Some(offset) => self.operand(offset, reading).and_then(|time| self.checked(time))?,
            None => self.interval(block, interval, reading)?,
        };
        let priority = whole(self.operand(priority, reading)?) as i64;
        let own = &mut self.state.blocks[block];
        own.births_left = Some(left - 1);
        own.unborn = Some(priority);
        let token = BIRTH + own.edition;
        if delay == 0.0 {
            return self.timer(block, token);
        }
        self.set_timer(block, delay, token);
        Ok(())
    }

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

    fn checked(&self, time: f64) -> Moved<f64> {
        let time = if self.is_whole() { whole(time) } else { time };
        if time < 0.0 {
            let fix = "keep the operands from giving less than 0";
            return refuse(format!("a time comes to {time}"), fix);
        } else if self.now() + time > LATEST {
            return refuse("the clock would pass 10^15", "choose a larger unit of time");
        }
        Ok(time)
    }

    pub fn set_timer(&mut self, block: usize, delay: f64, token: u32) {
        let due = if self.is_whole() {
            ticks(self.now() + delay)
        } else {
            self.context.now() + ticks(delay)
        };
        self.context.acting_for(block, |context| context.at(due, token));
    }

    pub fn timer(&mut self, block: usize, token: u32) -> Moved<()> {
        let own = &mut self.state.blocks[block];
        let traffic = &mut self.state.traffic;
        match (token, own.unborn) {
            (SCAN, _) => return self.scan(),
            (BIRTH.., Some(priority)) if token - BIRTH == own.edition => {
                let turn = traffic.chains.new_turn(priority);
                let unborn = Who::Unborn { block: block as u32, edition: own.edition };
                traffic.chains.make_ready(turn, unborn);
            }
            (BIRTH.., _) => return Ok(()),
            (id, _) => {
                own.delayed -= 1;
                self.context.busy(own.delayed as f64);
                let transaction = &mut traffic.transactions[id as usize];
                transaction.turn = traffic.chains.new_turn(transaction.turn.priority());
                traffic.chains.make_ready(transaction.turn, Who::Transaction(id));
            }
        }
        // If nothing else, the clock has changed.
        traffic.has_changed = true;
        self.call_scan();
        Ok(())
    }

    fn call_scan(&mut self) {
        if !self.state.traffic.is_scan_due {
            self.state.traffic.is_scan_due = true;
            self.context.after(0.0, SCAN);
        }
    }

    /// Sets off the first transaction that can move.
    fn scan(&mut self) -> Moved<()> {
        self.state.traffic.is_scan_due = false;
        if let Some(id) = self.state.traffic.paused.take() {
            if !self.set_off(id)? {
                self.rest();
            }
            return Ok(());
        }
        loop {
            let traffic = &mut self.state.traffic;
            if std::mem::take(&mut traffic.has_changed) {
                traffic.chains.wake_on_change();
            }
            let Some((turn, who, waited)) = traffic.chains.next() else { return Ok(()) };
            let id = match who {
                Who::Transaction(id) => id,
                Who::Unborn { block, edition }
                    if self.state.blocks[block as usize].edition == edition =>
                {
                    self.give_birth(block as usize, turn)?
                }
                Who::Unborn { .. } => continue,
            };
            if let Some(Wait::Room(holding, units)) = waited {
                let promised = &mut self.state.equipment(holding).promised;
                *promised = promised.saturating_sub(units);
                self.state.traffic.woken_for = Some(holding);
            }
            if self.set_off(id)? {
                return Ok(());
            }
            // It stood for all that wait as it did. If it now waits otherwise, the next must try.
            let traffic = &mut self.state.traffic;
            let waits_as_before = waited == traffic.last_refusal;
            if !waits_as_before && let Some(wait @ Wait::Change { is_personal: false, .. }) = waited
            {
                traffic.chains.wake_first(wait);
            } else if let Some(holding) = traffic.woken_for.take() {
                self.offer(holding);
            }
            if self.must_pause()? {
                self.call_scan();
                return Ok(());
            }
        }
    }

    fn give_birth(&mut self, block: usize, turn: Turn) -> Moved<MessageId> {
        self.state.culprit = block;
        let message = NewMessage { priority: turn.priority() as f64, ..NewMessage::default() };
        let id = self.context.acting_for(block, |context| context.create(message));
        let mark = self.now();
        let State { blocks, traffic, effort, .. } = self.state;
        let own = &mut blocks[block];
        own.current += 1;
        own.total += 1;
        own.unborn = None;
        traffic.made += 1;
        traffic.has_changed = true;
        let count = traffic.transactions.len().max(id as usize + 1);
        traffic.transactions.resize_with(count, Transaction::default);
        // The lists of the last transaction in this place keep their memory.
        let new = &mut traffic.transactions[id as usize];
        new.parameters.clear();
        new.queues.clear();
        new.number = traffic.made;
        new.block = block;
        new.turn = turn;
        new.mark = mark;
        new.way = (block + 1, None);
        new.newborn = Some(own.edition);
        effort.last_generate = block;
        effort.at_last_birth = effort.spent;
        if own.births_left.is_some_and(|left| left <= FEW_BIRTHS) {
            self.note_progress();
        }
        if count > MOST_TRANSACTIONS {
            let fullest =
                (0..self.state.blocks.len()).max_by_key(|&one| self.state.blocks[one].current);
            let name = self.state.directory.name(Kind::Block, fullest.unwrap_or(block));
            let cause = format!(
                "over {MOST_TRANSACTIONS} transactions are in the model, the most in block {name}"
            );
            let fix =
                "they come faster than they leave: give GENERATE a longer interval, or a limit";
            return refuse(cause, fix);
        }
        Ok(id)
    }

    /// Sends a resting transaction on its way, and says whether it could go.
    fn set_off(&mut self, id: MessageId) -> Moved<bool> {
        let block = self.state.transaction(id).block;
        let Some(pin) = self.leave(id)? else { return Ok(false) };
        self.context.acting_for(block, |context| context.send(pin, id));
        Ok(true)
    }

    /// The pin by which a transaction leaves its block. If it is refused, it is set aside.
    pub fn leave(&mut self, id: MessageId) -> Moved<Option<usize>> {
        let &mut Transaction { block, way, turn, newborn, .. } = self.state.transaction(id);
        let reading = &mut Reading::by(Some(id));
        let mut admitted = None;
        for to in std::iter::once(way.0).chain(way.1) {
            if self.admits(to, reading)? {
                admitted = Some(to);
                break;
            }
        }
        let traffic = &mut self.state.traffic;
        let Some(to) = admitted else {
            let wait = match traffic.claim.take().filter(|_| way.1.is_none()) {
                Some((holding, units)) => Wait::Room(holding, units),
                None => Wait::Change { way, is_personal: reading.is_personal },
            };
            traffic.chains.set_aside(wait, turn, id);
            traffic.last_refusal = Some(wait);
            return Ok(None);
        };
        traffic.transactions[id as usize].newborn = None;
        // A GENERATE plans its next transaction only when the last has left it.
        if newborn == Some(self.state.blocks[block].edition) {
            self.plan_birth(block, None)?;
        }
        self.state.blocks[block].current -= 1;
        if let Ok(pin) = self.program.targets[block].binary_search(&to) {
            return Ok(Some(pin));
        }
        self.state.culprit = block;
        let name = self.state.directory.name(Kind::Block, to);
        let fix = "it must be no GENERATE, and its label must stand in a FUNCTION, an ASSIGN or a SAVEVALUE";
        refuse(format!("a transaction cannot be sent to block {name}"), fix)
    }

    fn admits(&mut self, block: usize, reading: &mut Reading) -> Moved<bool> {
        self.state.traffic.claim = None;
        match self.action(block) {
            Action::Test(test, None) => self.holds(test, reading),
            Action::Take(from, units) => {
                let holding = (from.kind, self.slot(from, reading)?);
                let units = self.amount(units, reading)?;
                self.state.traffic.claim = Some((holding, units));
                let equipment = self.state.equipment(holding);
                let capacity = equipment.capacity;
                let room = equipment.room();
                if units <= capacity {
                    return Ok(units <= room);
                }
                let what = self.state.directory.describe(holding.0, holding.1);
                let cause = format!("{units} units are asked of {what}, which has {capacity}");
                refuse(cause, "raise its capacity")
            }
            _ => Ok(true),
        }
    }

    /// Wakes those who wait for room that is free. GPSS World gives it to them at once; in the
    /// others, the transaction that is moving may take it first.
    pub fn offer(&mut self, holding: Holding) {
        loop {
            let room = self.state.equipment(holding).room();
            match self.state.traffic.chains.wake_to_fill(holding, room) {
                Some(units) if self.program.dialect == Dialect::World => {
                    self.state.equipment(holding).promised += units;
                }
                _ => return,
            }
        }
    }

    /// The moving transaction has stopped, or has ended.
    pub fn rest(&mut self) {
        if let Some(holding) = self.state.traffic.woken_for.take() {
            self.offer(holding);
        }
        self.state.traffic.has_changed = true;
        if self.state.traffic.chains.may_move() {
            self.call_scan();
        }
    }

    pub fn pause(&mut self, id: MessageId) {
        self.state.traffic.paused = Some(id);
        self.call_scan();
    }

    pub fn note_progress(&mut self) {
        self.state.effort.clock = self.context.now();
        self.state.effort.at_progress = self.state.effort.spent;
    }

    /// Counts a move or a try, and says whether the driver must now have a look.
    pub fn must_pause(&mut self) -> Moved<bool> {
        self.state.effort.spent += ENTRY;
        if self.state.effort.clock != self.context.now() {
            self.note_progress();
        }
        let effort = &self.state.effort;
        if effort.spent < effort.pause_at {
            return Ok(false);
        } else if effort.spent - effort.at_progress < MOST_AT_ONCE {
            self.context.ask_for_review();
            return Ok(true);
        } else if effort.spent - effort.at_last_birth < MOST_AT_ONCE / 100 {
            self.state.culprit = effort.last_generate;
            let cause = "time never advances, since this GENERATE makes transactions without end";
            let fix = "give it an interval or a limit, or let their TERMINATE count them";
            return refuse(cause, fix);
        }
        let fix = "put an ADVANCE in the loop, or give the loop a way out";
        refuse("time never advances in a loop through this block", fix)
    }
}
