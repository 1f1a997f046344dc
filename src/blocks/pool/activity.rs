//! A block whose messages claim resources, and what each of them needs.

use crate::blocks::draw::Draw;
use crate::blocks::setup::Setup;
use crate::engine::{Context, MessageId, Ticks, ticks};
use crate::model::{self, Block, Discipline, Kind, Limits, Term};

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// It gives each resource back after that one's own time.
    Work,
    /// Its messages go on with their units, and keep them until a release.
    Acquire,
    /// It is one block with its resource. A message that is held up keeps its unit.
    Server,
}

pub struct Activity {
    pub block: usize,
    pub role: Role,
    pub discipline: Discipline,
    pub uses: Vec<Use>,
    /// Its line of new jobs. A line for the interrupted parts of each use follows.
    pub first_line: usize,
    pub waiting: usize,
    pub started: usize,
    /// The jobs that have given up, and have not yet been taken out of the line.
    pub abandoned: usize,
}

pub struct Use {
    /// Its place in the pool.
    pub resource: usize,
    pub quantity: Draw,
    time: Draw,
    /// The instructions in a second, if `time` gives instructions.
    speed: Option<f64>,
    /// A time that reads the state of the run must wait until its work starts. Any other is drawn on
    /// arrival, so that each message gets the same draw whatever the order of service.
    pub is_worked_out_at_the_start: bool,
    /// Its units times their time, since the warm-up.
    pub usage: Ticks,
}

impl Activity {
    /// `resources` are the blocks of the pool's resources, in order.
    pub fn new(index: usize, resources: &[usize], setup: &Setup) -> Self {
        let block = &setup.model.blocks[index];
        let is_fifo =
            |used: &model::Use| setup.model.blocks[used.resource].discipline() == Discipline::Fifo;
        let discipline =
            if block.uses.iter().all(is_fifo) { Discipline::Fifo } else { Discipline::Priority };
        let role = if block.acquires() { Role::Acquire } else { Role::Work };
        let uses = block.uses.iter().map(|used| Use::new(block, used, resources, setup));
        Self::of(index, role, discipline, uses.collect())
    }

    pub fn of_server(index: usize, block: &Block, setup: &Setup) -> Self {
        let only = Use {
            resource: 0,
            quantity: Draw::Constant(1.0),
            time: setup.draw(block, "time"),
            speed: None,
            // The shortest job can be chosen only from times that are known.
            is_worked_out_at_the_start: block.discipline() != Discipline::Shortest
                && block.quantity("time").is_some_and(|(time, _)| time.formula.reads_state()),
            usage: 0.0,
        };
        Self::of(index, Role::Server, block.discipline(), vec![only])
    }

    fn of(block: usize, role: Role, discipline: Discipline, uses: Vec<Use>) -> Self {
        Self { block, role, discipline, uses, first_line: 0, waiting: 0, started: 0, abandoned: 0 }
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
                let speed = if resource.is_set("speed") { resource.number("speed") } else { 1e6 };
                (draw("instructions", count, Kind::Size), Some(speed))
            }
            Term::UntilReleased => (Draw::Constant(0.0), None),
        };
        Self {
            resource: resources.partition_point(|&other| other < used.resource),
            quantity: draw("quantity", &used.quantity, Kind::Count),
            time,
            speed,
            is_worked_out_at_the_start: match &used.time {
                Term::Time(time) | Term::Instructions(time) => time.formula.reads_state(),
                Term::UntilReleased => false,
            },
            usage: 0.0,
        }
    }

    #[inline]
    pub fn work(&mut self, context: &mut Context, message: MessageId) -> Ticks {
        let drawn = self.time.next(context, message);
        self.speed.map_or(drawn, |speed| ticks(drawn / speed))
    }
}
