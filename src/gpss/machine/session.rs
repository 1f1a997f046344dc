//! Carries out a deck's control cards, in steps so that its driver can watch the wall clock.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::chains::Wait;
use super::scan::ENTRY;
use super::state::{Moved, Mover};
use super::station::{Shared, Station};
use super::values::{self, Reading};
use crate::deck::{Problem, Span};
use crate::engine::{Executive, Filter, Halt, Happening, Notes, Seed, Watch};
use crate::gpss::program::{Command, Kind, Program, Start, Term, whole};
use crate::model::Model;
use crate::results::{Reason, Results};
use crate::run::{self, MustPause};
use crate::text::thousands::{count, counted};

const ENTRIES_PER_STEP: u64 = 20_000;
/// Block entries without a fall in the count, after which a run is taken to be endless.
const PATIENCE: u64 = 50_000_000;
/// All the reports together may have this many rows, so that they fit in memory.
const MOST_ROWS: usize = 500_000;

/// A DO that turns more often than this is taken to be endless.
const MOST_JUMPS: u64 = 10_000_000;

/// A GPSS deck that is being run. Each report is added to `reports` as the deck asks for it.
pub struct Session<'a> {
    pub(super) model: &'a Model,
    pub(super) seed: Seed,
    pub(super) executive: Executive<Station>,
    pub(super) shared: Shared,
    watch: Watch,
    /// The next step of the program.
    next: usize,
    /// The step after the last that can show in a report.
    end: usize,
    jumps: u64,
    /// Why the last run ended, if it has had no report.
    unreported: Option<String>,
    /// The START that is running.
    start: Option<(Start, Span)>,
    /// What the cards have set since the last CLEAR, by kind and slot.
    pub(super) settings: BTreeMap<(Kind, usize), f64>,
    /// The block entries allowed with no fall in the count. Without it, a run may go on for ever.
    pub patience: Option<u64>,
    pub entries_per_step: u64,
    /// The count, and the entries to blocks that can end the run, at the last look.
    last_count: u64,
    last_entries: u64,
    /// The effort that has been spent since the count last fell.
    fruitless: u64,
    rows: usize,
    pub reports: Vec<Results>,
}

/// An executive at time 0, whose blocks act on `shared`.
fn executive(model: &Model, shared: &Shared, watch: &Watch) -> Executive<Station> {
    let stations = (0..model.blocks.len()).map(|block| Station { block, shared: shared.clone() });
    run::executive(model, stations.collect(), Notes::default(), watch.clone())
}

impl<'a> Session<'a> {
    pub fn new(model: &'a Model, program: Arc<Program>, seed: Seed, trace: Option<Filter>) -> Self {
        let watch = Watch { trace, splits_transit: false };
        let last = program.steps.iter().rposition(|step| {
            matches!(step.command, Command::Start(_) | Command::Jump { .. } | Command::Print)
        });
        let shared = Shared::new(program, seed);
        Self {
            model,
            seed,
            executive: executive(model, &shared, &watch),
            shared,
            watch,
            next: 0,
            end: last.map_or(0, |last| last + 1),
            jumps: 0,
            unreported: None,
            start: None,
            settings: BTreeMap::new(),
            patience: Some(PATIENCE),
            entries_per_step: ENTRIES_PER_STEP,
            last_count: 0,
            last_entries: 0,
            fruitless: 0,
            rows: 0,
            reports: Vec::new(),
        }
    }

    /// Works for a few milliseconds, and says whether the deck is finished.
    pub fn advance(&mut self) -> Result<bool, Problem> {
        if let Some((start, span)) = self.start.clone() {
            return self.run(start, &span).map(|()| false);
        }
        let program = Arc::clone(&self.shared.program);
        let Some(step) = program.steps[..self.end].get(self.next) else {
            // A deck whose every START says NP would otherwise show nothing at all.
            if let Some(detail) = self.unreported.take().filter(|_| self.reports.is_empty()) {
                self.report(detail, &(0..0))?;
            }
            return Ok(true);
        };
        self.next += 1;
        self.obey(&program, &step.command, &step.span)?;
        self.failure().map_or(Ok(false), Err)
    }

    /// Obeys every card, and says whether it could before it had to stop.
    pub fn finish(&mut self, must_stop: MustPause) -> Result<bool, Problem> {
        while !self.advance()? {
            if must_stop() && !self.is_over() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The present value of a formula, with all its fractions.
    pub fn value(&mut self, term: &Term) -> Result<f64, Problem> {
        let value = self.work_out(&(0..0), |it| it.value(term, false, &mut Reading::by(None)))?;
        Ok(value.unwrap_or_default())
    }

    /// The work so far, in block entries.
    pub fn effort(&self) -> u64 {
        self.shared.state.borrow().effort.spent / ENTRY
    }

    /// Whether no card is left to obey.
    pub fn is_over(&self) -> bool {
        self.start.is_none() && self.next >= self.end
    }

    /// What the trace has gathered since the last call. A CLEAR loses what is not taken.
    pub fn take_happenings(&mut self) -> Vec<Happening> {
        self.executive.take_happenings()
    }

    pub fn now(&self) -> f64 {
        values::clock(self.shared.program.dialect, self.executive.context().now())
    }

    /// The share of the present START's count that is done.
    pub fn progress(&self) -> Option<f64> {
        let left = self.shared.state.borrow().count as f64;
        let (start, _) = self.start.as_ref()?;
        Some(1.0 - left / start.count as f64).filter(|&done| done > 0.0)
    }

    /// Ends the deck early, with a report of the run that was under way.
    pub fn cut(&mut self, reason: Reason, detail: &str) {
        self.reports.push(self.results(reason, detail.to_owned()));
    }

    fn act<T>(&mut self, action: impl FnOnce(&mut Mover) -> Moved<T>) -> Option<T> {
        let mut outcome = None;
        self.executive.with_block(0, |_, context| outcome = self.shared.act(context, action));
        outcome
    }

    /// As [`Self::act`], with the card to blame for an objection.
    fn work_out<T>(
        &mut self,
        span: &Span,
        action: impl FnOnce(&mut Mover) -> Moved<T>,
    ) -> Result<Option<T>, Problem> {
        let outcome = self.act(action);
        let failure = self.shared.state.borrow_mut().failure.take();
        failure.map_or(Ok(outcome), |(_, it)| Err(Problem::at(span, it.cause, it.fix)))
    }

    fn obey(&mut self, program: &Program, command: &Command, span: &Span) -> Result<(), Problem> {
        let now = self.now();
        match *command {
            Command::Define(kind, slot, index) => {
                self.shared.state.borrow_mut().define(program, kind, slot, index);
            }
            Command::Set(kind, slot, value) => {
                let is_real = program.dialect.keeps_fractions_in(kind);
                let value = if is_real { value } else { whole(value) };
                self.shared.state.borrow_mut().set(kind, slot, value, now);
                self.settings.insert((kind, slot), value);
            }
            Command::Let(ref cell, ref value) => {
                self.work_out(span, |it| it.store_cell(cell, None, value, &mut Reading::by(None)))?;
            }
            Command::Jump { ref unless, to } => {
                let value = |it: &mut Mover| {
                    unless.as_ref().map_or(Ok(0.0), |term| it.operand(term, &mut Reading::by(None)))
                };
                if self.work_out(span, value)? == Some(0.0) {
                    self.next = to;
                }
                self.jumps += 1;
                if self.jumps > MOST_JUMPS {
                    return Err(Problem::at(
                        span,
                        "this DO does not end",
                        "check its step, and what changes its index",
                    ));
                }
            }
            Command::Print => {
                if let Some(detail) = self.unreported.take() {
                    self.report(detail, span)?;
                }
            }
            Command::Reset => {
                self.shared.state.borrow_mut().reset(now);
                self.executive.restart_statistics();
            }
            Command::Clear(ref spared) => self.clear(|kind, slot| {
                spared.as_ref().is_none_or(|list| list.binary_search(&(kind, slot)).is_ok())
            }),
            Command::Start(start) => {
                self.start = Some((start, span.clone()));
                self.fruitless = 0;
                self.act(|mover| {
                    mover.state.count = start.count;
                    mover.state.count_of_note =
                        start.snap.map_or(0, |snap| start.count.saturating_sub(snap));
                    mover.start()
                });
            }
        }
        Ok(())
    }

    /// The executive begins afresh, with the state that is spared.
    fn clear(&mut self, is_spared: impl Fn(Kind, usize) -> bool) {
        let is_kept = |kind| matches!(kind, Kind::Symbol | Kind::Storage | Kind::Generator);
        self.settings.retain(|&(kind, slot), _| is_kept(kind) || is_spared(kind, slot));
        self.unreported = None;
        self.shared.state.borrow_mut().clear(is_spared);
        self.executive = executive(self.model, &self.shared, &self.watch);
    }

    fn failure(&self) -> Option<Problem> {
        if let Some(listed) = self.seed.listed.iter().find(|listed| listed.is_overdrawn()) {
            let block = self.model.blocks.iter().find(|block| block.name == listed.block)?;
            let cause =
                format!("this block needs more than the {} listed draws", listed.numbers.len());
            return Some(Problem::at(&block.span, cause, "list more of them, or lower the count"));
        }
        let state = self.shared.state.borrow();
        let (block, objection) = state.failure.as_ref()?;
        let statement = &self.shared.program.statements[state.blocks[*block].statement];
        let cause = format!("at time {}, {}", self.now(), objection.cause);
        Some(Problem::at(&statement.span, cause, &objection.fix))
    }

    fn run(&mut self, start: Start, span: &Span) -> Result<(), Problem> {
        let before = self.shared.state.borrow().effort.spent;
        self.shared.state.borrow_mut().effort.pause_at = before + self.entries_per_step * ENTRY;
        // The blocks watch for a clock that stands still, since here that may well be meant.
        let halt = self.executive.advance(self.entries_per_step * ENTRY);
        self.failure().map_or(Ok(()), Err)?;
        let left = self.shared.state.borrow().count;
        let of_note = self.shared.state.borrow().count_of_note;
        if left == 0 {
            let detail = format!("the termination count of {} was reached", count(start.count));
            self.unreported = (!start.is_reported).then(|| detail.clone());
            if start.is_reported {
                self.report(detail, span)?;
            }
            self.start = None;
        } else if let Some(snap) = start.snap.filter(|_| left <= of_note) {
            self.shared.state.borrow_mut().count_of_note = left.saturating_sub(snap);
            let detail = format!("a snap interval ended, with {} still to count", count(left));
            self.report(detail, span)?;
        } else if let Some((reason, detail, fix)) = self.hopelessness(&halt, before) {
            self.cut(reason, &detail);
            let left = format!("{} of its count is left at time {}", count(left), self.now());
            let cause = format!("this run does not end: {left}, and {detail}");
            return Err(Problem::at(span, cause, fix));
        }
        Ok(())
    }

    fn report(&mut self, detail: String, span: &Span) -> Result<(), Problem> {
        let results = self.results(Reason::Terminated, detail);
        self.rows +=
            results.parameters.len() + results.gpss.as_ref().map_or(0, |entities| entities.rows());
        self.reports.push(results);
        if self.rows <= MOST_ROWS {
            return Ok(());
        }
        let cause = format!("the reports have grown to more than {} rows", count(MOST_ROWS as u64));
        Err(Problem::at(span, cause, "ask for fewer with NP, or with a longer snap interval"))
    }

    /// Why going on is useless, if it is. `before` is the effort at the last look.
    fn hopelessness(&mut self, halt: &Halt, before: u64) -> Option<(Reason, String, &'static str)> {
        const MAKE_MORE: &str = "lower the count, or let the GENERATEs make more";
        let state = self.shared.state.borrow();
        let blocks = state.blocks.iter().zip(&self.shared.program.can_end_run);
        let hopeful = || blocks.clone().filter_map(|(block, can)| can.then_some(block));
        if matches!(halt, Halt::Stuck | Halt::Drained) {
            let longest = state.traffic.chains.waits().max_by_key(|&(_, waiting)| waiting);
            let Some((wait, waiting)) = longest else {
                if let Some(slot) = state.blocks.iter().position(|block| block.current > 0) {
                    let name = state.directory.name(Kind::Block, slot);
                    let detail = format!("nothing can move: those in block {name} wait for others");
                    let fix = "check each UNLINK, RETURN and FAVAIL, and the counts of SPLIT and ASSEMBLE";
                    return Some((Reason::Deadlock, detail, fix));
                }
                let detail = "no transaction is left or will come".to_owned();
                return Some((Reason::Drained, detail, MAKE_MORE));
            };
            let directory = &state.directory;
            let what = match wait {
                Wait::Room((kind, slot), _) => format!("for {}", directory.describe(kind, slot)),
                Wait::Change { way, .. } => {
                    format!("to enter block {}", directory.name(Kind::Block, way.first))
                }
            };
            let waiting = counted(waiting as u64, "transaction");
            let detail = format!("nothing can move: {waiting} must wait {what}");
            let fix = "check that all that is seized or entered is given back, and that each TEST can come true";
            return Some((Reason::Deadlock, detail, fix));
        } else if state.traffic.sent == 0
            && !hopeful().any(|block| block.current > 0 || block.unborn.is_some())
        {
            let detail = "no transaction can still reach a TERMINATE that counts".to_owned();
            return Some((Reason::Starved, detail, MAKE_MORE));
        }
        // However long the others work, a timer that only waits for its time will end the run.
        let entries = hopeful().map(|block| block.total).sum();
        let is_timed = hopeful().any(|block| block.delayed > 0 || block.unborn.is_some());
        if state.count != self.last_count {
            self.fruitless = 0;
        } else if entries != self.last_entries || !is_timed {
            self.fruitless += state.effort.spent - before;
        }
        self.last_count = state.count;
        self.last_entries = entries;
        let patience = self.patience.filter(|patience| self.fruitless > patience * ENTRY)?;
        let detail = format!("the count has not fallen in about {} moves", count(patience));
        let fix = "check the way to the TERMINATE that counts; if it is only rare, give a `--time-limit` and the run will go on";
        Some((Reason::Starved, detail, fix))
    }
}
