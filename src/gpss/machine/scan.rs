//! Decides which transaction moves, and whether the next block admits it.

use super::chains::{Wait, Who};
use super::state::{Moved, Mover, Rest, Transaction, refuse};
use super::values::Reading;
use crate::engine::MessageId;
use crate::gpss::program::{Action, Kind};

/// A timer's token is a transaction, the scan, or this plus a GENERATE's edition.
pub const BIRTH: u32 = 1 << 31;
const SCAN: u32 = u32::MAX;

/// Efforts are in steps of a formula. This is that of entering a block.
pub const ENTRY: u64 = 10;
/// After this much at one instant, with no fall in the count, time is taken never to advance.
const MOST_AT_ONCE: u64 = 10_000_000 * ENTRY;

impl<'a> Mover<'a> {
    /// The action of a block, which is to blame for any objection that follows.
    pub fn action(&mut self, block: usize) -> &'a Action {
        self.state.culprit = block;
        &self.program.statements[self.state.blocks[block].statement].action
    }

    pub fn timer(&mut self, block: usize, token: u32) -> Moved<()> {
        let own = &mut self.state.blocks[block];
        let traffic = &mut self.state.traffic;
        match (token, own.unborn) {
            (SCAN, _) => return self.scan(),
            (BIRTH.., Some((priority, _))) if token - BIRTH == own.edition => {
                let turn = traffic.chains.new_turn(priority);
                let unborn = Who::Unborn { block: block as u32, edition: own.edition };
                traffic.chains.make_ready(turn, unborn);
            }
            (BIRTH.., _) => return Ok(()),
            (id, _) => {
                // The timer of a transaction that lost a facility is left to run out.
                let Rest::Until(due) = traffic.transactions[id as usize].rest else {
                    return Ok(());
                };
                if due > self.context.now() {
                    return Ok(());
                }
                self.end_delay(id);
                self.state.wake(id);
            }
        }
        // If nothing else, the clock has changed.
        self.state.traffic.has_changed = true;
        self.call_scan();
        Ok(())
    }

    pub fn call_scan(&mut self) {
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
            if let Some(Wait::Room(holding, _)) = waited {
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
                self.wake_for(holding);
            }
            if self.must_pause()? {
                self.call_scan();
                return Ok(());
            }
        }
    }

    /// Sends a resting transaction on its way, and says whether it could go.
    fn set_off(&mut self, id: MessageId) -> Moved<bool> {
        let transaction = self.state.transaction(id);
        let block = transaction.sent_by.unwrap_or(transaction.block);
        let Some(pin) = self.leave(id)? else { return Ok(false) };
        self.context.acting_for(block, |context| context.send(pin, id));
        Ok(true)
    }

    /// The pin by which a transaction leaves its block. If it is refused, it is set aside.
    pub fn leave(&mut self, id: MessageId) -> Moved<Option<usize>> {
        let &mut Transaction { block, way, turn, newborn, .. } = self.state.transaction(id);
        let reading = &mut Reading::by(Some(id));
        let mut admitted = None;
        for to in way.blocks() {
            if self.admits(to, reading)? {
                admitted = Some(to);
                break;
            }
        }
        let traffic = &mut self.state.traffic;
        let Some(to) = admitted else {
            let wait = match traffic.claim.take().filter(|_| way.count == 1) {
                Some((holding, units)) => Wait::Room(holding, units),
                None => Wait::Change { way, is_personal: reading.is_personal },
            };
            traffic.chains.set_aside(wait, turn, id);
            traffic.last_refusal = Some(wait);
            let transaction = self.state.transaction(id);
            transaction.rest = Rest::Refused(wait);
            transaction.was_delayed = true;
            if newborn.is_some()
                && self.state.blocks[block].births_left != Some(0)
                && !self.is_instant(block)
            {
                let how = "a transaction waits in this GENERATE, which holds back the next only in GPSS V and GPSS/H";
                self.state.turns_on_dialect.get_or_insert((block, how));
            }
            return Ok(None);
        };
        self.go_out(id, to).map(Some)
    }

    /// Takes a transaction out of its block, and gives the pin that leads to the one that admits it.
    pub fn go_out(&mut self, id: MessageId, to: usize) -> Moved<usize> {
        let transaction = self.state.transaction(id);
        transaction.rest = Rest::Nothing;
        let (from, newborn) = (transaction.block, transaction.newborn.take());
        let sent_by = transaction.sent_by.take();
        self.state.traffic.sent -= usize::from(sent_by.is_some());
        let own = &mut self.state.blocks[from];
        own.current -= 1;
        if newborn == Some(own.edition) && own.is_held_back {
            self.plan_birth(from, None)?;
        }
        // No wire leads from where it waited, so the devices count it through the block that sent it.
        if let Some(block) = sent_by {
            self.context.acting_for(block, |context| context.take_from(from, id));
        }
        let block = sent_by.unwrap_or(from);
        if let Ok(pin) = self.program.targets[block].binary_search(&to) {
            return Ok(pin);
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
            Action::Take(from, units) => self.has_room(from, units, reading),
            Action::Preempt { facility, by_priority, .. } => {
                self.may_preempt(facility, *by_priority, reading)
            }
            _ => Ok(true),
        }
    }

    /// The moving transaction has stopped, or has ended.
    pub fn rest(&mut self) {
        if let Some(holding) = self.state.traffic.woken_for.take() {
            self.wake_for(holding);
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
