//! What any block may read: shared variables, levels, and the figures of other blocks.
//!
//! A block that follows a part of the state is asked to look again whenever that changes. It looks
//! once the message that made the change has come to rest, so it never sees one between two blocks.

use super::level::Level;
use super::tasks::Task;
use super::{Context, Failure, Followed, Layout, Ticks, seconds};
use crate::expr::{Aspect, Bounds, Variable};

/// A level that changes so often with no time passing and no message moving will never settle.
const MOST_BRIEF_CHANGES: u32 = 1000;

#[derive(Default)]
pub(super) struct State {
    /// The variables come first, and then the blocks that keep a level.
    pub levels: Vec<Level>,
    level_of: Vec<Option<usize>>,
    readings: Vec<(Aspect, Vec<usize>)>,
    /// The blocks that follow each level, and those that follow the figures of each block.
    of_levels: Vec<Vec<usize>>,
    of_figures: Vec<Vec<usize>>,
    /// By block, the figures that its followers last heard of.
    told: Vec<[f64; 5]>,
    pub tries: Option<usize>,
    /// The messages and the bits of the load whose time a server is working out.
    pub load: Option<(usize, f64)>,
    pub is_starting: bool,
}

impl State {
    pub fn new(layout: &Layout, blocks: usize) -> Self {
        let firsts = layout.variables.iter().copied().chain(layout.levels.iter().map(|_| 0.0));
        let mut state = Self {
            levels: firsts.map(Level::new).collect(),
            readings: layout.readings.clone(),
            tries: layout.tries,
            is_starting: true,
            ..Self::default()
        };
        for (place, &block) in layout.levels.iter().enumerate() {
            state.level_of.resize(blocks, None);
            state.level_of[block] = Some(layout.variables.len() + place);
        }
        state.of_levels.resize(state.levels.len(), Vec::new());
        for &(follower, followed) in &layout.followers {
            match followed {
                Followed::Variable(index) => state.of_levels[index].push(follower),
                Followed::Level(block) => {
                    if let Some(index) = state.level_of(block) {
                        state.of_levels[index].push(follower);
                    }
                }
                Followed::Figures(block) => {
                    state.of_figures.resize(blocks, Vec::new());
                    state.told.resize(blocks, [0.0; 5]);
                    state.of_figures[block].push(follower);
                }
            }
        }
        state
    }

    pub fn level_of(&self, block: usize) -> Option<usize> {
        self.level_of.get(block).copied()?
    }

    pub fn followers_of_level(&self, block: usize) -> &[usize] {
        self.level_of(block).map_or(&[], |index| &self.of_levels[index])
    }

    pub fn are_figures_followed(&self, block: usize) -> bool {
        self.of_figures.get(block).is_some_and(|followers| !followers.is_empty())
    }

    fn levels_in(&self, variable: Variable) -> impl Iterator<Item = &Level> {
        let blocks = match variable {
            Variable::Block(Aspect::Level, index) => &self.readings[index].1[..],
            _ => &[],
        };
        blocks.iter().filter_map(|&block| Some(&self.levels[self.level_of(block)?]))
    }
}

impl Context {
    /// A variable that needs no message, as it will be at `time` if nothing happens until then.
    pub fn read_at(&self, variable: Variable, time: Ticks) -> f64 {
        match variable {
            Variable::Now => seconds(time),
            Variable::Shared(index) => self.state.levels[index].at(time),
            Variable::Block(Aspect::Level, _) => {
                self.state.levels_in(variable).fold(0.0, |sum, it| sum + it.at(time))
            }
            Variable::Block(aspect, index) => {
                let blocks = self.state.readings[index].1.iter();
                blocks.fold(0.0, |sum, &block| sum + self.figures(block)[aspect as usize])
            }
            _ => f64::from(variable == Variable::Items),
        }
    }

    /// The ends between which it will stay from `start` to `end`, if nothing happens.
    pub fn bounds_of(&self, variable: Variable, start: Ticks, end: Ticks) -> Bounds {
        let Variable::Block(Aspect::Level, _) = variable else {
            return Bounds {
                low: self.read_at(variable, start),
                high: self.read_at(variable, end),
            };
        };
        self.state.levels_in(variable).fold(Bounds::exactly(0.0), |sum, level| {
            let [first, last] = [start, end].map(|time| level.at(time));
            Bounds { low: sum.low + first.min(last), high: sum.high + first.max(last) }
        })
    }

    /// Whether it changes by the mere passing of time.
    pub fn is_moving(&self, variable: Variable) -> bool {
        variable == Variable::Now || self.state.levels_in(variable).any(|it| it.is_moving(self.now))
    }

    /// Whether some blocks have not been started yet, so that their state says nothing.
    pub fn is_starting(&self) -> bool {
        self.state.is_starting
    }

    /// The first three are in the order of [`Aspect`]. The others matter to a router.
    fn figures(&self, block: usize) -> [f64; 5] {
        let own = &self.instruments[block];
        let busy = own.busy.level().max(own.in_hand);
        [own.queue.level(), busy, own.storage.level(), own.open_units, own.held_up as f64]
    }

    /// Asks those who follow a block's figures to look, if any of the figures has changed.
    #[cold]
    pub(super) fn tell_followers(&mut self, block: usize) {
        let figures = self.figures(block);
        if std::mem::replace(&mut self.state.told[block], figures) != figures {
            for place in 0..self.state.of_figures[block].len() {
                self.ask_to_look(self.state.of_figures[block][place]);
            }
        }
    }

    /// Gives a block a [`super::LOOK`] timer in this instant, in its turn among the signals.
    pub fn ask_to_look(&mut self, block: usize) {
        if self.signals.ask_to_look(block) {
            self.tasks.add(Task::Look);
        }
    }

    /// Gives this block an [`super::AGAIN`] timer in this instant, once no message is on its way.
    pub fn go_on_soon(&mut self) {
        self.tasks.add(Task::Again(self.block as u32));
    }

    pub fn set_variable(&mut self, index: usize, value: f64) {
        self.change_level(index, value, 0.0);
    }

    /// The level of a block that keeps one.
    pub fn level(&self, block: usize) -> f64 {
        self.state.level_of(block).map_or(0.0, |index| self.state.levels[index].at(self.now))
    }

    /// Sets this block's level, if anything keeps it. The level goes on moving at its rate.
    #[inline]
    pub fn set_level(&mut self, value: f64) {
        if let Some(index) = self.state.level_of(self.block) {
            self.change_level(index, value, self.state.levels[index].rate);
        }
    }

    /// Lets this block's level move by `rate` in a second, from 0 up to `most`.
    pub fn move_level(&mut self, rate: f64, most: f64) {
        if let Some(index) = self.state.level_of(self.block) {
            self.state.levels[index].least = 0.0;
            self.state.levels[index].most = most;
            self.change_level(index, self.level(self.block), rate);
        }
    }

    /// Works something out for a message as if it were a whole load of so many, with so many bits.
    pub fn with_load<T>(
        &mut self,
        items: usize,
        bits: f64,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.state.load = Some((items, bits));
        let result = work(self);
        self.state.load = None;
        result
    }

    fn change_level(&mut self, index: usize, value: f64, rate: f64) {
        if !self.state.levels[index].set(self.now, value, rate) {
            return;
        }
        for place in 0..self.state.of_levels[index].len() {
            self.ask_to_look(self.state.of_levels[index][place]);
        }
        let changes = self.state.levels[index].brief_changes;
        if changes > 0 && changes.is_multiple_of(MOST_BRIEF_CHANGES) {
            self.look_for_a_circle(index);
        }
    }

    #[cold]
    fn look_for_a_circle(&mut self, index: usize) {
        let hand_overs = self.wiring.wires.iter().map(|wire| wire.flow.messages).sum();
        if std::mem::replace(&mut self.state.levels[index].hand_overs, hand_overs) != hand_overs {
            return;
        }
        let State { levels, level_of, .. } = &self.state;
        let is_restless = |&block: &usize| {
            level_of[block].is_some_and(|it| levels[it].brief_changes > MOST_BRIEF_CHANGES / 4)
        };
        self.failure.get_or_insert(Failure {
            block: self.block,
            time: self.now,
            cause: "a circle never settles".to_owned(),
            fix: "give a `monitor` in it an `until` that lies apart from its `condition`, or put something that takes time in it".to_owned(),
            circle: (0..level_of.len()).filter(is_restless).collect(),
        });
        self.check_next();
    }
}
