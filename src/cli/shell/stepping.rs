//! The commands that go through a run event by event.

use super::{Shell, command, show, usage};
use crate::cli::output::to_stdout;
use crate::cli::status::Fault;
use crate::cli::trace::blocks_called;
use crate::cli::{interrupt, values};
use crate::engine::{Filter, Happening, Seed, Watch};
use crate::model::Model;
use crate::report;
use crate::report::trace::{Lines, clock, state};
use crate::report::units::counted;
use crate::results::Reason;
use crate::run::{Simulation, SingleRun, Study};

pub const COMMANDS: [&str; 5] = ["step", "until", "events", "queues", "restart"];

struct Stepper<'a> {
    model: &'a Model,
    run: SingleRun<'a>,
    is_over: bool,
}

impl Shell<'_> {
    /// Takes lines until the run begins again or its deck changes.
    pub(super) fn step_through(&mut self, first: String) -> Result<(), Fault> {
        let model = self.model()?;
        let edition = self.session.edition;
        let mut stepper = Stepper::new(&model);
        let mut line = Some(first);
        let mut is_latest = true;
        while let Some(text) = line {
            let outcome = match command(&text) {
                Some(("restart", "")) => {
                    stepper = Stepper::new(&model);
                    stepper.tell_time()
                }
                Some((name, arguments)) if COMMANDS.contains(&name) => {
                    is_latest = true;
                    stepper.obey(name, arguments)
                }
                Some(("report", names)) if is_latest => {
                    show(&stepper.run.results(Reason::Interrupted), names)
                }
                _ => {
                    let evaluations = self.session.evaluations;
                    let outcome = self.obey(&text);
                    is_latest &= evaluations == self.session.evaluations;
                    outcome
                }
            };
            self.tell(outcome);
            if self.session.edition != edition {
                return to_stdout("The deck has changed, so the next step begins at time 0.\n");
            }
            line = self.next_line();
        }
        Ok(())
    }
}

impl<'a> Stepper<'a> {
    fn new(model: &'a Model) -> Self {
        let times = 0.0..=f64::INFINITY;
        let all = Filter { blocks: Vec::new(), messages: Vec::new(), times, most: u64::MAX };
        let watch = Watch { trace: Some(all), ..Watch::default() };
        let run = SingleRun::of(Simulation::watched(model, Seed::new(model.run.seed, 0), watch));
        Self { model, run, is_over: false }
    }

    fn obey(&mut self, command: &str, argument: &str) -> Result<(), Fault> {
        match (command, argument) {
            ("events", "") => return to_stdout(&state::events(&self.run.simulation.agenda())),
            ("queues", "") => {
                return to_stdout(&state::queues(&self.run.results(Reason::Interrupted)));
            }
            ("step", _) => {
                let steps = if argument.is_empty() { Ok(1) } else { argument.parse::<u64>() };
                for _ in 0..steps.map_err(|_| usage(command))? {
                    let Some(happenings) = self.step()? else { break };
                    self.tell(&happenings)?;
                }
            }
            ("until", name) if !name.is_empty() => {
                match (blocks_called(name, self.model), values::simulated_time(name)) {
                    (Ok(blocks), _) => self.run_to_block(&blocks)?,
                    (_, Ok(time)) => {
                        // With no event to come, one more step finds why the run has ended.
                        let is_due = |next: f64| next <= time || next.is_infinite();
                        while is_due(self.run.simulation.next_time()) && self.step()?.is_some() {}
                    }
                    (_, Err(cause)) if name.starts_with(|c: char| c.is_ascii_digit()) => {
                        return Err(Fault::bad_input(cause, ""));
                    }
                    (Err(fault), _) => return Err(fault),
                }
            }
            _ => return Err(usage(command)),
        }
        self.tell_time()
    }

    /// What the next event did, unless the run has ended or the user has stopped it.
    fn step(&mut self) -> Result<Option<Vec<Happening>>, Fault> {
        if self.is_over || interrupt::is_requested() {
            return Ok(None);
        }
        let events = self.run.simulation.events();
        while !self.is_over && self.run.simulation.events() == events {
            self.is_over = self.run.step_by(1)?;
        }
        Ok(Some(self.run.simulation.take_happenings()))
    }

    fn run_to_block(&mut self, blocks: &[bool]) -> Result<(), Fault> {
        while let Some(happenings) = self.step()? {
            if happenings.iter().any(|happening| blocks[happening.block]) {
                return self.tell(&happenings);
            }
        }
        Ok(())
    }

    fn tell(&self, happenings: &[Happening]) -> Result<(), Fault> {
        let lines = Lines::new(self.model);
        to_stdout(&happenings.iter().map(|happening| lines.text(happening)).collect::<String>())
    }

    fn tell_time(&self) -> Result<(), Fault> {
        let simulation = &self.run.simulation;
        let events = counted(simulation.events(), "event");
        let mut line = format!("At {} s, after {events}.", clock(simulation.time()));
        if self.is_over {
            let stop = self.run.results(Reason::Interrupted).stop;
            line += &format!(" The run has ended: {}.", stop.detail);
        }
        to_stdout(&report::wrap("", &line))
    }
}
