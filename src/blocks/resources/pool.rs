//! The jobs and the resources that activities tie together.

use super::stock::{Part, State, Stock};
use crate::blocks::line::{Rank, RankedLine};
use crate::engine::{Context, MessageId, Ticks};
use crate::model::Model;

/// An activity.
pub(super) struct Desk {
    pub(super) block: usize,
    pub(super) stocks: Vec<usize>,
    /// For each use, its units times their time so far.
    pub(super) usage: Vec<Ticks>,
    /// Its line of new jobs. A line for the preempted parts of each use follows.
    pub(super) first_line: usize,
    pub(super) waiting: usize,
    pub(super) started: usize,
}

/// A message in an activity.
pub(super) struct Job {
    pub(super) desk: usize,
    pub(super) message: MessageId,
    pub(super) rank: Rank,
    pub(super) priority: f64,
    /// Kept here, since a message that holds units may end before it gives them back.
    pub(super) size: f64,
    pub(super) arrived: Ticks,
    pub(super) parts: Vec<Part>,
}

/// A whole job, or one preempted part of it.
#[derive(Clone, Copy)]
pub(super) struct Claim {
    pub(super) job: usize,
    pub(super) part: Option<usize>,
}

pub struct Pool {
    pub(super) stocks: Vec<Stock>,
    pub(super) desks: Vec<Desk>,
    pub(super) jobs: Vec<Job>,
    pub(super) spare_jobs: Vec<usize>,
    /// The claims in a line want the same resources, so only its first can go next.
    pub(super) lines: Vec<RankedLine<Claim>>,
    /// In order, by the rank of each one's first claim.
    pub(super) occupied_lines: Vec<(Rank, usize)>,
    pub(super) tickets: u64,
    pub(super) round: u64,
}

impl Pool {
    /// Both lists are of blocks, in order.
    pub fn new(model: &Model, resources: &[usize], activities: &[usize]) -> Self {
        let mut lines = Vec::new();
        let desk = |&block: &usize| {
            let uses = &model.blocks[block].uses;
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
                .map(|&index| Stock::new(index, &model.blocks[index], model))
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
            if quantity > stock.most_units {
                let cause = format!(
                    "it asks for {quantity} units of `{}`, which has {}",
                    stock.name, stock.most_units
                );
                context.fail(cause, "ask for fewer, or raise the resource's `units`".to_owned());
            }
            stock.uses += 1;
            context.acting_for(stock.block, |context| {
                context.visit_begins();
                context.offered(if work.is_finite() { quantity * work } else { 0.0 });
            });
            parts.push(Part { stock: number, quantity, work, state: State::New, was_short: false });
        }
        let priority = context.message(message).priority;
        let is_fifo = parts.iter().all(|part| self.stocks[part.stock].is_fifo);
        self.tickets += 1;
        let rank = Rank { key: if is_fifo { 0.0 } else { -priority }, ticket: self.tickets };
        let new = Job {
            desk,
            message,
            rank,
            priority,
            size: context.message(message).size,
            arrived: context.now(),
            parts,
        };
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
        let Job { desk, message, size, arrived, .. } = self.jobs[job];
        let (now, mut finished) = (context.now(), None);
        for index in 0..self.jobs[job].parts.len() {
            let Part { stock, work, state, .. } = self.jobs[job].parts[index];
            match state {
                State::Running { until, rest, .. } if until == now && rest > 0.0 => {
                    self.tickets += 1;
                    self.jobs[job].rank.ticket = self.tickets;
                    self.interrupt(context, job, index);
                }
                State::Running { since, until, .. } if until == now || until.is_infinite() => {
                    self.change(context, job, index, State::Done);
                    context.acting_for(self.stocks[stock].block, |context| {
                        context.visit_ends(size, now - arrived);
                        context.was_kept(
                            message,
                            if work.is_finite() {
                                context.time_beyond(message, work)
                            } else {
                                since - arrived
                            },
                        );
                    });
                    finished = Some(work);
                }
                _ => {}
            }
        }
        if let Some(work) =
            finished.filter(|_| self.jobs[job].parts.iter().all(|part| part.state == State::Done))
        {
            self.spare_jobs.push(job);
            if work.is_finite() {
                self.desks[desk].started -= 1;
                context.busy(self.desks[desk].started as f64);
                context.send(0, message);
            }
        }
        self.allocate(context);
    }

    /// A control input of a resource has changed.
    pub fn signal(&mut self, context: &mut Context, number: usize, pin: usize, level: u32) {
        let (now, stock) = (context.now(), &mut self.stocks[number]);
        stock.availability.signal(context, pin, level);
        let units = stock.availability.units(stock.most_units as usize, now);
        stock.units = if units == usize::MAX { f64::INFINITY } else { units as f64 };
        if !stock.availability.is_working(now) {
            for (job, part) in self.running_on(number, now).collect::<Vec<_>>() {
                self.interrupt(context, job, part);
            }
        }
        self.allocate(context);
    }

    pub(super) fn interrupt(&mut self, context: &mut Context, job: usize, part: usize) {
        if let State::Running { until, rest, .. } = self.jobs[job].parts[part].state {
            self.change(context, job, part, State::Queued { left: until - context.now() + rest });
            self.enqueue(Claim { job, part: Some(part) });
        }
    }

    pub(super) fn change(&mut self, context: &mut Context, job: usize, index: usize, state: State) {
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
        let first = self.lines[line].first().map(|(rank, _)| rank);
        self.lines[line].push(job.rank, claim);
        if first.is_none_or(|first| job.rank < first) {
            self.occupied_lines.retain(|&(_, other)| other != line);
            self.list_if_occupied(line);
        }
    }

    pub(super) fn list_if_occupied(&mut self, line: usize) {
        if let Some((rank, _)) = self.lines[line].first() {
            let place = self.occupied_lines.partition_point(|&other| other < (rank, line));
            self.occupied_lines.insert(place, (rank, line));
        }
    }

    /// The resource of a desk's use.
    pub fn stock_at(&self, desk: usize, part: usize) -> &Stock {
        &self.stocks[self.desks[desk].stocks[part]]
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
