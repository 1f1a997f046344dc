//! Servers that finish each message that they start, and are always at work.

use std::collections::VecDeque;

use super::{Job, Station, order};
use crate::blocks::line::{Rank, RankedLine};
use crate::blocks::setup::Setup;
use crate::engine::{Behaviour, Context, MessageId, Next, Profile};
use crate::model::Block;

enum Line {
    Fifo(VecDeque<Job>),
    Ranked { jobs: RankedLine<Job>, key: order::Key, tickets: u64 },
}

impl Line {
    fn new(discipline: &str) -> Self {
        match discipline {
            "fifo" => Self::Fifo(VecDeque::new()),
            _ => Self::Ranked {
                jobs: RankedLine::default(),
                key: order::key(discipline),
                tickets: 0,
            },
        }
    }

    #[inline(always)]
    fn push(&mut self, context: &mut Context, job: Job) {
        match self {
            Self::Fifo(jobs) => jobs.push_back(job),
            Self::Ranked { jobs, key, tickets } => {
                *tickets += 1;
                let key = key(job, context.message(job.message).priority, *tickets);
                jobs.push(Rank { key, ticket: *tickets }, job);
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

pub struct Server {
    station: Station,
    line: Line,
    waiting: usize,
    serving: usize,
}

impl Server {
    pub fn new(block: &Block, setup: &Setup) -> Self {
        Self {
            station: Station::new(block, setup),
            line: Line::new(block.choice("discipline")),
            waiting: 0,
            serving: 0,
        }
    }

    fn set_serving(&mut self, context: &mut Context, serving: usize) {
        self.serving = serving;
        context.busy(serving as i64 as f64);
    }

    /// Gives a free server the next message, if one waits.
    #[inline(always)]
    fn serve_next(&mut self, context: &mut Context) -> bool {
        self.station.made_room(context);
        let Some(job) = self.line.pop() else { return false };
        self.waiting -= 1;
        context.dequeued(job.message, self.waiting);
        context.after(job.work, job.message);
        true
    }
}

impl Behaviour for Server {
    fn profile(&self) -> Profile {
        self.station.profile()
    }

    #[inline(always)]
    fn receive(&mut self, context: &mut Context, _: usize, message: MessageId) -> Next {
        let is_free = self.serving + self.station.blocked < self.station.servers;
        let job = match self.station.admit(
            context,
            message,
            is_free || self.waiting < self.station.capacity,
        ) {
            Ok(job) => job,
            Err(answer) => return answer,
        };
        if is_free {
            self.set_serving(context, self.serving + 1);
            context.starts(message);
            context.after(job.work, message);
        } else {
            self.line.push(context, job);
            self.waiting += 1;
            context.queued(self.waiting);
        }
        Next::Rest
    }

    #[inline(always)]
    fn timer(&mut self, context: &mut Context, message: MessageId) {
        if !(self.station.finish(context, message) && self.serve_next(context)) {
            self.set_serving(context, self.serving - 1);
        }
    }

    fn sent(&mut self, context: &mut Context) {
        self.station.unblock(context);
        if self.serve_next(context) {
            self.set_serving(context, self.serving + 1);
        }
    }

    fn held(&self) -> usize {
        self.waiting + self.serving
    }
}
