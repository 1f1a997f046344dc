//! What a recorder has played and still keeps, until that is acknowledged.
//!
//! The message itself goes on, and its room stays taken. If it is lost, it comes back to be played
//! again. If only its acknowledgement is lost, a duplicate is played.

use std::collections::{BTreeMap, VecDeque};

use crate::blocks::rules::READY;
use crate::blocks::setup::Setup;
use crate::engine::{Context, Message, MessageId, NewMessage, Ticks, ticks};
use crate::expr::Variable;
use crate::model::Block;
use crate::results::{Cause, Counted};

type Ticket = u32;

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Away(MessageId),
    /// It was lost, and waits for its time to be played again.
    Back(MessageId),
    Received,
    OnTape,
}

#[derive(Clone, Copy)]
struct Kept {
    like: NewMessage,
    place: Place,
    /// When it was played, and in which pass.
    played: Ticks,
    pass: u64,
    is_acknowledged: bool,
}

pub struct Keeping {
    kept: BTreeMap<Ticket, Kept>,
    last_ticket: Ticket,
    /// The attribute in which a message has its ticket, if the input `ack` is wired.
    attribute: Option<usize>,
    delay: Ticks,
    timeout: Ticks,
    /// With no passes and no timeout, what is lost is played again at once.
    has_passes: bool,
    pass: u64,
    is_playing: bool,
    pub may_erase: bool,
    /// These two are in order of time.
    timeouts: VecDeque<(Ticks, Ticket)>,
    erasures: VecDeque<(Ticks, f64)>,
    /// The messages that are due to go on the tape again, oldest first.
    pub again: Vec<MessageId>,
    /// The room that all this takes, and the messages that have come back.
    pub bits: f64,
    pub back: usize,
}

impl Keeping {
    pub fn of(block: &Block, setup: &Setup) -> Option<Box<Self>> {
        block.awaits_acknowledgement().then(|| {
            Box::new(Self {
                kept: BTreeMap::new(),
                last_ticket: 0,
                attribute: block.is_wired("ack").then(|| setup.new_attribute()),
                delay: ticks(block.number("ack_delay")),
                timeout: ticks(block.number("ack_timeout")),
                has_passes: block.is_wired("play") || block.followed("playback_rate").is_some(),
                pass: 0,
                is_playing: false,
                may_erase: !block.is_wired("erase"),
                timeouts: VecDeque::new(),
                erasures: VecDeque::new(),
                again: Vec::new(),
                bits: 0.0,
                back: 0,
            })
        })
    }

    pub fn is_empty(&self) -> bool {
        self.kept.is_empty() && self.erasures.is_empty()
    }

    fn ticket_on(&self, context: &Context, message: MessageId) -> Option<Ticket> {
        Some(context.read(Variable::Attribute(self.attribute?), message) as Ticket)
    }

    /// Gives what is known of a message that was on the tape for a second time, and is no longer.
    pub fn take_off_tape(
        &mut self,
        context: &Context,
        message: MessageId,
    ) -> Option<(Ticket, bool)> {
        let ticket = self.ticket_on(context, message)?;
        self.kept.get(&ticket).filter(|kept| kept.place == Place::OnTape)?;
        Some((ticket, self.kept.remove(&ticket)?.is_acknowledged))
    }

    /// Whether an acknowledgement has come for a message while it waited to be played again.
    pub fn is_acknowledged(&self, context: &Context, message: MessageId) -> bool {
        let kept = self.ticket_on(context, message).and_then(|ticket| self.kept.get(&ticket));
        kept.is_some_and(|kept| kept.place == Place::OnTape && kept.is_acknowledged)
    }

    /// A message keeps its ticket when it is played again, so that a slow acknowledgement still counts.
    pub fn played(&mut self, context: &mut Context, message: MessageId) {
        let (ticket, is_acknowledged) = self.take_off_tape(context, message).unwrap_or_else(|| {
            self.last_ticket = self.last_ticket.checked_add(1).unwrap_or(1);
            (self.last_ticket, false)
        });
        if let Some(attribute) = self.attribute {
            context.set_attribute(message, attribute, ticket.into());
        }
        let Message { size, priority, class, .. } = *context.message(message);
        let like = NewMessage { size, priority, class };
        let place = Place::Away(message);
        self.kept.insert(
            ticket,
            Kept { like, place, played: context.now(), pass: self.pass, is_acknowledged: false },
        );
        self.bits += size;
        context.keep(message, ticket);
        if is_acknowledged {
            self.acknowledge(context, ticket);
        } else if self.timeout.is_finite() {
            self.timeouts.push_back((context.after(self.timeout, READY), ticket));
        }
    }

    /// Takes the acknowledgement of a message, and of all that is in it.
    pub fn take_in(&mut self, context: &mut Context, message: MessageId) {
        let mut tickets = Vec::from_iter(self.ticket_on(context, message));
        context.for_each_inside(message, |context, item| {
            tickets.extend(self.ticket_on(context, item))
        });
        for ticket in tickets {
            self.acknowledge(context, ticket);
        }
    }

    fn acknowledge(&mut self, context: &mut Context, ticket: Ticket) {
        let Some(kept) = self.kept.get_mut(&ticket) else { return };
        kept.is_acknowledged = true;
        match kept.place {
            Place::OnTape => return,
            Place::Away(message) if !context.stop_keeping(message, ticket) => return,
            Place::Back(message) => {
                self.back -= 1;
                if !context.drop_if_duplicate(message) {
                    context.lose(message, &Cause::WronglyAcknowledged);
                }
            }
            Place::Away(_) | Place::Received => {}
        }
        let due = if self.delay > 0.0 { context.after(self.delay, READY) } else { context.now() };
        self.erasures.push_back((due, kept.like.size));
        self.kept.remove(&ticket);
    }

    /// A message has ended its way. With none `back`, it has been received.
    pub fn ended(&mut self, context: &mut Context, ticket: Ticket, back: Option<MessageId>) {
        let Some(kept) = self.kept.get_mut(&ticket) else { return };
        kept.place = back.map_or(Place::Received, Place::Back);
        self.back += usize::from(back.is_some());
        if kept.is_acknowledged || (back.is_none() && self.attribute.is_none()) {
            self.acknowledge(context, ticket);
        } else {
            self.resend_if_overdue(context, ticket);
        }
    }

    fn resend_if_overdue(&mut self, context: &mut Context, ticket: Ticket) {
        let Some(kept) = self.kept.get_mut(&ticket) else { return };
        let is_overdue = kept.pass < self.pass || context.is_due(kept.played + self.timeout);
        let waits_for_nothing = !self.has_passes && self.timeout.is_infinite();
        let message = match kept.place {
            Place::Back(message) if is_overdue || waits_for_nothing => {
                self.back -= 1;
                message
            }
            Place::Received if is_overdue => context.duplicate(kept.like),
            _ => return,
        };
        let own = context.message(message);
        own.size = kept.like.size;
        own.priority = kept.like.priority;
        own.class = kept.like.class;
        self.bits -= kept.like.size;
        kept.place = Place::OnTape;
        match self.attribute {
            Some(attribute) => context.set_attribute(message, attribute, ticket.into()),
            None => drop(self.kept.remove(&ticket)),
        }
        context.count(Counted::Resent);
        self.again.push(message);
    }

    /// Finds what is to be played again, and gives the bits that are erased now, if any are.
    pub fn update(&mut self, context: &mut Context, is_playing: bool) -> Option<f64> {
        if !std::mem::replace(&mut self.is_playing, is_playing) && is_playing {
            self.pass += 1;
            for ticket in Vec::from_iter(self.kept.keys().copied()) {
                self.resend_if_overdue(context, ticket);
            }
        }
        while let Some((_, ticket)) = self.timeouts.pop_front_if(|(due, _)| context.is_due(*due)) {
            self.resend_if_overdue(context, ticket);
        }
        let mut erased = None;
        while let Some((_, bits)) =
            self.erasures.pop_front_if(|(due, _)| self.may_erase && context.is_due(*due))
        {
            *erased.get_or_insert(0.0) += bits;
        }
        self.bits = if self.is_empty() { 0.0 } else { self.bits - erased.unwrap_or(0.0) };
        erased
    }
}
