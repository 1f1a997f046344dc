//! A block whose messages claim resources, and what each of them needs.

use crate::blocks::draw::Draw;
use crate::blocks::rules::{Lottery, REJECTED_PIN};
use crate::blocks::setup::Setup;
use crate::engine::{Context, MessageId, Ticks, ticks};
use crate::expr::{Formula, Variable};
use crate::model::{self, Block, Discipline, Kind, Limits, Mechanism, Term};

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// It gives each resource back after that one's own time.
    Work,
    /// Its messages go on with their units, and keep them until a release.
    Acquire,
    /// It is one block with its resource. A message that is held up keeps its unit.
    Server,
    /// It is an outage, and its jobs have no message.
    Repair,
}

pub struct Activity {
    pub block: usize,
    pub role: Role,
    pub discipline: Discipline,
    pub uses: Vec<Use>,
    pub lottery: Option<Box<Lottery>>,
    pub patience: Option<Draw>,
    /// The output for a message that gives up.
    pub way_out: usize,
    /// The most messages that one job serves, and whether its time depends on them.
    pub load: usize,
    pub reads_the_load: bool,
    /// The resource of its jobs, if they can take the fast path. The pool fills this in.
    pub plain: Option<usize>,
    /// Its line of new jobs.
    pub first_line: usize,
    pub waiting: usize,
    pub started: usize,
    /// The jobs that have given up, and have not yet been taken out of the line.
    pub abandoned: usize,
}

pub struct Use {
    /// The places in the pool of the resources of which any one will do.
    pub resources: Vec<usize>,
    /// The units of the largest of them, and the first of their lines for parts that were interrupted.
    /// The pool fills these in.
    pub most: f64,
    pub first_line: usize,
    pub quantity: Draw,
    time: Draw,
    /// The instructions in a second, if `time` gives instructions.
    speed: Option<f64>,
    /// Its work goes at the pace of its resource.
    pub is_paced: bool,
    /// A time that reads the state of the run must wait until its work starts. Any other is drawn on
    /// arrival, so that each message gets the same draw whatever the order of service.
    pub is_worked_out_at_the_start: bool,
    /// Its units of each of those resources times their time, since the warm-up.
    pub usage: Vec<Ticks>,
}

impl Activity {
    /// `resources` are the blocks of the pool's resources, in order.
    pub fn new(index: usize, resources: &[usize], setup: &Setup) -> Self {
        let block = &setup.model.blocks[index];
        let is_fifo =
            |resource: usize| setup.model.blocks[resource].discipline() == Discipline::Fifo;
        let discipline = if block.uses.iter().flat_map(model::Use::resources).all(is_fifo) {
            Discipline::Fifo
        } else {
            Discipline::Priority
        };
        let role = match block.mechanism() {
            Mechanism::Outage => Role::Repair,
            _ if block.acquires() => Role::Acquire,
            _ => Role::Work,
        };
        let uses = block.uses.iter().map(|used| Use::new(block, used, resources, setup));
        Self::of(index, role, discipline, uses.collect(), setup)
    }

    pub fn of_server(index: usize, block: &Block, setup: &Setup) -> Self {
        let only = Use {
            resources: vec![0],
            most: 0.0,
            first_line: 0,
            quantity: Draw::Constant(1.0),
            time: setup.draw(block, "time"),
            speed: None,
            is_paced: block.number("speed") != 1.0,
            // The shortest job can be chosen only from times that are known.
            is_worked_out_at_the_start: !block.discipline().ranks_by_work()
                && (block.number("batch") > 1.0
                    || block.quantity("time").is_some_and(|(time, _)| time.formula.reads_state())),
            usage: vec![0.0],
        };
        Self::of(index, Role::Server, block.discipline(), vec![only], setup)
    }

    /// Tells the instruments of its block, which must be the running one.
    #[inline(always)]
    pub fn report(&self, context: &mut Context) {
        if matches!(self.role, Role::Work | Role::Acquire) {
            context.requeued(self.waiting);
            context.busy(self.started as i64 as f64);
            context.in_hand(self.started as i64 as f64);
        }
    }

    fn of(index: usize, role: Role, discipline: Discipline, uses: Vec<Use>, setup: &Setup) -> Self {
        let block = &setup.model.blocks[index];
        let is_random = discipline == Discipline::Random;
        let is_of_the_load =
            |part: &Formula| matches!(part, Formula::Variable(Variable::Items | Variable::Size));
        Self {
            block: index,
            role,
            discipline,
            uses,
            lottery: is_random.then(|| Box::new(Lottery::new(setup.stream(block, "discipline")))),
            patience: setup.draw_if_set(block, "patience"),
            way_out: block
                .outputs
                .iter()
                .rposition(|pin| pin.optional && !pin.wires.is_empty())
                .unwrap_or(REJECTED_PIN),
            load: (block.number("batch") as usize).max(1),
            reads_the_load: block
                .quantity("time")
                .is_some_and(|(time, _)| time.formula.contains(is_of_the_load)),
            plain: None,
            first_line: 0,
            waiting: 0,
            started: 0,
            abandoned: 0,
        }
    }
}

impl Use {
    fn new(block: &Block, used: &model::Use, resources: &[usize], setup: &Setup) -> Self {
        let resource = &setup.model.blocks[used.resource];
        let draw = |what, scalar, kind| {
            setup.draw_from(
                block,
                &format!("{what} of {}", resource.name),
                scalar,
                Limits::of(kind),
            )
        };
        let (time, speed) = match &used.time {
            Term::Time(time) => (draw("time", time, Kind::Time), None),
            Term::Instructions(count) => {
                let speed =
                    resource.quantity("speed").map_or(1e6, |(it, _)| it.constant().unwrap_or(1.0));
                (draw("instructions", count, Kind::Size), Some(speed))
            }
            Term::UntilReleased => (Draw::Constant(0.0), None),
        };
        Self {
            resources: used
                .resources()
                .map(|own| resources.partition_point(|&other| other < own))
                .collect(),
            most: 0.0,
            first_line: 0,
            is_paced: speed.is_some() && resource.followed("speed").is_some(),
            quantity: draw("quantity", &used.quantity, Kind::Count),
            time,
            speed,
            is_worked_out_at_the_start: match &used.time {
                Term::Time(time) | Term::Instructions(time) => time.formula.reads_state(),
                Term::UntilReleased => false,
            },
            usage: vec![0.0; 1 + used.others.len()],
        }
    }

    #[inline]
    pub fn work(&mut self, context: &mut Context, message: MessageId) -> Ticks {
        let drawn = self.time.next(context, message);
        self.speed.map_or(drawn, |speed| ticks(drawn / speed))
    }
}
