//! SPLIT, and the blocks in which the transactions that it makes wait for each other.

use super::chains::Way;
use super::state::{Moved, Mover, Rest, Transaction, refuse};
use super::values::Reading;
use crate::engine::MessageId;
use crate::gpss::program::{Address, Term};

/// A block and a family.
type Place = (usize, u64);

impl Mover<'_> {
    pub fn split(
        &mut self,
        id: MessageId,
        copies: &Term,
        to: &Address,
        serial: Option<&Address>,
        reading: &mut Reading,
    ) -> Moved<()> {
        let copies = self.amount(copies, reading)?;
        let serial =
            serial.map(|it| self.slot(it, reading).map(|slot| (it.kind, slot))).transpose()?;
        let &mut Transaction { block, turn, mark, family, .. } = self.state.transaction(id);
        if let Some(serial) = serial {
            self.store(id, serial, Some(1.0), 1.0)?;
        }
        let parameters = self.state.transaction(id).parameters.clone();
        for later in 1..=copies {
            let number = self.new_number();
            let copy = self.create(block, number, turn)?;
            // GPSS World counts only the parent as an entry.
            self.state.blocks[block].total += u64::from(!self.is_world());
            self.state.effort.spent += parameters.len() as u64;
            let new = self.state.transaction(copy);
            let before = new.parameters.capacity();
            new.parameters.clone_from(&parameters);
            (new.mark, new.family) = (mark, family);
            let added = new.parameters.capacity() - before;
            self.make_room(added)?;
            if let Some(serial) = serial {
                self.store(copy, serial, Some(1.0), later as f64)?;
            }
            self.state.transaction(copy).way =
                Way::to(self.slot(to, &mut Reading::by(Some(copy)))?);
            self.state.wake(copy);
        }
        Ok(())
    }

    fn place(&mut self, id: MessageId) -> Place {
        let transaction = self.state.transaction(id);
        (transaction.block, transaction.family)
    }

    fn wait_for_others(&mut self, id: MessageId) {
        let place = self.place(id);
        self.state.traffic.meetings.entry(place).or_default().members.push(id);
        self.state.transaction(id).rest = Rest::Meeting;
    }

    /// Counts an arrival, and says whether it was the last. The first sets how many are wanted.
    fn completes(&mut self, place: Place, count: &Term, reading: &mut Reading) -> Moved<bool> {
        let missing = match self.state.traffic.meetings.get(&place) {
            Some(meeting) => meeting.missing,
            None => self.amount(count, reading)?,
        };
        if missing == 0 {
            return refuse("the count of transactions to wait for comes to 0", "give 1 or more");
        }
        self.state.traffic.meetings.entry(place).or_default().missing = missing - 1;
        Ok(missing == 1)
    }

    fn break_up(&mut self, place: Place) {
        for member in self.state.traffic.meetings.remove(&place).unwrap_or_default().members {
            self.state.wake(member);
        }
    }

    /// The first waits, and the others end here. Like the next two, it says whether this one goes on.
    pub fn assemble(&mut self, id: MessageId, count: &Term, reading: &mut Reading) -> Moved<bool> {
        let place = self.place(id);
        let is_first = !self.state.traffic.meetings.contains_key(&place);
        let is_last = self.completes(place, count, reading)?;
        if !is_first {
            self.terminate(place.0, id, 0)?;
        } else if !is_last {
            self.wait_for_others(id);
        }
        if is_last {
            self.break_up(place);
        }
        Ok(is_first && is_last)
    }

    pub fn gather(&mut self, id: MessageId, count: &Term, reading: &mut Reading) -> Moved<bool> {
        let place = self.place(id);
        let is_last = self.completes(place, count, reading)?;
        self.wait_for_others(id);
        if is_last {
            self.break_up(place);
        }
        Ok(false)
    }

    pub fn meet_at(
        &mut self,
        id: MessageId,
        other: &Address,
        reading: &mut Reading,
    ) -> Moved<bool> {
        let there = (self.slot(other, reading)?, self.place(id).1);
        let partner =
            self.state.traffic.meetings.get(&there).and_then(|it| it.members.first().copied());
        match partner {
            Some(partner) => {
                self.leave_meeting(there, partner);
                self.state.wake(partner);
            }
            None => self.wait_for_others(id),
        }
        Ok(partner.is_some())
    }

    pub fn leave_meeting(&mut self, place: Place, id: MessageId) {
        let Some(meeting) = self.state.traffic.meetings.get_mut(&place) else { return };
        meeting.members.retain(|&member| member != id);
        meeting.missing += 1;
        if meeting.members.is_empty() {
            self.state.traffic.meetings.remove(&place);
        }
    }
}
