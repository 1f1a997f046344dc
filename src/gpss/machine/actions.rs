//! What each block does to a transaction that enters it.

use super::chains::{Way, Who};
use super::state::{Moved, Mover, refuse};
use super::values::{Reading, cell};
use crate::engine::MessageId;
use crate::gpss::program::{Action, Address, Cell, Kind, Subject, Term, whole};

/// All the transactions together may have this many values, so that they fit in memory.
const MOST_CELLS: usize = 20_000_000;

fn keep(kept: &mut f64, sign: Option<f64>, value: f64, is_real: bool) -> Moved<()> {
    let value = sign.map_or(value, |sign| *kept + sign * value);
    if value.abs() > if is_real { 1e100 } else { 9e15 } {
        return refuse(
            format!("{value:e} is too large to keep"),
            "check the formula that gives it",
        );
    }
    *kept = value;
    Ok(())
}

impl Mover<'_> {
    /// The pin by which the transaction goes straight on, if it does.
    pub fn arrive(&mut self, block: usize, id: MessageId) -> Moved<Option<usize>> {
        if std::mem::take(&mut self.state.transaction(id).is_handed_over) {
            return Ok(None);
        }
        self.go_in(id, block);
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

    pub fn go_in(&mut self, id: MessageId, block: usize) {
        let own = &mut self.state.blocks[block];
        own.current += 1;
        own.total += 1;
        let transaction = self.state.transaction(id);
        transaction.block = block;
        transaction.way = Way::to(block + 1);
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
                self.terminate(block, id, count)?;
                return Ok(false);
            }
            Action::Advance(interval) => {
                let time = self.interval(block, interval, reading)?;
                if time > 0.0 {
                    self.state.transaction(id).was_delayed = false;
                    self.delay(id, time);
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
            Action::StoreCell { cell, sign, value } => {
                self.store_cell(cell, *sign, value, reading)?
            }
            Action::Take(..) => {
                if let Some((holding, units)) = self.state.traffic.claim.take() {
                    self.take(id, holding, units, false);
                }
            }
            Action::Preempt { facility, diversion, .. } => {
                self.preempt(id, facility, diversion, reading)?
            }
            Action::Availability { of, is_available, diversion } => {
                let holding = (of.kind, self.slot(of, reading)?);
                self.make_available(block, holding, *is_available, diversion.as_ref(), reading)?;
            }
            Action::Split { copies, to, serial } => {
                self.split(id, copies, to, serial.as_ref(), reading)?
            }
            Action::Assemble(count) => return self.assemble(id, count, reading),
            Action::Gather(count) => return self.gather(id, count, reading),
            Action::Match(other) => return self.meet_at(id, other, reading),
            Action::Adopt(family) => {
                self.state.transaction(id).family = self.amount(family, reading)?
            }
            Action::Link { chain, order, bypass } => {
                return self.link(id, chain, order, bypass.as_ref(), reading);
            }
            Action::Unlink(unlink) => self.unlink(id, unlink, reading)?,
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

    pub fn terminate(&mut self, block: usize, id: MessageId, count: u64) -> Moved<()> {
        let transaction = self.state.transaction(id);
        let number = std::mem::take(&mut transaction.number);
        if transaction.preemptions > 0 {
            let cause = format!("transaction {number} ends while it waits to get a facility back");
            return refuse(cause, "RELEASE it first, or give the PREEMPT the operand RE");
        }
        self.state.blocks[block].current -= 1;
        self.context.deliver(id);
        if count > 0 {
            self.state.count = self.state.count.saturating_sub(count);
            self.note_progress();
            if self.state.count <= self.state.count_of_note {
                self.context.ask_for_review();
            }
        }
        Ok(())
    }

    pub fn make_room(&mut self, cells: usize) -> Moved<()> {
        self.state.traffic.cells += cells;
        if self.state.traffic.cells <= MOST_CELLS {
            return Ok(());
        }
        let cause = "the transactions have more parameters and queues than fit in memory";
        refuse(cause, "use fewer, or keep fewer transactions in the model")
    }

    pub fn cell(&mut self, id: MessageId, kind: Kind, slot: usize) -> Moved<&mut f64> {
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

    pub fn store(
        &mut self,
        id: MessageId,
        (kind, slot): (Kind, usize),
        sign: Option<f64>,
        value: f64,
    ) -> Moved<()> {
        let is_real = self.program.dialect.keeps_fractions_in(kind);
        let value = if kind.is_float() { value } else { self.cut_unless(is_real, value) };
        let kept = match kind {
            Kind::Parameter | Kind::FloatParameter => self.cell(id, kind, slot)?,
            _ => &mut self.state.values[kind as usize][slot],
        };
        keep(kept, sign, value, is_real)
    }

    pub fn store_cell(
        &mut self,
        cell: &Cell,
        sign: Option<f64>,
        value: &Term,
        reading: &mut Reading,
    ) -> Moved<()> {
        let value = self.operand(value, reading)?;
        let is_world = self.is_world();
        let (kept, is_real) = self.matrix_cell(cell, reading)?;
        let is_real = is_real || is_world;
        keep(kept, sign, if is_real { value } else { whole(value) }, is_real)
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
