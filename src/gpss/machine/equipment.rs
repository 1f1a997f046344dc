//! Who gets a facility or a storage, who loses it, and who has it next.

use super::chains::{Holding, Wait, Way};
use super::entities::Holder;
use super::state::{Moved, Mover, Rest, Transaction, refuse};
use super::values::{Reading, clock};
use crate::engine::MessageId;
use crate::gpss::program::{Action, Address, Diversion, Kind, Term};

impl Mover<'_> {
    pub fn has_room(&mut self, from: &Address, units: &Term, reading: &mut Reading) -> Moved<bool> {
        let holding = (from.kind, self.slot(from, reading)?);
        let units = self.amount(units, reading)?;
        self.state.traffic.claim = Some((holding, units));
        let equipment = self.state.equipment(holding);
        let capacity = equipment.capacity;
        if units <= capacity {
            return Ok(units <= equipment.room() && !equipment.is_unavailable);
        }
        let what = self.state.directory.describe(holding.0, holding.1);
        let cause = format!("{units} units are asked of {what}, which has {capacity}");
        refuse(cause, "raise its capacity")
    }

    pub fn may_preempt(
        &mut self,
        facility: &Address,
        by_priority: bool,
        reading: &mut Reading,
    ) -> Moved<bool> {
        let slot = self.slot(facility, reading)?;
        let priority = self.own(reading)?.turn.priority();
        // The older dialects try again at every change, and GPSS World only when the facility is free.
        let claim = ((Kind::Facility, slot), u64::from(by_priority));
        self.state.traffic.claim = self.is_world().then_some(claim);
        let own = &self.state.facilities[slot];
        let holder = self.living(own.holder).map(|it| it.turn.priority());
        let gives_way = if by_priority {
            holder.unwrap_or(own.holder.priority) < priority
        } else {
            !own.holder.has_preempted
        };
        Ok(!own.is_unavailable && (own.room() > 0 || gives_way))
    }

    /// A transaction may end without giving back what it holds.
    fn living(&self, holder: Holder) -> Option<&Transaction> {
        self.state
            .traffic
            .transactions
            .get(holder.id as usize)
            .filter(|it| it.number == holder.number)
    }

    pub fn take(&mut self, id: MessageId, holding: Holding, units: u64, has_preempted: bool) {
        let now = self.now();
        let &mut Transaction { number, turn, .. } = self.state.transaction(id);
        let equipment = self.state.equipment(holding);
        equipment.contents.add(units, now);
        equipment.holder = Holder { number, id, priority: turn.priority(), has_preempted };
    }

    pub fn preempt(
        &mut self,
        id: MessageId,
        facility: &Address,
        diversion: &Diversion,
        reading: &mut Reading,
    ) -> Moved<()> {
        let slot = self.slot(facility, reading)?;
        let &mut Transaction { number, block, .. } = self.state.transaction(id);
        let own = &self.state.facilities[slot];
        if own.room() == 0 && own.holder.number == number {
            let what = self.state.directory.describe(Kind::Facility, slot);
            return refuse(
                format!("transaction {number} preempts {what}, which it holds"),
                "give it back first",
            );
        }
        self.interrupt(block, slot, diversion, reading)?;
        self.take(id, (Kind::Facility, slot), 1, true);
        Ok(())
    }

    pub fn make_available(
        &mut self,
        block: usize,
        holding: Holding,
        is_available: bool,
        diversion: Option<&Diversion>,
        reading: &mut Reading,
    ) -> Moved<()> {
        let was_available =
            !std::mem::replace(&mut self.state.equipment(holding).is_unavailable, !is_available);
        match diversion {
            Some(diversion) if was_available => {
                self.interrupt(block, holding.1, diversion, reading)
            }
            _ => self.offer(holding),
        }
    }

    /// Takes a facility from its holder, if it has one.
    fn interrupt(
        &mut self,
        by: usize,
        slot: usize,
        diversion: &Diversion,
        reading: &mut Reading,
    ) -> Moved<()> {
        let now = self.now();
        let facility = &mut self.state.facilities[slot];
        let holder = facility.holder;
        if facility.room() > 0 {
            return Ok(());
        }
        facility.contents.remove(1, now);
        facility.interrupted.extend((!diversion.is_removed).then_some(holder));
        let Some(&Transaction { rest, .. }) = self.living(holder) else { return Ok(()) };
        let id = holder.id;
        self.state.transaction(id).preemptions += u32::from(!diversion.is_removed);
        let left = match rest {
            Rest::Until(due) => {
                self.end_delay(id);
                let left = (clock(self.program.dialect, due) - now).max(0.0);
                self.state.transaction(id).rest = Rest::Suspended(left);
                left
            }
            Rest::Suspended(left) => left,
            _ => 0.0,
        };
        if let Some(parameter) = &diversion.rest {
            let slot = self.slot(parameter, reading)?;
            self.store(id, (parameter.kind, slot), None, left)?;
        }
        if let Some(to) = &diversion.to {
            let to = self.slot(to, reading)?;
            self.send_elsewhere(id, by, to);
        }
        Ok(())
    }

    /// Frees a transaction from whatever keeps it, to go by a wire of the block `by`.
    pub fn send_elsewhere(&mut self, id: MessageId, by: usize, to: usize) {
        let transaction = self.state.transaction(id);
        transaction.way = Way::to(to);
        let was_sent = transaction.sent_by.replace(by).is_some();
        let &mut Transaction { rest, turn, block, family, .. } = transaction;
        self.state.traffic.sent += usize::from(!was_sent);
        match rest {
            Rest::Nothing => return,
            Rest::Refused(wait) if !self.state.traffic.chains.withdraw(wait, turn, id) => return,
            Rest::Linked(chain) => self.take_off(chain, id),
            Rest::Meeting => self.leave_meeting((block, family), id),
            Rest::Refused(_) | Rest::Suspended(_) | Rest::Until(_) => {}
        }
        self.state.wake(id);
    }

    pub fn give(
        &mut self,
        id: MessageId,
        holding @ (kind, slot): Holding,
        units: u64,
    ) -> Moved<()> {
        let now = self.now();
        let number = self.state.transaction(id).number;
        let equipment = self.state.equipment(holding);
        let current = equipment.contents.current;
        let holder = equipment.holder.number;
        if let Some(place) = equipment.interrupted.iter().rposition(|it| it.number == number) {
            equipment.interrupted.remove(place);
            self.state.transaction(id).preemptions -= 1;
            return Ok(());
        }
        if units <= current && (kind == Kind::Storage || holder == number) {
            equipment.contents.remove(units, now);
            return self.offer(holding);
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

    /// Gives what is free to those that were interrupted, and then to those that wait. GPSS World
    /// gives it at once; in the others, the transaction that is moving may take it first.
    fn offer(&mut self, holding: Holding) -> Moved<()> {
        while let equipment = self.state.equipment(holding)
            && !equipment.is_unavailable
            && let room @ 1.. = equipment.room()
        {
            let chains = &self.state.traffic.chains;
            let first = chains.first_to_fit(holding, 0);
            if first.is_none()
                && let Some(holder) = self.state.equipment(holding).interrupted.pop()
            {
                self.give_back(holding, holder);
            } else if !self.is_world() {
                self.wake_for(holding);
                break;
            } else if let Some((wait, turn, id)) =
                first.or(self.state.traffic.chains.first_to_fit(holding, room))
            {
                self.state.traffic.chains.withdraw(wait, turn, id);
                self.hand_over(id, wait)?;
            } else {
                break;
            }
        }
        Ok(())
    }

    /// Lets the first for whom there is room try again.
    pub fn wake_for(&mut self, holding: Holding) {
        let equipment = self.state.equipment(holding);
        let room = (!equipment.is_unavailable).then(|| equipment.room());
        let chains = &mut self.state.traffic.chains;
        if let Some((wait, ..)) = room.and_then(|room| chains.first_to_fit(holding, room)) {
            chains.wake_first(wait);
        }
    }

    fn give_back(&mut self, holding: Holding, holder: Holder) {
        let now = self.now();
        let facility = self.state.equipment(holding);
        facility.contents.restore(now);
        facility.holder = holder;
        if self.living(holder).is_some() {
            let transaction = self.state.transaction(holder.id);
            transaction.preemptions -= 1;
            if let Rest::Suspended(left) = transaction.rest {
                self.delay(holder.id, left);
            }
        }
    }

    /// Moves a transaction that waited into its SEIZE, ENTER or PREEMPT, while another is moving.
    fn hand_over(&mut self, id: MessageId, wait: Wait) -> Moved<()> {
        let Wait::Room(holding, units) = wait else { return Ok(()) };
        let &mut Transaction { block, sent_by, way, .. } = self.state.transaction(id);
        let pin = self.go_out(id, way.first)?;
        self.go_in(id, way.first);
        let has_preempted = matches!(self.action(way.first), Action::Preempt { .. });
        self.take(id, holding, if has_preempted { 1 } else { units }, has_preempted);
        self.state.transaction(id).is_handed_over = true;
        self.context.acting_for(sent_by.unwrap_or(block), |context| context.send(pin, id));
        self.state.wake(id);
        Ok(())
    }
}
