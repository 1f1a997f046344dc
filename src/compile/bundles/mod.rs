//! Settles which sources make bundles, and how large.
//!
//! A source with a number makes them unless that is an error. `auto` leaves a source single, and says why,
//! wherever bundles cannot go or would change the answer.

mod fitness;
mod span;
mod way;

use std::collections::HashSet;

use indexmap::IndexMap;

use crate::deck::Problems;
use crate::model::{
    Block, Bundle, Bundling, Largest, Mechanism, Model, Pace, Role, Setting, sampled,
};
use way::{Obstacle, Way};

/// Smaller bundles save too little.
const FEWEST_PACKETS: f64 = 4.0;

/// A batch of so many packets may go on as an ordinary one, to blocks that can take no bundles.
const PACKETS_OF_A_LARGE_FRAME: f64 = 100.0;

/// With less variability than this, packets hardly wait for each other.
const TELLING_VARIABILITY: f64 = 0.1;

/// A source that is asked to make bundles.
struct Candidate<'a> {
    index: usize,
    block: &'a Block,
    asked: Bundle,
    pace: Option<Pace>,
    way: Result<Way, Obstacle>,
}

fn asked_of(source: &Block, of_the_run: Option<Bundle>) -> Option<Bundle> {
    let asked = match source.setting("bundle") {
        Setting::Choice(_) => Some(Bundle::Auto),
        Setting::Quantity(_) => Some(Bundle::Packets(source.number("bundle"))),
        _ => of_the_run,
    };
    let makes_any = source.mechanism() == Mechanism::Source
        && source.role == Role::Plain
        && source.number("count") > 0.0;
    asked.filter(|&asked| makes_any && asked != Bundle::Packets(1.0))
}

/// `of_the_run` is the `bundle` of each source that has none of its own.
pub fn plan(model: &Model, of_the_run: Option<Bundle>, problems: &mut Problems) -> Bundling {
    let mut candidates = candidates(model, of_the_run);
    count_streams(model, &mut candidates);
    let mut bundling = Bundling::default();
    let mut chosen = Vec::new();
    for candidate in &candidates {
        let Candidate { index, block, asked, .. } = *candidate;
        let place = |obstacle: usize| model.blocks[obstacle].span.clone();
        match (candidate.objection(model, &candidates), asked) {
            (None, _) => chosen.push(candidate),
            (Some((obstacle, reason)), Bundle::Auto) => {
                // A slow source would have stayed single in any case.
                if candidate.pace.is_none_or(|pace| is_worth_it(model, block, pace)) {
                    let cause =
                        format!("`{}` sends its messages singly, because {reason}", block.name);
                    let fix = "the run is then exact but may be slow; `bundle = 1` on that source says that this is meant";
                    problems.warn(&place(obstacle), cause, fix);
                }
                bundling.single.insert(index, reason);
            }
            (Some((obstacle, reason)), Bundle::Packets(_)) => {
                let cause = format!("`{}` cannot send bundles, because {reason}", block.name);
                let fix = "give that source `bundle = 1`, or use `bundle = \"auto\"`, which bundles only what it can";
                problems.error(&place(obstacle), cause, fix);
            }
        }
    }
    let paced = |it: &&Candidate<'_>| it.pace.filter(|_| it.asked == Bundle::Auto);
    let mut automatic: Vec<_> =
        chosen.iter().filter_map(|it| Some((it.block, paced(it)?))).collect();
    // Slow sources stay single, and leave their share of the bundles to the others.
    automatic.retain(|&(block, pace)| is_worth_it(model, block, pace));
    let span = span::of(model, &automatic).unwrap_or(0.0);
    for candidate in chosen {
        let largest = match (candidate.asked, candidate.pace) {
            (Bundle::Packets(packets), _) => Largest { packets, span: f64::INFINITY },
            (Bundle::Auto, Some(pace)) if pace.fastest * span >= FEWEST_PACKETS => {
                Largest { packets: f64::INFINITY, span }
            }
            _ => {
                bundling.single.insert(candidate.index, "it makes few enough messages".to_owned());
                continue;
            }
        };
        bundling.sources.insert(candidate.index, largest);
        for (&block, traffic) in candidate.way.iter().flatten() {
            let all = bundling.traffic.entry(block).or_insert(*traffic);
            all.streams = all.streams.max(traffic.streams);
            all.variability = all.variability.max(traffic.variability);
        }
    }
    bundling
}

fn is_worth_it(model: &Model, source: &Block, pace: Pace) -> bool {
    span::of(model, &[(source, pace)]).is_some_and(|span| pace.fastest * span >= FEWEST_PACKETS)
}

/// Follows each source's way. Where a block cannot take its frames, and those are large, they go singly.
fn candidates(model: &Model, of_the_run: Option<Bundle>) -> Vec<Candidate<'_>> {
    let mut singly = HashSet::new();
    loop {
        let known = singly.len();
        let mut all = Vec::new();
        for (index, block) in model.blocks.iter().enumerate() {
            let Some(asked) = asked_of(block, of_the_run) else { continue };
            let pace = block.pace();
            let size = pace.map_or(1.0, |pace| pace.size);
            let way = way::follow(model, index, size, &singly);
            let is_large = |&&framer: &&usize| {
                let framer = &model.blocks[framer];
                framer.number("count").min(framer.number("room") / size) >= PACKETS_OF_A_LARGE_FRAME
            };
            singly.extend(
                way.as_ref().err().and_then(|obstacle| obstacle.framers.iter().find(is_large)),
            );
            all.push(Candidate { index, block, asked, pace, way });
        }
        if singly.len() == known {
            return all;
        }
    }
}

/// Each source that can reach a block is a stream there, be it bundled or not.
fn count_streams(model: &Model, candidates: &mut [Candidate]) {
    if candidates.is_empty() {
        return;
    }
    let mut streams: IndexMap<usize, f64> = IndexMap::new();
    for origin in
        (0..model.blocks.len()).filter(|&it| model.blocks[it].mechanism().makes_messages())
    {
        for block in model.reached_from(origin) {
            *streams.entry(block).or_default() += 1.0;
        }
    }
    for (block, traffic) in candidates.iter_mut().flat_map(|it| &mut it.way).flatten() {
        traffic.streams = traffic.streams.max(streams[block]);
    }
}

impl Candidate<'_> {
    /// The block that keeps it from making bundles, and a sentence that says how.
    fn objection(&self, model: &Model, all: &[Self]) -> Option<(usize, String)> {
        let said = |block: usize, reason: &str| {
            let name = if block == self.index {
                "it".to_owned()
            } else {
                format!("`{}`", model.blocks[block].name)
            };
            (block, format!("{name} {reason}"))
        };
        let way = match &self.way {
            Ok(way) => way,
            Err(obstacle) => return Some(said(obstacle.block, obstacle.reason)),
        };
        let blocks = way.iter().map(|(&index, traffic)| (index, &model.blocks[index], traffic));
        let blocks = blocks.filter(|(_, block, _)| block.role == Role::Plain);
        for (index, block, _) in
            blocks.clone().filter(|(_, block, _)| block.mechanism() == Mechanism::Batch)
        {
            let paces =
                all.iter().filter(|it| it.way.as_ref().is_ok_and(|way| way.contains_key(&index)));
            if let Some(reason) =
                mixing_in(block, &paces.filter_map(|it| it.pace).collect::<Vec<_>>())
            {
                return Some(said(index, reason));
            }
        }
        let Some(pace) = self.pace else {
            return (self.asked == Bundle::Auto)
                .then(|| said(self.index, "has a rate with no known bound"));
        };
        let waits_for_a_shift = blocks.clone().any(|(_, block, _)| {
            block.is_wired("play")
                || (block.is_wired("open") && block.choice("when_closed") == "hold")
        });
        let mut queues =
            blocks.filter(|(_, block, _)| self.asked == Bundle::Auto && takes_time(block));
        queues.find_map(|(index, block, traffic)| {
            let is_a_store = block.mechanism() == Mechanism::Recorder;
            let places = block.number("capacity") / if is_a_store { pace.size } else { 1.0 };
            if traffic.is_tight(places) {
                Some(said(index, "has so few places that each packet counts"))
            } else if traffic.variability >= TELLING_VARIABILITY && !waits_for_a_shift {
                Some(said(index, "has a queue in which packets wait for each other by chance"))
            } else {
                None
            }
        })
    }
}

fn takes_time(block: &Block) -> bool {
    let is_instant = match block.quantity("time") {
        Some((time, _)) => sampled(&time.formula, 1.0).mean() == 0.0,
        None => {
            block.mechanism() == Mechanism::Mux
                && block.is_zero("delay")
                && block.number("rate").is_infinite()
        }
    };
    block.mechanism().has_units() && !is_instant
}

/// Bundles fill frames each by itself. That is wrong if their packets would have been packed in turn, and would
/// then have filled them differently.
fn mixing_in(batch: &Block, paces: &[Pace]) -> Option<&'static str> {
    /// What is done to packets on their way may make them slower to fill a frame.
    const MARGIN: f64 = 4.0;
    let [first, _, ..] = paces else { return None };
    let room = batch.number("room");
    let time_to_fill =
        |pace: &Pace| batch.number("count").min(room / pace.size).max(1.0) / pace.slowest;
    let fastest = paces.iter().map(|pace| pace.fastest).fold(0.0, f64::max);
    // A trickle beside a flood adds too few frames to matter.
    let mut telling = paces.iter().filter(|pace| pace.fastest > 1e-4 * fastest);
    if room.is_finite()
        && !batch.flag("spanning")
        && telling.clone().any(|pace| pace.size != first.size)
    {
        Some("packs whole messages of several sizes")
    } else if telling.clone().count() > 1
        && telling.any(|pace| MARGIN * time_to_fill(pace) > batch.number("timeout"))
    {
        Some("may time out while several sources fill it")
    } else {
        None
    }
}
