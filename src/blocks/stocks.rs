//! A level that is used up and refilled, and the blocks that take from it and put into it.

use std::cell::RefCell;
use std::collections::{HashMap, VecDeque};
use std::rc::Rc;

use super::draw::Draw;
use super::rules::{Follower, READY, REJECTED_PIN};
use super::setup::Setup;
use crate::engine::{
    Behaviour, Context, MessageId, Next, Profile, Ticks, rounding, seconds, ticks,
};
use crate::model::{Block, Mechanism};
use crate::results::Cause;

/// A message that waits in a `take`.
struct Claim {
    message: MessageId,
    amount: f64,
    taker: usize,
}

/// The executive keeps the level itself. Claims on one stock are met in the order that they came.
struct Store {
    block: usize,
    capacity: f64,
    rate: f64,
    claims: VecDeque<Claim>,
    /// The claims that wait in each `take`.
    waiting: HashMap<usize, usize>,
    /// The timer at which the first claim can be met.
    alarm: Ticks,
}

impl Store {
    /// A level that is short only by rounding is enough.
    fn has(&self, context: &Context, amount: f64) -> bool {
        let slack = 1e-12 * amount + self.rate.max(0.0) * seconds(rounding(context.now()));
        context.level(self.block) + slack >= amount
    }

    fn add(&self, context: &mut Context, amount: f64) {
        let level = context.level(self.block) + amount;
        context.acting_for(self.block, |stock| stock.set_level(level));
    }

    fn count_waiting(&mut self, context: &mut Context, change: isize) {
        let waiting = self.waiting.entry(context.block()).or_default();
        *waiting = waiting.strict_add_signed(change);
        context.queued(*waiting);
    }

    /// Meets the claims that can be met, and sets a timer for the next.
    fn serve(&mut self, context: &mut Context) {
        while let Some(&Claim { message, amount, taker }) = self.claims.front() {
            if !self.has(context, amount) {
                let due = context.now() + ticks((amount - context.level(self.block)) / self.rate);
                if self.rate > 0.0
                    && due.is_finite()
                    && (context.is_due(self.alarm) || due < self.alarm)
                {
                    self.alarm = context.acting_for(self.block, |stock| stock.at(due, READY));
                }
                return;
            }
            self.claims.pop_front();
            self.add(context, -amount);
            context.acting_for(taker, |context| {
                self.count_waiting(context, -1);
                context.was_kept(message, context.time_here(message));
                context.send(0, message);
            });
        }
    }
}

/// The store of each stock, by its block.
pub struct Stores(HashMap<usize, Rc<RefCell<Store>>>);

impl Stores {
    pub fn of(setup: &Setup) -> Self {
        let blocks = setup.model.blocks.iter().enumerate();
        let store = |(block, stock): (usize, &Block)| {
            let capacity = stock.number("capacity");
            let store = Store {
                block,
                capacity,
                rate: 0.0,
                claims: VecDeque::new(),
                waiting: HashMap::new(),
                alarm: 0.0,
            };
            (block, Rc::new(RefCell::new(store)))
        };
        Self(blocks.filter(|(_, block)| block.mechanism() == Mechanism::Stock).map(store).collect())
    }

    fn named_by(&self, block: &Block) -> Rc<RefCell<Store>> {
        self.0[&block.reference("stock").expect("its element checks that it names a stock")].clone()
    }
}

pub struct Stock {
    store: Rc<RefCell<Store>>,
    initial: f64,
    rate: Option<Follower>,
}

impl Stock {
    pub fn new(index: usize, block: &Block, setup: &Setup, stores: &Stores) -> Self {
        let capacity = block.number("capacity");
        let initial = if block.is_set("initial") || capacity.is_infinite() {
            block.number("initial")
        } else {
            capacity
        };
        Self {
            store: stores.0[&index].clone(),
            initial,
            rate: Follower::of_any(block, "rate", setup),
        }
    }
}

impl Behaviour for Stock {
    fn profile(&self) -> Profile {
        Profile { is_logic: true, ..Profile::default() }
    }

    fn start(&mut self, context: &mut Context) {
        context.set_level(self.initial);
        self.timer(context, READY);
    }

    fn timer(&mut self, context: &mut Context, _: u32) {
        let mut store = self.store.borrow_mut();
        store.rate = self.rate.as_mut().map_or(0.0, |rate| rate.look(context));
        context.move_level(store.rate, store.capacity);
        store.serve(context);
    }
}

pub struct Take {
    block: usize,
    store: Rc<RefCell<Store>>,
    amount: Draw,
    waits: bool,
    /// What a message that was put off has drawn, so that it does not draw again.
    undecided: Option<f64>,
}

impl Take {
    pub fn new(block: &Block, setup: &Setup, stores: &Stores) -> Self {
        Self {
            block: setup.index_of(block),
            store: stores.named_by(block),
            amount: setup.draw(block, "amount"),
            waits: block.choice("when_empty") == "wait",
            undecided: None,
        }
    }
}

impl Behaviour for Take {
    fn profile(&self) -> Profile {
        Profile { queue: self.waits.then_some(f64::INFINITY), withdraws: true, ..Profile::INSTANT }
    }

    fn receive(&mut self, context: &mut Context, _: usize, message: MessageId) -> Next {
        if context.puts_off(false) {
            return Next::Later;
        }
        let amount = self.undecided.take().unwrap_or_else(|| self.amount.next(context, message));
        let mut store = self.store.borrow_mut();
        if amount == 0.0 || (store.claims.is_empty() && store.has(context, amount)) {
            store.add(context, -amount);
            context.waited(0.0);
            return Next::Pass(0);
        }
        if amount > store.capacity * (1.0 + 1e-12) {
            context.reject(REJECTED_PIN, message, &Cause::TooLarge);
        } else if self.waits {
            store.claims.push_back(Claim { message, amount, taker: self.block });
            store.count_waiting(context, 1);
            if store.claims.len() == 1 {
                context.ask_to_look(store.block);
            }
        } else if context.puts_off(true) {
            self.undecided = Some(amount);
            return Next::Later;
        } else {
            context.reject(REJECTED_PIN, message, &Cause::OutOfStock);
        }
        Next::Rest
    }

    fn withdraw(&mut self, context: &mut Context, message: MessageId) {
        let mut store = self.store.borrow_mut();
        if let Some(place) = store.claims.iter().position(|claim| claim.message == message) {
            store.claims.remove(place);
            store.count_waiting(context, -1);
            context.lose(message, &Cause::Cancelled);
            store.serve(context);
        }
    }

    fn held(&self) -> usize {
        self.store.borrow().waiting.get(&self.block).copied().unwrap_or(0)
    }
}

pub struct Put {
    store: Rc<RefCell<Store>>,
    amount: Draw,
}

impl Put {
    pub fn new(block: &Block, setup: &Setup, stores: &Stores) -> Self {
        Self { store: stores.named_by(block), amount: setup.draw(block, "amount") }
    }
}

impl Behaviour for Put {
    fn profile(&self) -> Profile {
        Profile::INSTANT
    }

    /// Those who wait get their share before anything is spilt.
    fn receive(&mut self, context: &mut Context, _: usize, message: MessageId) -> Next {
        let mut left = self.amount.next(context, message);
        let mut store = self.store.borrow_mut();
        while left > 0.0 && !store.claims.is_empty() {
            let part = left.min(store.capacity - context.level(store.block));
            let claims = store.claims.len();
            left -= part;
            store.add(context, part);
            store.serve(context);
            if store.claims.len() == claims {
                break;
            }
        }
        store.add(context, left);
        Next::Pass(0)
    }
}
