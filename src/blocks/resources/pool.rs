//! Allocates shared resources.
//!
//! All claims have one order, by priority and then by arrival. A claim gets everything at once
//! or nothing, and keeps what it lacks from the claims behind it. So the first claim always
//! gets its turn: there is no deadlock, and small claims cannot starve a large one.

use super::stock::{Part, State, Stock};
use crate::blocks::line::{Rank, RankedLine};
use crate::engine::{Context, MessageId, Ticks};
use crate::model::Model;

/// An activity.
struct Desk {
    block: usize,
    stocks: Vec<usize>,
    /// For each use, its units times their time so far.
    usage: Vec<Ticks>,
    /// Its line of new jobs. A line for the preempted parts of each use follows.
    first_line: usize,
    waiting: usize,
    started: usize,
}

/// A message in an activity.
struct Job {
    desk: usize,
    message: MessageId,
    rank: Rank,
    priority: f64,
    parts: Vec<Part>,
}

/// A whole job, or one preempted part of it.
#[derive(Clone, Copy)]
struct Claim {
    job: usize,
    part: Option<usize>,
}

pub struct Pool {
    stocks: Vec<Stock>,
    desks: Vec<Desk>,
    jobs: Vec<Job>,
    spare_jobs: Vec<usize>,
    /// The claims in a line want the same resources, so only its first can go next.
    lines: Vec<RankedLine<Claim>>,
    occupied_lines: Vec<usize>,
    tickets: u64,
    round: u64,
}

impl Pool {
    /// Both lists are of blocks, in order.
    pub fn new(model: &Model, resources: &[usize], activities: &[usize]) -> Self {
        let mut lines = Vec::new();
        let desk = |&block: &usize| {
            let uses = model.blocks[block].uses();
            let stocks = uses
                .iter()
                .map(|used| resources.partition_point(|&other| other < used.resource))
                .collect();
            let first_line = lines.len();
            lines.resize_with(first_line + 1 + uses.len(), RankedLine::default);
            Desk { block, stocks, usage: vec![0.0; uses.len()], first_line, waiting: 0, started: 0 }
        };
        Self {
            desks: activities.iter().map(desk).collect(),
            stocks: resources
                .iter()
                .map(|&index| Stock::new(index, &model.blocks[index]))
                .collect(),
            jobs: Vec::new(),
            spare_jobs: Vec::new(),
            lines,
            occupied_lines: Vec::new(),
            tickets: 0,
            round: 0,
        }
    }

    /// `need` gives the quantity and the time of each of the desk's uses.
    pub fn request(
        &mut self,
        context: &mut Context,
        desk: usize,
        message: MessageId,
        mut need: impl FnMut(&mut Context, usize) -> (f64, Ticks),
    ) {
        let job = self.spare_jobs.pop().unwrap_or(self.jobs.len());
        let mut parts =
            self.jobs.get_mut(job).map_or_else(Vec::new, |spare| std::mem::take(&mut spare.parts));
        parts.clear();
        for (index, &number) in self.desks[desk].stocks.iter().enumerate() {
            let ((quantity, work), stock) = (need(context, index), &mut self.stocks[number]);
            if quantity > stock.units {
                let cause = format!(
                    "it asks for {quantity} units of `{}`, which has {}",
                    stock.name, stock.units
                );
                context.fail(cause, "ask for fewer, or raise the resource's `units`".to_owned());
            }
            stock.uses += 1;
            context.acting_for(stock.block, |context| {
                context.visit_begins();
                context.offered(quantity * work);
            });
            parts.push(Part { stock: number, quantity, work, state: State::New, was_short: false });
        }
        let priority = context.message(message).priority;
        let is_fifo = parts.iter().all(|part| self.stocks[part.stock].is_fifo);
        self.tickets += 1;
        let rank = Rank { key: if is_fifo { 0.0 } else { -priority }, ticket: self.tickets };
        let new = Job { desk, message, rank, priority, parts };
        match self.jobs.get_mut(job) {
            Some(spare) => *spare = new,
            None => self.jobs.push(new),
        }
        self.desks[desk].waiting += 1;
        self.enqueue(Claim { job, part: None });
        self.allocate(context);
        for part in 0..self.jobs[job].parts.len() {
            if let Part { state: State::New, work, .. } = self.jobs[job].parts[part] {
                self.change(context, job, part, State::Queued { left: work });
            }
        }
        context.queued(self.desks[desk].waiting);
    }

    /// Ends the parts of a job that are due. A timer from before a preemption finds none.
    pub fn release(&mut self, context: &mut Context, job: usize) {
        let Job { desk, message, .. } = self.jobs[job];
        let mut released = false;
        for index in 0..self.jobs[job].parts.len() {
            let Part { stock, work, state, .. } = self.jobs[job].parts[index];
            if matches!(state, State::Running { until, .. } if until == context.now()) {
                self.change(context, job, index, State::Done);
                let (size, time) = (context.message(message).size, context.time_here(message));
                context.acting_for(self.stocks[stock].block, |context| {
                    context.visit_ends(size, time);
                    context.waited(context.time_beyond(message, work));
                });
                released = true;
            }
        }
        if released && self.jobs[job].parts.iter().all(|part| part.state == State::Done) {
            self.spare_jobs.push(job);
            self.desks[desk].started -= 1;
            context.busy(self.desks[desk].started as f64);
            context.send(0, message);
        }
        self.allocate(context);
    }

    fn change(&mut self, context: &mut Context, job: usize, index: usize, state: State) {
        let Job { desk, parts, .. } = &mut self.jobs[job];
        let part = &mut parts[index];
        if let State::Running { since, .. } = part.state {
            self.desks[*desk].usage[index] += part.quantity * context.measured_since(since);
        }
        self.stocks[part.stock].change(context, (job, index), part, state);
    }

    fn enqueue(&mut self, claim: Claim) {
        let job = &self.jobs[claim.job];
        let line = self.desks[job.desk].first_line + claim.part.map_or(0, |part| 1 + part);
        if self.lines[line].len() == 0 {
            self.occupied_lines.push(line);
        }
        self.lines[line].push(job.rank, claim);
    }

    fn allocate(&mut self, context: &mut Context) {
        while let Some(place) = self.next_to_go(context.now()) {
            let line = &mut self.lines[self.occupied_lines[place]];
            let Some((_, claim)) = line.pop() else { return };
            if line.len() == 0 {
                self.occupied_lines.swap_remove(place);
            }
            self.grant(context, claim);
        }
    }

    /// The place, among the occupied lines, of the first claim that can be met.
    fn next_to_go(&mut self, now: Ticks) -> Option<usize> {
        self.round += 1;
        self.occupied_lines
            .sort_unstable_by_key(|&line| (self.lines[line].first().map(|(rank, _)| rank), line));
        (0..self.occupied_lines.len()).find(|&place| {
            let first = self.lines[self.occupied_lines[place]].first().map(|(_, &claim)| claim);
            first.is_some_and(|claim| self.can_meet(claim, now))
        })
    }

    fn parts_of(&self, claim: Claim) -> std::ops::Range<usize> {
        claim.part.map_or(0..self.jobs[claim.job].parts.len(), |part| part..part + 1)
    }

    /// If it cannot, it bars what it lacks for the rest of the round.
    fn can_meet(&mut self, claim: Claim, now: Ticks) -> bool {
        let mut can_meet = true;
        for index in self.parts_of(claim) {
            let Part { stock: number, quantity, .. } = self.jobs[claim.job].parts[index];
            let stock = &self.stocks[number];
            let weaker = self.preemptible(number, self.jobs[claim.job].priority, now);
            let in_reach = stock.units - stock.in_use
                + weaker.map(|(job, part)| self.jobs[job].parts[part].quantity).sum::<f64>();
            if quantity > 0.0 && (stock.barred_in == self.round || in_reach < quantity) {
                self.jobs[claim.job].parts[index].was_short = true;
                can_meet = false;
            }
        }
        for part in self.jobs[claim.job].parts[self.parts_of(claim)]
            .iter()
            .filter(|part| part.was_short && !can_meet)
        {
            self.stocks[part.stock].barred_in = self.round;
        }
        can_meet
    }

    /// The holders of a stock that `priority` may displace. None that ends now is.
    fn preemptible(
        &self,
        stock: usize,
        priority: f64,
        now: Ticks,
    ) -> impl Iterator<Item = (usize, usize)> {
        self.stocks[stock].holders.iter().copied().filter(move |&(job, part)| {
            let job = &self.jobs[job];
            job.priority < priority
                && matches!(job.parts[part].state, State::Running { until, .. } if until > now)
        })
    }

    fn grant(&mut self, context: &mut Context, claim: Claim) {
        let Job { desk, message, priority, .. } = self.jobs[claim.job];
        let (block, now) = (self.desks[desk].block, context.now());
        for index in self.parts_of(claim) {
            let Part { stock, quantity, work, state, .. } = self.jobs[claim.job].parts[index];
            while self.stocks[stock].units - self.stocks[stock].in_use < quantity
                && let Some((job, part)) = self
                    .preemptible(stock, priority, now)
                    .max_by_key(|&(job, _)| self.jobs[job].rank)
                && let State::Running { until, .. } = self.jobs[job].parts[part].state
            {
                self.change(context, job, part, State::Queued { left: until - now });
                self.enqueue(Claim { job, part: Some(part) });
            }
            let left = if let State::Queued { left } = state { left } else { work };
            let until = context.acting_for(block, |context| context.after(left, claim.job as u32));
            self.change(context, claim.job, index, State::Running { since: now, until });
        }
        if claim.part.is_none() {
            let desk = &mut self.desks[desk];
            (desk.waiting, desk.started) = (desk.waiting - 1, desk.started + 1);
            context.acting_for(block, |context| {
                context.waited(context.time_here(message));
                context.queued(desk.waiting);
                context.busy(desk.started as f64);
            });
        }
    }

    pub fn stock(&self, number: usize) -> &Stock {
        &self.stocks[number]
    }

    pub fn jobs_at(&self, desk: usize) -> usize {
        self.desks[desk].waiting + self.desks[desk].started
    }

    /// For each activity's block, its units of a stock times their time, up to now.
    pub fn usage(&self, stock: usize, context: &Context) -> Vec<(usize, Ticks)> {
        let so_far =
            |desk: &Desk| Some(desk.usage[desk.stocks.iter().position(|&other| other == stock)?]);
        let mut usage: Vec<_> = self.desks.iter().map(so_far).collect();
        for job in &self.jobs {
            for part in job.parts.iter().filter(|part| part.stock == stock) {
                if let (State::Running { since, .. }, Some(total)) =
                    (part.state, &mut usage[job.desk])
                {
                    *total += part.quantity * context.measured_since(since);
                }
            }
        }
        self.desks
            .iter()
            .zip(usage)
            .filter_map(|(desk, total)| Some((desk.block, total?)))
            .collect()
    }
}
