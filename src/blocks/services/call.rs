//! Keeps a request while it sends attempts for it, until one is answered or it gives up.

use slab::Slab;

use crate::blocks::draw::Draw;
use crate::blocks::rules::{ByMessage, Timer, Timers};
use crate::blocks::setup::Setup;
use crate::engine::{Answer, Behaviour, Context, MessageId, Next, Profile, Ticks, Trial};
use crate::model::Block;
use crate::results::{Cause, Counted};

const REPLY_PIN: usize = 1;
const ERROR_PIN: usize = 2;

const REQUEST_PIN: usize = 1;
const FAILED_PIN: usize = 2;

/// A request makes one try at a time. A try is an attempt and, if that is slow, a hedge beside it.
struct Request {
    message: MessageId,
    attempts: u32,
    retries: u32,
    awaited: [Option<Trial>; 2],
    /// The end of the try or of the backoff, and the time for the hedge.
    end: Option<Timer>,
    hedge: Option<Timer>,
}

#[derive(Clone, Copy, PartialEq)]
enum Step {
    Timeout,
    Hedge,
    Retry,
}

/// A reply at the last instant is in time, so a timeout or a hedge waits for all else at that instant.
struct Due {
    request: usize,
    step: Step,
    is_final: bool,
}

pub struct Call {
    timeout: Draw,
    retries: Draw,
    backoff: Draw,
    hedge: Draw,
    cancels: bool,
    requests: Slab<Request>,
    request_of: ByMessage<usize>,
    timers: Timers<Due>,
}

impl Call {
    pub fn new(block: &Block, setup: &Setup) -> Self {
        Self {
            timeout: setup.draw_or(block, "timeout", f64::INFINITY),
            retries: setup.draw(block, "retries"),
            backoff: setup.draw(block, "backoff"),
            hedge: setup.draw_or(block, "hedge", f64::INFINITY),
            cancels: block.flag("cancel"),
            requests: Slab::new(),
            request_of: ByMessage::new(setup.cancels),
            timers: Timers::default(),
        }
    }

    fn set_timer(&mut self, context: &mut Context, delay: Ticks, due: Due) {
        let request = &mut self.requests[due.request];
        let place = if due.step == Step::Hedge { &mut request.hedge } else { &mut request.end };
        *place = delay.is_finite().then(|| self.timers.set(context, delay, due));
    }

    fn send_attempt(&mut self, context: &mut Context, key: usize, place: usize) {
        let request = &mut self.requests[key];
        request.attempts = request.attempts.saturating_add(1);
        context.set_tries(request.message, request.attempts);
        context.count(Counted::Attempts);
        request.awaited[place] = Some(context.attempt(REQUEST_PIN, request.message, key as u32));
    }

    fn begin_try(&mut self, context: &mut Context, request: usize) {
        self.send_attempt(context, request, 0);
        let message = self.requests[request].message;
        let timeout = self.timeout.next(context, message);
        let hedge = self.hedge.next(context, message);
        self.set_timer(context, timeout, Due { request, step: Step::Timeout, is_final: false });
        if hedge < timeout {
            self.set_timer(context, hedge, Due { request, step: Step::Hedge, is_final: false });
        }
    }

    /// Abandons the attempts that are still out.
    fn end_try(&mut self, context: &mut Context, key: usize, has_failed: bool) {
        let request = &mut self.requests[key];
        for timer in [request.end.take(), request.hedge.take()].into_iter().flatten() {
            self.timers.cancel(timer);
        }
        for trial in std::mem::take(&mut request.awaited).into_iter().flatten() {
            context.abandon(trial, has_failed, self.cancels);
        }
    }

    fn fail_try(&mut self, context: &mut Context, key: usize, cause: &Cause) {
        self.end_try(context, key, true);
        let request = &mut self.requests[key];
        let message = request.message;
        if f64::from(request.retries) < self.retries.next(context, message) {
            request.retries = request.retries.saturating_add(1);
            let backoff = self.backoff.next(context, message);
            self.set_timer(
                context,
                backoff,
                Due { request: key, step: Step::Retry, is_final: true },
            );
        } else {
            context.count(Counted::Failures);
            self.finish(context, key, false);
            context.reject(FAILED_PIN, message, cause);
        }
    }

    fn finish(&mut self, context: &mut Context, key: usize, is_good: bool) -> MessageId {
        let Request { message, attempts, .. } = self.requests.remove(key);
        self.request_of.take(message);
        context.set_tries(message, attempts);
        context.judge(message, Some(context.block()), is_good);
        self.report(context);
        message
    }

    fn report(&self, context: &mut Context) {
        context.busy(self.requests.len() as f64);
        context.in_hand(self.requests.len() as f64);
    }
}

impl Behaviour for Call {
    fn profile(&self) -> Profile {
        Profile { withdraws: true, ..Profile::default() }
    }

    fn receive(&mut self, context: &mut Context, pin: usize, message: MessageId) -> Next {
        match pin {
            REPLY_PIN => context.take_in_answer(message, Answer::Reply),
            ERROR_PIN => context.take_in_answer(message, Answer::Error),
            _ => {
                let new = Request {
                    message,
                    attempts: 0,
                    retries: 0,
                    awaited: [None; 2],
                    end: None,
                    hedge: None,
                };
                let key = self.requests.insert(new);
                self.request_of.set(message, key);
                self.report(context);
                self.begin_try(context, key);
            }
        }
        Next::Rest
    }

    fn timer(&mut self, context: &mut Context, token: u32) {
        let Some(due @ Due { request, step, is_final }) = self.timers.ring(token) else { return };
        if !is_final && context.instant_goes_on() {
            return self.set_timer(
                context,
                context.time_to_next_event(),
                Due { is_final: true, ..due },
            );
        }
        let own = &mut self.requests[request];
        *if step == Step::Hedge { &mut own.hedge } else { &mut own.end } = None;
        match step {
            Step::Timeout => {
                context.count(Counted::Timeouts);
                self.fail_try(context, request, &Cause::TimedOut);
            }
            Step::Hedge => {
                context.count(Counted::Hedges);
                self.send_attempt(context, request, 1);
            }
            Step::Retry => {
                context.count(Counted::Retries);
                self.begin_try(context, request);
            }
        }
    }

    fn ended(&mut self, context: &mut Context, token: u32) {
        let Some((trial, key, answer)) = context.answer(token) else { return };
        let key = key as usize;
        let request = &mut self.requests[key];
        request.awaited = request.awaited.map(|other| other.filter(|&other| other != trial));
        if answer == Answer::Reply {
            self.end_try(context, key, false);
            let message = self.finish(context, key, true);
            context.send(0, message);
            return;
        }
        // Of an attempt that is lost, a caller learns only by its timeout. With none it would wait for ever.
        if answer == Answer::Silence && request.end.is_some() {
            return;
        }
        context.count(Counted::Errors);
        if request.awaited == [None; 2] {
            self.fail_try(context, key, &Cause::AttemptFailed);
        }
    }

    fn withdraw(&mut self, context: &mut Context, message: MessageId) {
        if let Some(key) = self.request_of.get(message) {
            self.end_try(context, key, false);
            self.finish(context, key, false);
            context.lose(message, &Cause::Cancelled);
        }
    }

    fn held(&self) -> usize {
        self.requests.len()
    }
}
