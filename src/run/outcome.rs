//! Gathers the results of a run, under the model's names.

use super::trust::Caution;
use super::{Simulation, roll_up};
use crate::blocks::Device;
use crate::engine::{Behaviour, Readings, Seed, Shown, Ticks, seconds};
use crate::expr::Dimension;
use crate::measure::call::dimension_of;
use crate::model::{Mechanism, Model, SharedVariable};
use crate::results::checks::Checks;
use crate::results::{BlockResult, FORMAT, Level, Losing, Quantity, Reason, Results, Stop};

/// All that the executive's instruments tell, whatever the blocks are.
pub fn figures(model: &Model, readings: &Readings, seed: Seed, stop: Stop) -> Results {
    gather(model, readings, seed, stop, |_, _| {})
}

/// `complete` may add to a block's own figures, before composites and arrays take theirs from them.
fn gather(
    model: &Model,
    readings: &Readings,
    seed: Seed,
    stop: Stop,
    complete: impl Fn(usize, &mut BlockResult),
) -> Results {
    let names = names(model);
    let own = |index| {
        let mut result = block_result(model, index, readings);
        complete(index, &mut result);
        result
    };
    let shown = roll_up::shown(model, (0..names.len()).map(own).collect());
    let variables = &model.symbols.variables;
    let timeline = readings.timeline(&Shown {
        series: shown
            .iter()
            .filter_map(|(name, (_, block))| Some(((*block)?, name.as_str())))
            .collect(),
        blocks: &names,
        variables: variables.iter().map(|variable| variable.name.as_str()).collect(),
    });
    let variable = |(index, variable): (usize, &SharedVariable)| {
        (
            variable.name.clone(),
            Level { kind: kind_of(variable.dimension), ..readings.level(index) },
        )
    };
    Results {
        format: FORMAT,
        version: env!("CARGO_PKG_VERSION").to_owned(),
        title: model.title.clone(),
        seed: seed.value,
        replications: 1,
        parameters: model.parameters.clone(),
        start: model.run.start,
        inputs: model.inputs.clone(),
        warmup: readings.warmup(),
        device_warmup: readings.device_warmup(),
        stop,
        congested: None,
        bundles: None,
        trials: Vec::new(),
        system: readings.system(),
        measures: Default::default(),
        blocks: shown.into_iter().map(|(name, (result, _))| (name, result)).collect(),
        variables: variables.iter().enumerate().map(variable).collect(),
        deliveries: readings.deliveries(&names, &|class| model.symbols.class_name(class)),
        losses: readings.losses(&names),
        warnings: Vec::new(),
        reports: model.run.reports.clone(),
        highlight: model.run.highlight.clone(),
        timeline,
        checks: Checks::default(),
        gpss: None,
        diagram: None,
        provenance: None,
    }
}

fn kind_of(dimension: Option<Dimension>) -> Quantity {
    Quantity::ALL
        .into_iter()
        .find(|&kind| Some(dimension_of(kind)) == dimension)
        .unwrap_or_default()
}

fn names(model: &Model) -> Vec<&str> {
    model.blocks.iter().map(|block| block.name.as_str()).collect()
}

fn block_result(model: &Model, index: usize, readings: &Readings) -> BlockResult {
    let block = &model.blocks[index];
    let mut result = BlockResult {
        element: block.element.name.clone(),
        label: block.label.clone(),
        reports: block.reports.clone(),
        is_resource: block.mechanism() == Mechanism::Resource,
        ..readings.block(index, &|class| model.symbols.class_name(class))
    };
    for (number, pin) in block.outputs.iter().enumerate().filter(|(_, pin)| !pin.control) {
        for target in &pin.wires {
            let output = readings.output(index, number, model.blocks[target.block].name.clone());
            result.outputs.insert(pin.name.clone(), output);
        }
    }
    if let Some(level) = &mut result.level {
        level.kind = kind_of(block.level_dimension());
    }
    result.peak_units = result.is_resource.then(|| readings.peak_units(index));
    result.work_out_utilization_on_duty();
    result
}

impl Simulation<'_> {
    /// What a probe needs to know of a run that has come to the time `now`. It has no intervals.
    pub(super) fn totals(&self, now: Ticks) -> Results {
        let stop = self.stop(Reason::Duration, String::new());
        let mut results = figures(self.model, &self.executive.readings(), self.seed, stop);
        for (device, block) in self.executive.mechanisms().iter().zip(&self.model.blocks) {
            if let Device::Thruot(thruot) = device {
                results.measures.insert(block.name.clone(), thruot.totals(self.model));
            }
        }
        results.trials = self.trials();
        self.note_the_unfinished(&mut results, now);
        results
    }

    /// The figures as the run saw them, with no word on how far to trust them.
    fn figures(&self, stop: Stop) -> Results {
        let readings = self.readings(stop.reason);
        let devices = self.executive.mechanisms();
        let names = names(self.model);
        let course = self.course(stop.reason);
        let cancels = self.model.cancels();
        let mut results = gather(self.model, &readings, self.seed, stop, |index, result| {
            result.exposure = readings.exposure(index, course);
            result.exposure.losing = self.model.losing(&self.model.blocks[index]);
            if cancels && devices[index].profile().withdraws {
                result.exposure.losing = Losing::AnyTime;
            }
            if let (Device::Resource(resource), Some(units)) = (&devices[index], result.units) {
                let whole = (units * readings.measured()).max(f64::MIN_POSITIVE);
                for (activity, used) in resource.usage(self.executive.context()) {
                    result.used_by.insert(names[activity].to_owned(), seconds(used) / whole);
                }
                if readings.device_warmup().is_some() {
                    result.fit_users_to_utilization();
                }
            }
        });
        let now = self.executive.context().now();
        for (device, &name) in devices.iter().zip(&names) {
            if let Device::Thruot(thruot) = device {
                let measure = thruot.measure(&names, self.model, self.is_random, now);
                results.measures.insert(name.to_owned(), measure);
            }
        }
        results.bundles = self.bundles();
        results.checks = Checks { look: self.deciding.look, ..Checks::of_run(self.is_random) };
        results.trials = self.trials();
        self.note_the_unfinished(&mut results, now);
        results
    }

    /// A look at the results changes nothing, so a time limit's pauses cannot alter a run.
    pub fn results(&self, stop: Stop) -> Results {
        self.results_with(self.caution.clone().as_mut(), stop)
    }

    pub(super) fn results_with(&self, caution: Option<&mut Caution>, stop: Stop) -> Results {
        let mut results = self.figures(stop);
        let overload = self.overload().filter(|_| !self.is_terminating).map(|(_, detail)| detail);
        let reason = results.stop.reason;
        let is_faulty = reason.remedy().is_some() && reason != Reason::Starved;
        if is_faulty || overload.is_some() || self.unmet_part().is_some() {
            for measure in results.measures.values_mut() {
                measure.withdraw_intervals();
            }
        }
        // With nothing random, there is no sampling error to state.
        if !self.is_random || self.unmet_part().is_some() || reason == Reason::TwoRegimes {
            results.forget_sampling_errors();
        }
        if let Some(caution) = caution.filter(|_| !is_faulty && overload.is_none()) {
            caution.apply(self.model, &mut results);
        }
        results.bound_losses();
        results.warnings = self.warnings(&results, overload);
        self.keep_to_duration(&mut results);
        results
    }
}
