//! All that changes while a GPSS deck runs.

use std::collections::HashMap;

use super::chains::{Chains, Holding, Turn, Wait, Way, Who};
use super::entities::{Cells, Equipment, Frequencies, Queue, UserChain};
use crate::engine::{Context, MessageId, Seed, Stream, Ticks};
use crate::gpss::program::{Directory, Kind, Program, Subject};
use crate::text::Objection;

#[derive(Debug, Clone, Default)]
pub struct Transaction {
    pub number: u64,
    pub block: usize,
    pub turn: Turn,
    /// Where it goes next.
    pub way: Way,
    pub mark: f64,
    /// Whole and real parameters lie by turns, as far as any is set: P1, PL1, P2 and so on.
    pub parameters: Vec<f64>,
    /// The queues that it is in, and since when.
    pub queues: Vec<(usize, f64)>,
    /// The edition of the GENERATE that it has yet to leave.
    pub newborn: Option<u32>,
    /// The number of the first of those that SPLIT has made from one another.
    pub family: u64,
    pub rest: Rest,
    /// The block that has sent it elsewhere, and by whose wire it therefore leaves.
    pub sent_by: Option<usize>,
    /// The facilities that it has lost and waits to get back.
    pub preemptions: u32,
    /// It has been refused since its last ADVANCE or TRANSFER SIM.
    pub was_delayed: bool,
    /// It has been counted into its next block already, and only its message has yet to follow.
    pub is_handed_over: bool,
}

/// What keeps a transaction where it is.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Rest {
    #[default]
    Nothing,
    Until(Ticks),
    /// It has lost a facility, and has this time left in its ADVANCE.
    Suspended(f64),
    /// What it was last refused for. It may have been woken since.
    Refused(Wait),
    /// It is on the user chain in this slot.
    Linked(usize),
    Meeting,
}

/// Those of one family that wait in an ASSEMBLE, a GATHER or a MATCH.
#[derive(Debug, Default)]
pub struct Meeting {
    pub missing: u64,
    pub members: Vec<MessageId>,
}

#[derive(Debug, Clone, Default)]
pub struct BlockState {
    /// The index of the statement in force.
    pub statement: usize,
    pub current: u64,
    pub total: u64,
    /// The transactions in it that wait for a time.
    pub delayed: u64,
    /// A GENERATE that is redefined ignores the timer of its last edition.
    pub edition: u32,
    /// How many more a GENERATE may make, once it has begun.
    pub births_left: Option<u64>,
    /// The priority of the one that it will make next, and its number if it has one yet.
    pub unborn: Option<(i64, Option<u64>)>,
    /// It plans the next only when the last has left it.
    pub is_held_back: bool,
    /// The sum of its function-modified times, before and after they were cut to whole numbers.
    pub time_meant: f64,
    pub time_kept: f64,
}

/// What tells a long run from an endless one.
#[derive(Debug, Clone, Default)]
pub struct Effort {
    /// The work so far, in steps of a formula.
    pub spent: u64,
    /// The driver is asked for at this much.
    pub pause_at: u64,
    /// The clock, and what had been spent, when it or the count last moved.
    pub clock: Ticks,
    pub at_progress: u64,
    /// The GENERATE that made a transaction last, and what had been spent by then.
    pub last_generate: usize,
    pub at_last_birth: u64,
}

pub struct State {
    pub directory: Directory,
    seed: Seed,
    pub streams: Vec<Stream>,
    /// For each block, the draws that the user lists in place of the generators'.
    pub listed: Vec<Option<Stream>>,
    pub has_drawn: bool,
    /// The four kinds of savevalue, the names of EQU, and the logic switches.
    pub values: [Vec<f64>; 6],
    pub matrices: Vec<Option<Cells>>,
    pub user_chains: Vec<UserChain>,
    pub facilities: Vec<Equipment>,
    pub storages: Vec<Equipment>,
    pub queues: Vec<Queue>,
    pub tables: Vec<Option<Frequencies>>,
    /// The index of the definition in force.
    pub functions: Vec<Option<usize>>,
    pub variables: Vec<Option<usize>>,
    pub booleans: Vec<Option<usize>>,
    pub blocks: Vec<BlockState>,
    pub traffic: Traffic,
    /// The termination count, and the value at which the driver wants to hear of it.
    pub count: u64,
    pub count_of_note: u64,
    pub effort: Effort,
    /// The block whose operands are being read.
    pub culprit: usize,
    pub failure: Option<(usize, Objection)>,
    /// The first block whose result another dialect would change, and how.
    pub turns_on_dialect: Option<(usize, &'static str)>,
}

/// What CLEAR sweeps away.
#[derive(Default)]
pub struct Traffic {
    /// Each transaction is at the index of its message.
    pub transactions: Vec<Transaction>,
    pub made: u64,
    /// The parameters and places in queues that all the transactions have room for.
    pub cells: usize,
    pub chains: Chains,
    /// By block and family.
    pub meetings: HashMap<(usize, u64), Meeting>,
    /// The transactions that have been sent elsewhere, and have not left yet.
    pub sent: usize,
    pub last_refusal: Option<Wait>,
    pub reset_at: f64,
    pub is_scan_due: bool,
    /// Something has moved since those that wait for a change were last tried.
    pub has_changed: bool,
    /// A transaction that stopped only so that the driver could look at the wall clock.
    pub paused: Option<MessageId>,
    /// What the moving transaction was woken for, and so may leave to the next.
    pub woken_for: Option<Holding>,
    /// What the block that has just admitted it will take.
    pub claim: Option<(Holding, u64)>,
}

/// All that is needed to move a transaction.
pub struct Mover<'a> {
    pub program: &'a Program,
    pub state: &'a mut State,
    pub context: &'a mut Context,
}

/// The objection is boxed, so that the usual outcome stays small.
pub type Moved<T> = Result<T, Box<Objection>>;

#[cold]
pub fn refuse<T>(cause: impl Into<String>, fix: impl Into<String>) -> Moved<T> {
    Err(Box::new(Objection::new(cause, fix)))
}

impl State {
    pub fn new(program: &Program, seed: Seed) -> Self {
        let count = |kind| program.directory[kind].len();
        let block = |statement| BlockState { statement, ..BlockState::default() };
        let own_list = |name: &String| Some(seed.stream(name, "")).filter(Stream::is_listed);
        let names = program.directory[Kind::Block].values();
        let mut state = Self {
            directory: program.directory.clone(),
            seed,
            streams: Vec::new(),
            listed: if seed.listed.is_empty() { Vec::new() } else { names.map(own_list).collect() },
            has_drawn: false,
            values: Default::default(),
            matrices: vec![None; count(Kind::Matrix)],
            user_chains: Vec::new(),
            booleans: vec![None; count(Kind::Boolean)],
            turns_on_dialect: None,
            facilities: Vec::new(),
            storages: vec![Equipment::default(); count(Kind::Storage)],
            queues: Vec::new(),
            tables: vec![None; count(Kind::Table)],
            functions: vec![None; count(Kind::Function)],
            variables: vec![None; count(Kind::Variable)],
            blocks: (0..count(Kind::Block)).map(block).collect(),
            traffic: Traffic::default(),
            count: 0,
            count_of_note: 0,
            effort: Effort::default(),
            culprit: 0,
            failure: None,
        };
        state.grow();
        state
    }

    /// Makes the entities that are new in the directory.
    pub fn grow(&mut self) {
        let count = |kind| self.directory[kind].len();
        for kind in Kind::SAVEVALUES.into_iter().chain([Kind::Symbol, Kind::Switch]) {
            self.values[kind as usize].resize(count(kind), 0.0);
        }
        let mut facility = Equipment::default();
        facility.set_capacity(1, self.traffic.reset_at);
        self.facilities.resize(count(Kind::Facility), facility);
        self.queues.resize(count(Kind::Queue), Queue::default());
        self.user_chains.resize(count(Kind::Chain), UserChain::default());
        for slot in self.streams.len()..count(Kind::Generator) {
            self.streams.push(self.stream(slot, ""));
        }
    }

    fn stream(&self, slot: usize, seed: &str) -> Stream {
        let number =
            self.directory[Kind::Generator].get_index(slot).map_or(0, |(&number, _)| number);
        self.seed.stream(&format!("RN{number}"), seed)
    }

    pub fn equipment(&mut self, (kind, slot): Holding) -> &mut Equipment {
        &mut (if kind == Kind::Facility { &mut self.facilities } else { &mut self.storages })[slot]
    }

    pub fn transaction(&mut self, id: MessageId) -> &mut Transaction {
        &mut self.traffic.transactions[id as usize]
    }

    /// Puts a transaction on the current events chain, behind those of its priority.
    pub fn wake(&mut self, id: MessageId) {
        let transaction = &mut self.traffic.transactions[id as usize];
        transaction.rest = Rest::Nothing;
        transaction.turn = self.traffic.chains.new_turn(transaction.turn.priority());
        self.traffic.chains.make_ready(transaction.turn, Who::Transaction(id));
    }

    pub fn set(&mut self, kind: Kind, slot: usize, value: f64, now: f64) {
        match kind {
            Kind::Generator => self.streams[slot] = self.stream(slot, &value.to_string()),
            Kind::Storage => self.storages[slot].set_capacity(value as u64, now),
            Kind::Matrix => self.matrices[slot].iter_mut().for_each(|it| it.values.fill(value)),
            Kind::Switch => self.values[kind as usize][slot] = (value != 0.0).into(),
            _ => self.values[kind as usize][slot] = value,
        }
    }

    pub fn define(&mut self, program: &Program, kind: Kind, slot: usize, index: usize) {
        match kind {
            Kind::Function => self.functions[slot] = Some(index),
            Kind::Variable => self.variables[slot] = Some(index),
            Kind::Boolean => self.booleans[slot] = Some(index),
            Kind::Matrix => {
                let shape = program.matrices[index];
                self.matrices[slot] =
                    Some(Cells { shape, values: vec![0.0; shape.rows * shape.columns] });
            }
            Kind::Table => {
                let old = self.tables[slot].replace(Frequencies::of(index));
                if let Some(Subject::Waits(queue)) =
                    old.map(|old| &program.tables[old.table].subject)
                {
                    self.queues[*queue].tables.retain(|&table| table != slot);
                }
                if let Subject::Waits(queue) = program.tables[index].subject {
                    self.queues[queue].tables.push(slot);
                }
            }
            _ => {
                let block = &mut self.blocks[slot];
                block.statement = index;
                block.edition += 1;
                block.births_left = None;
                block.unborn = None;
            }
        }
    }

    /// Forgets the statistics, and leaves the transactions where they are.
    pub fn reset(&mut self, now: f64) {
        self.traffic.reset_at = now;
        for block in &mut self.blocks {
            block.total = block.current;
            block.time_meant = 0.0;
            block.time_kept = 0.0;
        }
        for equipment in self.facilities.iter_mut().chain(&mut self.storages) {
            equipment.reset(now);
        }
        for queue in &mut self.queues {
            queue.reset(now);
        }
        for chain in &mut self.user_chains {
            chain.contents.reset(now);
        }
        for table in self.tables.iter_mut().flatten() {
            *table = Frequencies { last_entry: table.last_entry, ..Frequencies::of(table.table) };
        }
    }

    /// Keeps only the definitions, the random streams, the ampervariables and what is `spared`.
    pub fn clear(&mut self, is_spared: impl Fn(Kind, usize) -> bool) {
        self.traffic = Traffic::default();
        for block in &mut self.blocks {
            *block = BlockState { statement: block.statement, ..BlockState::default() };
        }
        for equipment in self.facilities.iter_mut().chain(&mut self.storages) {
            let capacity = std::mem::take(equipment).capacity;
            equipment.set_capacity(capacity, 0.0);
        }
        for queue in &mut self.queues {
            queue.tables = std::mem::take(queue).tables;
        }
        for table in self.tables.iter_mut().flatten() {
            *table = Frequencies::of(table.table);
        }
        self.user_chains.fill(UserChain::default());
        for (slot, name) in self.directory[Kind::Matrix].values().enumerate() {
            if !name.starts_with('&') && !is_spared(Kind::Matrix, slot) {
                self.matrices[slot].iter_mut().for_each(|it| it.values.fill(0.0));
            }
        }
        for kind in Kind::SAVEVALUES.into_iter().chain([Kind::Switch]) {
            let values = &mut self.values[kind as usize];
            for slot in (0..values.len()).filter(|&slot| !is_spared(kind, slot)) {
                values[slot] = 0.0;
            }
        }
    }
}
