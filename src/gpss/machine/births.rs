//! GENERATE, and the making of transactions.

use super::chains::{Turn, Way};
use super::scan::BIRTH;
use super::state::{Moved, Mover, Transaction, refuse};
use super::values::Reading;
use crate::engine::{MessageId, NewMessage};
use crate::gpss::program::{Action, Kind, Term, whole};

const MOST_TRANSACTIONS: usize = 1_000_000;
/// A GENERATE with no more than this left to make will end, however long that takes.
const FEW_BIRTHS: u64 = 100_000_000;

impl Mover<'_> {
    /// Begins a run: each GENERATE that has not begun plans its first transaction.
    pub fn start(&mut self) -> Moved<()> {
        // The driver says when the run is over.
        self.context.add_source();
        for block in 0..self.state.blocks.len() {
            if let Action::Generate { offset, limit, .. } = self.action(block)
                && self.state.blocks[block].births_left.is_none()
            {
                let limit =
                    limit.as_ref().map(|it| self.amount(it, &mut Reading::by(None))).transpose()?;
                let limit = limit.filter(|&limit| limit > 0 || self.is_world());
                self.state.blocks[block].births_left = Some(limit.unwrap_or(u64::MAX));
                self.plan_birth(block, offset.as_ref())?;
            }
        }
        self.state.traffic.chains.wake_all();
        self.note_progress();
        self.call_scan();
        Ok(())
    }

    pub fn plan_birth(&mut self, block: usize, offset: Option<&Term>) -> Moved<()> {
        let Action::Generate { interval, priority, .. } = self.action(block) else { return Ok(()) };
        let Some(left @ 1..) = self.state.blocks[block].births_left else { return Ok(()) };
        let reading = &mut Reading::by(None);
        let delay = match offset {
            Some(offset) => self.operand(offset, reading).and_then(|time| self.checked(time))?,
            None => self.interval(block, interval, reading)?,
        };
        let priority = whole(self.operand(priority, reading)?) as i64;
        let number = (!self.is_whole()).then(|| self.new_number());
        // With no interval and no limit, nothing else would keep GPSS World's GENERATE in check.
        let is_endless = interval.mean.constant() == Some(0.0) && left > FEW_BIRTHS;
        let is_held_back = !self.is_world() || is_endless;
        let own = &mut self.state.blocks[block];
        own.is_held_back = is_held_back;
        own.births_left = Some(left - 1);
        own.unborn = Some((priority, number));
        let token = BIRTH + own.edition;
        if delay == 0.0 {
            return self.timer(block, token);
        }
        self.set_timer(block, delay, token);
        Ok(())
    }

    pub fn new_number(&mut self) -> u64 {
        self.state.traffic.made += 1;
        self.state.traffic.made
    }

    pub fn give_birth(&mut self, block: usize, turn: Turn) -> Moved<MessageId> {
        self.state.culprit = block;
        let planned = self.state.blocks[block].unborn.take().and_then(|(_, number)| number);
        let number = planned.unwrap_or_else(|| self.new_number());
        let id = self.create(block, number, turn)?;
        let own = &mut self.state.blocks[block];
        own.total += 1;
        let (edition, is_held_back) = (own.edition, own.is_held_back);
        if own.births_left.is_some_and(|left| left <= FEW_BIRTHS) {
            self.note_progress();
        }
        self.state.transaction(id).newborn = Some(edition);
        self.state.effort.last_generate = block;
        self.state.effort.at_last_birth = self.state.effort.spent;
        if !is_held_back {
            self.plan_birth(block, None)?;
        }
        Ok(id)
    }

    /// A new transaction in this block, whose way leads to the next.
    pub fn create(&mut self, block: usize, number: u64, turn: Turn) -> Moved<MessageId> {
        let message = NewMessage { priority: turn.priority() as f64, ..NewMessage::default() };
        let id = self.context.acting_for(block, |context| context.create(message));
        let mark = self.now();
        self.state.blocks[block].current += 1;
        let traffic = &mut self.state.traffic;
        traffic.has_changed = true;
        let count = traffic.transactions.len().max(id as usize + 1);
        traffic.transactions.resize_with(count, Transaction::default);
        // The lists of the last transaction in this place keep their memory.
        let new = &mut traffic.transactions[id as usize];
        let Transaction { mut parameters, mut queues, .. } = std::mem::take(new);
        parameters.clear();
        queues.clear();
        let way = Way::to(block + 1);
        *new = Transaction {
            number,
            family: number,
            block,
            turn,
            mark,
            way,
            parameters,
            queues,
            ..Transaction::default()
        };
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

    pub fn is_instant(&mut self, block: usize) -> bool {
        matches!(self.action(block), Action::Generate { interval, .. } if interval.mean.constant() == Some(0.0))
    }
}
