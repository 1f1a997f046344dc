//! States how coarse a run's bundles were, and checks their error by running again with coarser ones.

use super::{MustPause, Simulation};
use crate::blocks::Device;
use crate::engine::{Seed, Watch};
use crate::model::Model;
use crate::results::bundles::Errors;
use crate::results::{BlockResult, Bundles, Results, Topic, Warning};

/// With whole factors, the ends of the coarser bundles would fall on those of the run's own.
const COARSER: [f64; 2] = [2.3, 3.7];

/// The user is warned of a larger error than this.
const TELLING_ERROR: f64 = 0.01;

impl Simulation<'_> {
    /// Its bundles, as yet unchecked.
    pub(super) fn bundles(&self) -> Option<Bundles> {
        let Model { bundling, blocks, .. } = self.model;
        let of_source = |&index: &usize| {
            let Device::Source(source) = &self.executive.mechanisms()[index] else { return None };
            Some((blocks[index].name.clone(), source.coarseness()?))
        };
        bundling.is_asked_for().then(|| Bundles {
            sources: bundling.sources.keys().filter_map(of_source).collect(),
            single: bundling
                .single
                .iter()
                .map(|(&it, why)| (blocks[it].name.clone(), why.clone()))
                .collect(),
            error: None,
            runs: Default::default(),
        })
    }
}

/// Runs to the same time with coarser bundles. There are none if the model has no bundles, if the
/// work must pause, or if one of them fails.
pub fn coarser_runs(
    model: &Model,
    seed: Seed,
    time: f64,
    must_pause: MustPause,
) -> Option<Vec<Results>> {
    let run = |factor| {
        let mut model = model.clone();
        model.bundling.coarsen(factor);
        // A run that a THRUOT has stopped, or a fault, has no end of its own.
        let is_endless = model.endless_block().is_some();
        if time < model.run.duration
            && (is_endless || model.run.duration.is_finite())
            && model.run.deliveries.is_none()
        {
            model.run.duration = time.max(f64::MIN_POSITIVE);
            model.run.drain = false;
        }
        let results =
            Simulation::terminating(&model, seed, Watch::NOTHING).finish(must_pause).ok()?;
        (!results.stop.reason.is_cut()).then_some(results)
    };
    if model.bundling.sources.is_empty() { None } else { COARSER.into_iter().map(run).collect() }
}

/// Checks the bundles of a run that has ended, if it has any.
pub fn check(model: &Model, seed: Seed, results: &mut Results, must_pause: MustPause) {
    if !results.stop.reason.is_cut()
        && let Some(coarser) = coarser_runs(model, seed, results.stop.time, must_pause)
    {
        compare(results, coarser);
    }
}

pub fn compare(results: &mut Results, coarser: Vec<Results>) {
    let Some(mut bundles) = results.bundles.take() else { return };
    bundles.runs = [results.clone()].into_iter().chain(coarser).collect();
    let errors = errors_of(&bundles, results);
    let parts = [
        ("mean transit times", errors.transit_share),
        ("peaks", errors.peak),
        ("volumes", errors.volume),
    ];
    let telling = parts.iter().filter(|(_, share)| *share > TELLING_ERROR);
    let telling: Vec<_> = telling
        .map(|(what, share)| format!("{what} by up to {:.0}%", (100.0 * share).ceil()))
        .collect();
    if !telling.is_empty() {
        let is_of_any_bundle = bundles.unseen_wait() > errors.transit / 2.0
            || bundles.unseen_loss() > errors.volume / 2.0;
        let remedy = if is_of_any_bundle {
            "Single packets matter here, and smaller bundles would hide that too. To see them, run a shorter time with `bundle = 1`."
        } else {
            "If that matters, give `bundle` a smaller number of packets."
        };
        let contested = bundles
            .blocks()
            .find(|(_, it)| it.unseen.contested > TELLING_ERROR / 10.0 * it.unseen.packets);
        let cause = contested.map(|(name, _)| {
            format!(" `{name}` was full: the bits that it lost are right, but not whose they were.")
        });
        let cause = cause.unwrap_or_default();
        let text = format!("Bundles may have changed {}.{cause} {remedy}", telling.join(", and "));
        results.warnings.push(Warning::new(Topic::Bundles, text));
    }
    results.bundles = Some(Bundles { error: Some(errors), ..bundles });
}

fn errors_of(bundles: &Bundles, results: &Results) -> Errors {
    let mut means =
        vec![(results.system.transit.mean, bundles.error_of(|run| Some(run.system.transit.mean)))];
    let mut percentile: f64 = 0.0;
    for own in &results.deliveries {
        let error = bundles.error_of(|run| {
            let mut all = run.deliveries.iter();
            let same = all.find(|it| {
                (&it.origin, &it.user, &it.class) == (&own.origin, &own.user, &own.class)
            });
            Some(same?.transit.mean)
        });
        means.push((own.transit.mean, error));
    }
    for (name, measure) in &results.measures {
        let error = bundles.error_of(|run| {
            Some(run.measures.get(name).filter(|it| it.messages > 0)?.transit.mean)
        });
        means.push((measure.transit.mean, error));
        for key in measure.percentiles.keys() {
            let of_run = |run: &Results| Some(run.measures.get(name)?.percentiles.get(key)?.value);
            percentile = percentile.max(bundles.error_of(of_run));
        }
    }
    let share = |error: f64, whole: f64| if whole > 0.0 { error / whole } else { 0.0 };
    let of_store = |(name, block): (&String, &BlockResult)| {
        let storage = block.storage.as_ref().filter(|_| block.parts == 0)?;
        let error = bundles.error_of(|run| Some(run.blocks.get(name)?.storage.as_ref()?.bits.max));
        Some(share(
            error + block.unseen.bits,
            storage.bits.max.max(storage.capacity.unwrap_or(0.0) / 1000.0),
        ))
    };
    let counts: [fn(&Results) -> u64; 3] =
        [|it| it.system.created, |it| it.system.delivered, |it| it.system.lost];
    let of_count = |count: fn(&Results) -> u64| bundles.error_of(|run| Some(count(run) as f64));
    let volume = counts.into_iter().map(of_count).fold(0.0, f64::max);
    // The end of the run, or of a spell of losses, may cut a bundle of each source at the wrong place.
    let is_cut = results.system.held + results.system.lost > 0;
    let volume = volume
        + bundles.sources.values().filter(|_| is_cut).map(|it| it.packets as f64).sum::<f64>();
    let wait = bundles.unseen_wait();
    let transit = wait + means.iter().map(|&(_, error)| error).fold(0.0, f64::max);
    Errors {
        transit,
        percentile: transit.max(percentile + bundles.unseen_tail()),
        transit_share: means
            .iter()
            .map(|&(mean, error)| share(error + wait, mean))
            .fold(0.0, f64::max),
        peak: results.blocks.iter().filter_map(of_store).fold(0.0, f64::max),
        volume: share(volume, results.system.created as f64) + bundles.unseen_loss(),
    }
}
