//! LINK and UNLINK.

use super::chains::Way;
use super::state::{Moved, Mover, Rest};
use super::values::Reading;
use crate::engine::MessageId;
use crate::gpss::program::{Address, Among, Order, Unlink, holds};

impl Mover<'_> {
    /// Says whether the transaction goes on.
    pub fn link(
        &mut self,
        id: MessageId,
        chain: &Address,
        order: &Order,
        bypass: Option<&Address>,
        reading: &mut Reading,
    ) -> Moved<bool> {
        let slot = self.slot(chain, reading)?;
        let was_closed = std::mem::replace(&mut self.state.user_chains[slot].is_closed, true);
        if let Some(bypass) = bypass.filter(|_| !was_closed) {
            self.state.transaction(id).way = Way::to(self.slot(bypass, reading)?);
            return Ok(true);
        }
        let key = match order {
            Order::First => f64::NEG_INFINITY,
            Order::Last => f64::INFINITY,
            Order::Rising(term) => self.operand(term, reading)?,
        };
        let now = self.now();
        let own = &mut self.state.user_chains[slot];
        let place = match order {
            Order::First => 0,
            _ => own.members.partition_point(|&(other, _)| other <= key),
        };
        own.members.insert(place, (key, id));
        own.contents.add(1, now);
        self.state.transaction(id).rest = Rest::Linked(slot);
        Ok(false)
    }

    pub fn unlink(&mut self, id: MessageId, unlink: &Unlink, reading: &mut Reading) -> Moved<()> {
        let (slot, to) = (self.slot(&unlink.chain, reading)?, self.slot(&unlink.to, reading)?);
        let limit =
            unlink.limit.as_ref().map_or(Ok(u64::MAX), |it| self.amount(it, reading))? as usize;
        let own = &mut self.state.user_chains[slot];
        own.is_closed &= !own.members.is_empty();
        let members = own.members.iter().map(|&(_, member)| member);
        let chosen: Vec<_> = match &unlink.among {
            Among::Front => members.take(limit).collect(),
            Among::Back => members.rev().take(limit).collect(),
            Among::Those(test) => {
                let reference = self.operand(&test.sides[1], reading)?;
                let mut chosen = Vec::new();
                for place in 0..self.state.user_chains[slot].members.len() {
                    let (_, member) = self.state.user_chains[slot].members[place];
                    if chosen.len() == limit {
                        break;
                    } else if holds(
                        test.holds_if,
                        self.operand(&test.sides[0], &mut Reading::by(Some(member)))?,
                        reference,
                    ) {
                        chosen.push(member);
                    }
                }
                chosen
            }
        };
        if let Some(otherwise) = unlink.otherwise.as_ref().filter(|_| chosen.is_empty()) {
            self.state.transaction(id).way = Way::to(self.slot(otherwise, reading)?);
        }
        let block = self.state.transaction(id).block;
        for member in chosen {
            self.send_elsewhere(member, block, to);
        }
        Ok(())
    }

    pub fn take_off(&mut self, slot: usize, id: MessageId) {
        let now = self.now();
        let own = &mut self.state.user_chains[slot];
        // Most leave by one of the two ends.
        if own.members.pop_back_if(|(_, member)| *member == id).is_none() {
            let place = own.members.iter().position(|&(_, member)| member == id);
            place.and_then(|place| own.members.remove(place));
        }
        own.contents.remove(1, now);
    }
}
