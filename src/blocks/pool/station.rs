//! A server in general: with preemption, time slices, failures, schedules, patience, loads or changeovers.

use super::Pool;
use super::activity::Activity;
use super::resource::Resource;
use crate::blocks::rules::{Admission, READY};
use crate::blocks::setup::Setup;
use crate::engine::{Behaviour, Context, MessageId, Next, Profile};
use crate::model::Block;

pub struct Station {
    admission: Admission,
    /// It has one activity and one resource, which are both this block.
    pool: Box<Pool>,
}

impl Station {
    pub fn new(index: usize, block: &Block, setup: &Setup) -> Self {
        let resource = Resource::new(index, block, "servers", setup);
        let activity = Activity::of_server(index, block, setup);
        Self {
            admission: Admission::new(block, setup),
            pool: Box::new(Pool::new(vec![resource], vec![activity], setup.cancels)),
        }
    }

    fn servers(&self) -> &Resource {
        &self.pool.resources[0]
    }

    fn is_free(&self) -> bool {
        self.servers().units.free() > 0.0
    }

    /// Gives the job of a message that is let in, or else the answer to it.
    fn admit(&mut self, context: &mut Context, message: MessageId) -> Result<usize, Next> {
        if self.admission.puts_off(context, message, self.is_free(), self.servers().queued) {
            return Err(Next::Later);
        }
        let has_room = self.admission.has_room(self.is_free(), self.servers().queued);
        let job = self.pool.new_job(context, 0, message);
        // A full queue still lets in a job that can preempt, and loses the one that it displaces.
        let displaces = !has_room && self.pool.would_begin(context, job);
        if let Some(answer) = self.admission.turns_away(context, message, has_room || displaces) {
            self.pool.discard(job);
            return Err(answer);
        }
        self.pool.turns_away_victims = displaces;
        Ok(job)
    }
}

impl Behaviour for Station {
    fn profile(&self) -> Profile {
        self.admission.profile(self.servers().units.most)
    }

    fn start(&mut self, context: &mut Context) {
        self.pool.resources[0].units.refresh(context);
        self.pool.follow_inputs(context, 0);
    }

    fn refuses(&self, context: &Context, _: MessageId) -> bool {
        self.admission
            .refuses(self.is_free() || self.pool.is_boarding(context), self.servers().queued)
    }

    #[inline(never)]
    fn receive(&mut self, context: &mut Context, _: usize, message: MessageId) -> Next {
        if self.pool.is_boarding(context) {
            if self.admission.turns_away(context, message, true).is_none() {
                self.pool.board(context, message);
            }
            return Next::Rest;
        } else if self.admission.takes_all {
            self.pool.take_in(context, 0, message);
            return Next::Rest;
        }
        let job = match self.admit(context, message) {
            Ok(job) => job,
            Err(answer) => return answer,
        };
        self.pool.submit_in_any_way(context, job);
        self.pool.turns_away_victims = false;
        Next::Rest
    }

    #[inline(never)]
    fn timer(&mut self, context: &mut Context, token: u32) {
        if token == READY {
            self.start(context);
        } else {
            self.pool.timer(context, token);
        }
        self.admission.made_room(context);
    }

    fn signal(&mut self, context: &mut Context, pin: usize, level: u32) {
        self.pool.resources[0].units.signal(context, pin, level);
        self.pool.follow_inputs(context, 0);
        self.admission.made_room(context);
    }

    fn sent(&mut self, context: &mut Context) {
        if self.pool.frees_a_unit() {
            self.pool.resources[0].units.taken -= 1.0;
        }
        self.pool.allocate(context, Some(0));
        self.admission.made_room(context);
    }

    fn withdraw(&mut self, context: &mut Context, message: MessageId) {
        self.pool.withdraw(context, 0, message);
        self.admission.made_room(context);
    }

    fn held(&self) -> usize {
        self.servers().uses + self.pool.riders
    }
}
