//! The blocks that share pools: activities, resources, `acquire` and `release`.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use super::{Pool, activity, resource};
use crate::blocks::setup::Setup;
use crate::engine::{Behaviour, Context, MessageId, NewMessage, Next, Profile, Ticks};
use crate::model::{Block, Mechanism, Model, Use};
use crate::results::Counted;

/// A block's pool, and its number among that pool's resources or activities.
#[derive(Clone)]
struct Member {
    pool: Rc<RefCell<Pool>>,
    number: usize,
}

/// By block: each resource, and each activity that uses any.
#[derive(Clone)]
pub struct Pools(Rc<[Option<Member>]>);

impl Pools {
    pub fn of(setup: &Setup) -> Self {
        let model = setup.model;
        let mut members = vec![None; model.blocks.len()];
        for group in groups(model) {
            let is_resource =
                |&block: &usize| model.blocks[block].mechanism() == Mechanism::Resource;
            let (resources, activities): (Vec<_>, Vec<_>) =
                group.into_iter().partition(is_resource);
            let resource =
                |&it: &usize| resource::Resource::new(it, &model.blocks[it], "units", setup);
            let activity = |&it: &usize| activity::Activity::new(it, &resources, setup);
            let pool = Rc::new(RefCell::new(Pool::new(
                resources.iter().map(resource).collect(),
                activities.iter().map(activity).collect(),
                setup.cancels,
            )));
            for (number, &block) in
                resources.iter().enumerate().chain(activities.iter().enumerate())
            {
                members[block] = Some(Member { pool: pool.clone(), number });
            }
        }
        Self(members.into())
    }

    pub fn crew_of(&self, outage: usize) -> Option<Crew> {
        self.0[outage].clone().map(Crew)
    }

    fn member(&self, block: usize) -> Member {
        self.0[block].clone().expect("each resource, and each block that uses one, is in a pool")
    }
}

/// The sets of blocks that uses tie together, each in order.
fn groups(model: &Model) -> Vec<Vec<usize>> {
    let mut links: HashMap<usize, Vec<usize>> = HashMap::new();
    for (index, block) in model.blocks.iter().enumerate() {
        if block.mechanism() == Mechanism::Resource {
            links.entry(index).or_default();
        }
        for resource in block.uses.iter().flat_map(Use::resources) {
            links.entry(index).or_default().push(resource);
            links.entry(resource).or_default().push(index);
        }
    }
    let mut groups = Vec::new();
    for first in 0..model.blocks.len() {
        let mut group = Vec::new();
        let mut pending = vec![first];
        while let Some(block) = pending.pop() {
            if let Some(linked) = links.remove(&block) {
                group.push(block);
                pending.extend(linked);
            }
        }
        if !group.is_empty() {
            group.sort_unstable();
            groups.push(group);
        }
    }
    groups
}

impl Member {
    fn jobs(&self) -> usize {
        let activity = &self.pool.borrow().activities[self.number];
        activity.waiting + activity.started
    }

    fn withdraw(&self, context: &mut Context, message: MessageId) {
        self.pool.borrow_mut().withdraw(context, self.number, message);
    }
}

/// The resource for which the repairs of one outage wait.
pub struct Crew(Member);

impl Crew {
    pub fn order_a_repair(&self, context: &mut Context, time: Ticks) {
        let mut pool = self.0.pool.borrow_mut();
        let job = pool.new_job_like(context, self.0.number, MessageId::MAX, NewMessage::default());
        let part = &mut pool.jobs[job].parts[0];
        part.work = time;
        part.left = time;
        pool.submit(context, job);
    }

    /// Takes one of the pool's timers, and says whether the repair has ended with it.
    pub fn ends_the_repair(&self, context: &mut Context, token: u32) -> bool {
        let before = self.0.jobs();
        self.0.pool.borrow_mut().timer(context, token);
        self.0.jobs() < before
    }
}

/// An activity that uses nothing has no pool, and takes no time.
pub struct Activity(Option<Member>);

impl Activity {
    pub fn new(index: usize, pools: &Pools) -> Self {
        Self(pools.0[index].clone())
    }
}

impl Behaviour for Activity {
    fn profile(&self) -> Profile {
        let plain = if self.0.is_some() { Profile::default() } else { Profile::INSTANT };
        Profile { queue: Some(f64::INFINITY), withdraws: true, ..plain }
    }

    #[inline(never)]
    fn receive(&mut self, context: &mut Context, _: usize, message: MessageId) -> Next {
        let Some(Member { pool, number }) = &self.0 else { return Next::Pass(0) };
        pool.borrow_mut().take_in(context, *number, message);
        Next::Rest
    }

    #[inline(never)]
    fn timer(&mut self, context: &mut Context, token: u32) {
        if let Some(member) = &self.0 {
            member.pool.borrow_mut().timer(context, token);
        }
    }

    fn withdraw(&mut self, context: &mut Context, message: MessageId) {
        if let Some(member) = &self.0 {
            member.withdraw(context, message);
        }
    }

    fn held(&self) -> usize {
        self.0.as_ref().map_or(0, Member::jobs)
    }
}

pub struct Acquire {
    member: Member,
    /// A message that cannot have its units at once leaves by the second pin.
    never_waits: bool,
    /// What a message that was put off has drawn, so that it does not draw again.
    undecided: Option<usize>,
}

impl Acquire {
    pub fn new(index: usize, block: &Block, pools: &Pools) -> Self {
        let never_waits = block.outputs.get(1).is_some_and(|pin| !pin.wires.is_empty())
            && !block.is_set("patience");
        Self { member: pools.member(index), never_waits, undecided: None }
    }
}

impl Behaviour for Acquire {
    fn profile(&self) -> Profile {
        Profile { queue: Some(f64::INFINITY), withdraws: true, ..Profile::INSTANT }
    }

    #[inline(never)]
    fn receive(&mut self, context: &mut Context, _: usize, message: MessageId) -> Next {
        if self.never_waits && context.puts_off(false) {
            return Next::Later;
        }
        let mut pool = self.member.pool.borrow_mut();
        // The message that was put off may have been cancelled since.
        if let Some(stale) = self.undecided.take_if(|job| pool.jobs[*job].message != message) {
            pool.discard(stale);
        }
        let drawn = self.undecided.take();
        let job = drawn.unwrap_or_else(|| pool.new_job(context, self.member.number, message));
        if self.never_waits && !pool.would_begin(context, job) {
            if context.puts_off(true) {
                self.undecided = Some(job);
                return Next::Later;
            }
            pool.discard(job);
            context.count(Counted::FoundBusy);
            return Next::Pass(1);
        }
        if !pool.submit_with_patience(context, job) {
            return Next::Rest;
        }
        context.spent(message, 0.0);
        Next::Pass(0)
    }

    fn timer(&mut self, context: &mut Context, token: u32) {
        self.member.pool.borrow_mut().timer(context, token);
    }

    fn withdraw(&mut self, context: &mut Context, message: MessageId) {
        self.member.withdraw(context, message);
    }

    fn ended(&mut self, context: &mut Context, job: u32) {
        self.member.pool.borrow_mut().release(context, job as usize);
    }

    fn held(&self) -> usize {
        self.member.jobs()
    }
}

/// Gives back, before the message goes on, what it has acquired of some resources or of all.
pub struct Release {
    resources: Box<[usize]>,
    pools: Pools,
}

impl Release {
    pub fn new(block: &Block, pools: &Pools) -> Self {
        Self { resources: block.references("resource").into(), pools: pools.clone() }
    }
}

impl Behaviour for Release {
    fn profile(&self) -> Profile {
        Profile::INSTANT
    }

    #[inline(never)]
    fn receive(&mut self, context: &mut Context, _: usize, message: MessageId) -> Next {
        context.give_back(message, &self.resources, |context, job| {
            self.pools.member(context.block()).pool.borrow_mut().release(context, job as usize);
        });
        Next::Pass(0)
    }
}

pub struct Resource(Member);

impl Resource {
    pub fn new(index: usize, pools: &Pools) -> Self {
        Self(pools.member(index))
    }

    /// Whether claims wait for units that it has, and that others keep.
    pub fn is_contended(&self) -> bool {
        let own = &self.0.pool.borrow().resources[self.0.number];
        own.queued > 0 && own.working > 0.0
    }

    /// For each activity's block, its units times their time, since the warm-up.
    pub fn usage(&self, context: &Context) -> Vec<(usize, Ticks)> {
        self.0.pool.borrow().usage(context, self.0.number)
    }
}

impl Behaviour for Resource {
    fn profile(&self) -> Profile {
        let units = self.0.pool.borrow().resources[self.0.number].units.most;
        Profile {
            units: units.is_finite().then_some(units),
            queue: Some(f64::INFINITY),
            ..Profile::default()
        }
    }

    fn start(&mut self, context: &mut Context) {
        let mut pool = self.0.pool.borrow_mut();
        pool.resources[self.0.number].units.refresh(context);
        pool.report(context, self.0.number);
    }

    fn timer(&mut self, context: &mut Context, _: u32) {
        let mut pool = self.0.pool.borrow_mut();
        pool.resources[self.0.number].units.refresh(context);
        pool.follow_inputs(context, self.0.number);
    }

    fn signal(&mut self, context: &mut Context, pin: usize, level: u32) {
        let mut pool = self.0.pool.borrow_mut();
        pool.resources[self.0.number].units.signal(context, pin, level);
        pool.follow_inputs(context, self.0.number);
    }

    /// These are uses: the messages themselves are in activities.
    fn held(&self) -> usize {
        self.0.pool.borrow().resources[self.0.number].uses
    }
}
