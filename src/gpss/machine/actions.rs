//! What each block does to a transaction that enters it.

use std::cmp::Ordering;

use super::chains::{Holding, Way, Who};
use super::state::{Moved, Mover, refuse};
use super::values::{Reading, cell};
use crate::engine::MessageId;
use crate::gpss::program::{Action, Address, Kind, Subject, Term, Test, whole};

/// All the transactions together may have this many values, so that they fit in memory.
const MOST_CELLS: usize = 20_000_000;

impl Mover<'_> {
    /// The pin by which the transaction goes straight on, if it does.
    pub fn arrive(&mut self, block: usize, id: MessageId) -> Moved<Option<usize>> {
        let own = &mut self.state.blocks[block];
        own.current += 1;
        own.total += 1;
        let transaction = self.state.transaction(id);
        transaction.block = block;
        transaction.way = (block + 1, None);
        let goes_on = self.perform(block, id, &mut Reading::by(Some(id)))?;
        let must_pause = self.must_pause()?;
        if must_pause && goes_on {
            self.pause(id);
            return Ok(None);
        }
        let pin = if goes_on { self.leave(id)? } else { None };
        if pin.is_none() {
            self.rest();
        }
        Ok(pin)
    }

    /// Whether the transaction may try to go on at once.
    fn perform(&mut self, block: usize, id: MessageId, reading: &mut Reading) -> Moved<bool> {
        match self.action(block) {
            Action::Generate { .. } => {
                let fix = "a block may become a GENERATE only if no other leads to it";
                return refuse("a transaction cannot enter a GENERATE", fix);
            }
            Action::Terminate(count) => {
                let count = self.amount(count, reading)?;
                self.terminate(block, id, count);
                return Ok(false);
            }
            Action::Advance(interval) => {
                let time = self.interval(block, interval, reading)?;
                if time > 0.0 {
                    self.set_timer(block, time, id);
                    self.state.blocks[block].delayed += 1;
                    self.context.busy(self.state.blocks[block].delayed as f64);
                    return Ok(false);
                }
            }
            Action::Priority { value, gives_way } => {
                let priority = whole(self.operand(value, reading)?);
                let turn = self.state.traffic.chains.new_turn(priority as i64);
                self.state.transaction(id).turn = turn;
                self.context.message(id).priority = priority;
                if *gives_way {
                    self.state.traffic.chains.make_ready(turn, Who::Transaction(id));
                    return Ok(false);
                }
            }
            Action::Store { target, sign, value, factor } => {
                let slot = self.slot(target, reading)?;
                let mut value =
                    self.value(value, self.is_whole() && !target.kind.is_float(), reading)?;
                if let Some(factor) = factor {
                    value *= self.value(factor, false, reading)?;
                }
                self.store(id, (target.kind, slot), *sign, value)?;
            }
            Action::Mark(None) => self.state.transaction(id).mark = self.now(),
            Action::Mark(Some(parameter)) => {
                let slot = self.slot(parameter, reading)?;
                *self.cell(id, parameter.kind, slot)? = self.now();
            }
            Action::Take(..) => {
                if let Some((holding, units)) = self.state.traffic.claim.take() {
                    let now = self.now();
                    let number = self.state.transaction(id).number;
                    let equipment = self.state.equipment(holding);
                    equipment.contents.add(units, now);
                    equipment.holder = number;
                }
            }
            Action::Give(to, units) => {
                let slot = self.slot(to, reading)?;
                let units = self.amount(units, reading)?;
                self.give(id, (to.kind, slot), units)?;
            }
            Action::Queue(queue, units) => {
                let slot = self.slot(queue, reading)?;
                let units = self.amount(units, reading)?;
                self.join(id, slot, units)?;
            }
            Action::Depart(queue, units) => {
                let slot = self.slot(queue, reading)?;
                let units = self.amount(units, reading)?;
                self.depart(id, slot, units)?;
            }
            Action::Tabulate(table, weight) => self.tabulate(table, weight, reading)?,
            routing => {
                if let Some(way) = self.route(id, routing, reading)? {
                    self.state.transaction(id).way = way;
                }
            }
        }
        Ok(true)
    }

    /// Where a block sends the transaction, if not to the next.
    fn route(&mut self, id: MessageId, by: &Action, reading: &mut Reading) -> Moved<Option<Way>> {
        let to = match by {
            Action::Both([first, second]) => {
                return Ok(Some((self.slot(first, reading)?, Some(self.slot(second, reading)?))));
            }
            Action::Transfer(to) => to,
            Action::Chance { share, is_per_thousand, ways } => {
                let share =
                    self.value(share, self.is_whole() && share.constant().is_none(), reading)?;
                let chance = if *is_per_thousand || share >= 1.0 { share / 1000.0 } else { share };
                if !(0.0..=1.0).contains(&chance) {
                    let cause = format!("the chance comes to {share} in a thousand");
                    return refuse(cause, "keep it from 0 to 1000");
                }
                &ways[usize::from(self.uniform(reading) < chance)]
            }
            Action::Loop { counter, back } => {
                let slot = self.slot(counter, reading)?;
                let left = self.cell(id, counter.kind, slot)?;
                *left -= 1.0;
                match *left {
                    0.0 => return Ok(None),
                    left @ ..0.0 => {
                        let what = self.state.directory.describe(counter.kind, slot);
                        let cause = format!("LOOP counts down {what}, which is {}", left + 1.0);
                        let fix = "ASSIGN it a whole number, 1 or more, before the loop";
                        return refuse(cause, fix);
                    }
                    _ => back,
                }
            }
            Action::Test(test, Some(to)) if !self.holds(test, reading)? => to,
            _ => return Ok(None),
        };
        Ok(Some((self.slot(to, reading)?, None)))
    }

    pub fn holds(&mut self, test: &Test, reading: &mut Reading) -> Moved<bool> {
        let Test { holds_if, sides } = test;
        let (left, right) = (self.operand(&sides[0], reading)?, self.operand(&sides[1], reading)?);
        Ok(holds_if[(left.partial_cmp(&right).unwrap_or(Ordering::Equal) as i8 + 1) as usize])
    }

    fn terminate(&mut self, block: usize, id: MessageId, count: u64) {
        self.state.blocks[block].current -= 1;
        self.context.deliver(id);
        if count > 0 {
            self.state.count = self.state.count.saturating_sub(count);
            self.note_progress();
            if self.state.count <= self.state.count_of_note {
                self.context.ask_for_review();
            }
        }
    }

    fn make_room(&mut self, cells: usize) -> Moved<()> {
        self.state.traffic.cells += cells;
        if self.state.traffic.cells <= MOST_CELLS {
            return Ok(());
        }
        let cause = "the transactions have more parameters and queues than fit in memory";
        refuse(cause, "use fewer, or keep fewer transactions in the model")
    }

    fn cell(&mut self, id: MessageId, kind: Kind, slot: usize) -> Moved<&mut f64> {
        let cell = cell(kind, slot);
        let parameters = &mut self.state.transaction(id).parameters;
        if parameters.len() <= cell {
            let before = parameters.capacity();
            parameters.resize(cell + 1, 0.0);
            let added = parameters.capacity() - before;
            self.make_room(added)?;
        }
        Ok(&mut self.state.transaction(id).parameters[cell])
    }

    fn store(
        &mut self,
        id: MessageId,
        (kind, slot): (Kind, usize),
        sign: Option<f64>,
        value: f64,
    ) -> Moved<()> {
        let is_real = self.program.dialect.keeps_fractions_in(kind);
        let value = if is_real { value } else { whole(value) };
        let kept = match kind {
            Kind::Parameter | Kind::FloatParameter => self.cell(id, kind, slot)?,
            _ => &mut self.state.values[kind as usize][slot],
        };
        let value = sign.map_or(value, |sign| *kept + sign * value);
        if value.abs() > if is_real { 1e100 } else { 9e15 } {
            let cause = format!("{value:e} is too large to keep");
            return refuse(cause, "check the formula that gives it");
        }
        *kept = value;
        Ok(())
    }

    fn give(&mut self, id: MessageId, holding @ (kind, slot): Holding, units: u64) -> Moved<()> {
        let now = self.now();
        let number = self.state.transaction(id).number;
        let equipment = self.state.equipment(holding);
        let current = equipment.contents.current;
        let holder = equipment.holder;
        if units <= current && (kind == Kind::Storage || holder == number) {
            equipment.contents.remove(units, now);
            self.offer(holding);
            return Ok(());
        }
        let what = self.state.directory.describe(kind, slot);
        if kind == Kind::Storage {
            let cause = format!("{units} cannot leave {what}, which holds {current}");
            return refuse(cause, "check that each way to this block passes an ENTER of as many");
        }
        let held =
            if current == 0 { "is free".to_owned() } else { format!("transaction {holder} holds") };
        let cause = format!("transaction {number} releases {what}, which {held}");
        refuse(cause, "check that each way to this block passes a SEIZE of it")
    }

    fn join(&mut self, id: MessageId, slot: usize, units: u64) -> Moved<()> {
        let now = self.now();
        self.state.queues[slot].contents.add(units, now);
        let queues = &mut self.state.transaction(id).queues;
        let before = queues.capacity();
        let searched = queues.len();
        queues.retain(|&(other, _)| other != slot);
        queues.push((slot, now));
        let added = queues.capacity() - before;
        self.state.effort.spent += searched as u64;
        self.make_room(2 * added)
    }

    fn depart(&mut self, id: MessageId, slot: usize, units: u64) -> Moved<()> {
        let now = self.now();
        let state = &mut *self.state;
        let queue = &mut state.queues[slot];
        let queues = &mut state.traffic.transactions[id as usize].queues;
        let current = queue.contents.current;
        if units > current {
            let what = state.directory.describe(Kind::Queue, slot);
            let cause = format!("{units} cannot depart from {what}, which holds {current}");
            return refuse(cause, "check that each way to this block passes a QUEUE of it");
        }
        queue.contents.remove(units, now);
        state.effort.spent += (queues.len() + queue.tables.len()) as u64;
        // One transaction may depart for another, but then it has no wait to tell.
        let Some(place) = queues.iter().position(|&(other, _)| other == slot) else {
            return Ok(());
        };
        let wait = now - queues.swap_remove(place).1;
        queue.waits.add(wait);
        queue.zeros += if wait == 0.0 { units } else { 0 };
        for &table in &queue.tables {
            if let Some(frequencies) = &mut state.tables[table] {
                frequencies.add(&self.program.tables[frequencies.table], wait, 1);
            }
        }
        Ok(())
    }

    fn tabulate(&mut self, table: &Address, weight: &Term, reading: &mut Reading) -> Moved<()> {
        let slot = self.slot(table, reading)?;
        let weight = self.amount(weight, reading)?;
        let now = self.now();
        let Some(frequencies) = &mut self.state.tables[slot] else {
            return self.undefined(Kind::Table, slot);
        };
        let table = &self.program.tables[frequencies.table];
        let value = match &table.subject {
            Subject::Gaps => frequencies.last_entry.replace(now).map(|last| now - last),
            Subject::Value(term) => Some(self.operand(term, reading)?),
            Subject::Waits(_) => {
                return refuse("a QTABLE fills itself at each DEPART", "remove this TABULATE");
            }
        };
        if let Some((frequencies, value)) = self.state.tables[slot].as_mut().zip(value) {
            if value.abs() > 1e100 || frequencies.all.count() > u64::MAX / 2 {
                let cause = "the table's sums would be too large";
                return refuse(cause, "check its argument and the weight");
            }
            frequencies.add(table, value, weight);
        }
        Ok(())
    }
}
