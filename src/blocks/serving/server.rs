//! The fast path for the usual server. `pool::Station` is the general one, and tests hold them equal.

use std::collections::VecDeque;

use crate::blocks::draw::Draw;
use crate::blocks::rules::{Admission, Availability, Rank, RankedLine, Steady};
use crate::blocks::setup::Setup;
use crate::engine::{Behaviour, Context, MessageId, Next, Profile, Ticks};
use crate::model::{Block, Discipline};

#[derive(Clone, Copy)]
struct Job {
    message: MessageId,
    work: Ticks,
}

enum Line {
    Fifo(VecDeque<Job>),
    Ranked { jobs: RankedLine<Job>, discipline: Discipline, tickets: u64 },
}

impl Line {
    #[inline(always)]
    fn push(&mut self, context: &mut Context, job: Job) {
        match self {
            Self::Fifo(jobs) => jobs.push_back(job),
            Self::Ranked { jobs, discipline, tickets } => {
                *tickets += 1;
                let priority = context.message(job.message).priority;
                jobs.push(Rank::under(*discipline, priority, job.work, *tickets), job);
            }
        }
    }

    #[inline(always)]
    fn pop(&mut self) -> Option<Job> {
        match self {
            Self::Fifo(jobs) => jobs.pop_front(),
            Self::Ranked { jobs, .. } => jobs.pop().map(|(_, job)| job),
        }
    }
}

/// Servers that are always on duty, and finish each job that they begin. So no timer is ever
/// cancelled, and a timer's token can be its message.
pub struct Server {
    time: Draw,
    admission: Admission,
    servers: usize,
    line: Line,
    steady: Steady,
    waiting: usize,
    serving: usize,
    /// Servers that have finished, and whose message has not yet been taken.
    sending: usize,
}

impl Server {
    pub fn can_stand_for(block: &Block) -> bool {
        !block.discipline().preempts()
            && block.discipline() != Discipline::Random
            && block.number("speed") == 1.0
            && block.number("batch") == 1.0
            && !block.is_set("changeover")
            && !block.is_set("patience")
            && !block.is_set("slice")
            && !Availability::new(block).is_controlled()
            && !block.quantity("time").is_some_and(|(time, _)| time.formula.reads_state())
    }

    pub fn new(block: &Block, setup: &Setup) -> Self {
        Self {
            time: setup.draw(block, "time"),
            admission: Admission::new(block, setup),
            servers: block.number("servers") as usize,
            line: match block.discipline() {
                Discipline::Fifo => Line::Fifo(VecDeque::new()),
                discipline => Line::Ranked { jobs: RankedLine::default(), discipline, tickets: 0 },
            },
            steady: Steady::default(),
            waiting: 0,
            serving: 0,
            sending: 0,
        }
    }

    #[inline(always)]
    fn is_free(&self) -> bool {
        self.serving + self.sending < self.servers
    }

    /// Gives the work of a message that is let in, or else the answer to it.
    #[inline(never)]
    fn admit(&mut self, context: &mut Context, message: MessageId) -> Result<Ticks, Next> {
        if self.admission.puts_off(context, message, self.is_free(), self.waiting) {
            return Err(Next::Later);
        }
        // A lost message has its time drawn too, so that later ones get the same at any capacity.
        let work = self.time.next(context, message);
        let has_room = self.admission.has_room(self.is_free(), self.waiting);
        self.admission.turns_away(context, message, has_room).map_or(Ok(work), Err)
    }

    fn set_serving(&mut self, context: &mut Context, serving: usize) {
        debug_assert!(serving + self.sending <= self.servers, "too many servers are in use");
        self.serving = serving;
        context.busy(serving as i64 as f64);
        debug_assert!(self.waiting == 0 || !self.is_free(), "a server is idle while a job waits");
    }

    /// Gives a free server the next job, and says whether one waited.
    #[inline(always)]
    fn serve_next(&mut self, context: &mut Context) -> bool {
        self.admission.made_room(context);
        let Some(job) = self.line.pop() else { return false };
        self.waiting -= 1;
        context.dequeued(job.message, self.waiting);
        context.after(self.steady.delay(context.now(), job.work), job.message);
        true
    }
}

impl Behaviour for Server {
    fn profile(&self) -> Profile {
        self.admission.profile(if self.servers < usize::MAX {
            self.servers as f64
        } else {
            f64::INFINITY
        })
    }

    fn refuses(&self, _: &Context, _: MessageId) -> bool {
        self.admission.refuses(self.is_free(), self.waiting)
    }

    #[inline(always)]
    fn receive(&mut self, context: &mut Context, _: usize, message: MessageId) -> Next {
        let is_free = self.is_free();
        let admitted = if self.admission.takes_all {
            Ok(self.time.next(context, message))
        } else {
            self.admit(context, message)
        };
        let work = match admitted {
            Ok(work) => work,
            Err(answer) => return answer,
        };
        context.offered(work);
        if is_free {
            self.set_serving(context, self.serving + 1);
            context.starts(message);
            context.after(self.steady.delay(context.now(), work), message);
        } else {
            self.line.push(context, Job { message, work });
            self.waiting += 1;
            context.enqueued(self.waiting);
        }
        Next::Rest
    }

    #[inline(always)]
    fn timer(&mut self, context: &mut Context, message: MessageId) {
        let is_gone = context.send(0, message);
        if !is_gone {
            self.sending += 1;
        } else if self.serve_next(context) {
            return;
        }
        self.set_serving(context, self.serving - 1);
    }

    fn sent(&mut self, context: &mut Context) {
        self.sending -= 1;
        if self.serve_next(context) {
            self.set_serving(context, self.serving + 1);
        }
    }

    fn held(&self) -> usize {
        self.waiting + self.serving
    }
}
