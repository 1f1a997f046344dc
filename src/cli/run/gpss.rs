//! The runs of a GPSS deck.

use std::time::{Duration, Instant};

use indexmap::IndexSet;

use super::Arguments;
use crate::cli::output::note;
use crate::cli::progress::Progress;
use crate::cli::status::{Fault, Outcome, Status};
use crate::cli::trace::Tracer;
use crate::cli::{control, input};
use crate::deck::{Problem, Problems};
use crate::engine::Seed;
use crate::gpss::AnyInput;
use crate::gpss::Session;
use crate::report::{self, Selection, units};
use crate::results::runs::Runs;
use crate::results::{FORMAT, Reason};

pub fn execute(mut any: AnyInput, arguments: &Arguments) -> Outcome {
    let by_cards = "its own cards say how it runs: to repeat a run, add CLEAR and another START";
    let meaningless = [
        ("--replications", arguments.replications.is_some(), by_cards),
        ("--interactive", arguments.interactive, by_cards),
        (
            "--verify",
            arguments.verify,
            "write the model in TOML, as `dsds example disc-rotation` is",
        ),
    ];
    if let Some(&(flag, _, fix)) = meaningless.iter().find(|(_, is_given, _)| *is_given) {
        return Err(Fault::bad_input(format!("`{flag}` cannot be used with a GPSS deck"), fix));
    }
    let built = any.program();
    let mut input = any.input;
    if let Some(problem) = built.as_ref().and_then(|(_, program)| program.lack_of_an_end())
        && arguments.time_limit.is_none()
    {
        input.problems.add(problem);
    }
    let (model, program) = input::accept(&input, built)?;
    let destination = arguments.output.prepare()?;
    control::catch_interrupts();
    let seed = arguments.seed.unwrap_or(model.run.seed);
    let mut tracer = arguments.trace.prepare(&model, false)?;
    let streams = tracer.iter().fold(Seed::new(seed, 0), |plain, tracer| tracer.seed(plain));
    let trace = tracer.as_ref().and_then(|tracer| tracer.watch().trace);
    let mut session = Session::new(&model, program, streams, trace);
    tracer.iter().try_for_each(Tracer::check_claims)?;
    let ending = drive(&mut session, arguments.time_limit, &mut tracer);
    let of_draws = tracer.map_or(Ok(Vec::new()), |tracer| tracer.finish(&model))?;

    let warnings =
        session.reports.iter().flat_map(|run| run.warnings.iter().map(ToString::to_string));
    let warnings: IndexSet<_> = warnings.chain(of_draws.clone()).collect();
    // The runs before a fault are sound, and so are still shown.
    if !session.reports.is_empty() {
        let mut provenance = crate::run::provenance("run", &[&input], &[], seed);
        provenance.command.extend(arguments.trace.words());
        let runs = Runs {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            title: model.title.clone(),
            runs: session.reports,
            warnings: of_draws,
            diagram: Some(crate::run::outline::of(&model)),
            provenance: Some(provenance),
            ..Runs::default()
        };
        destination.write(&report::render_runs(
            &runs,
            arguments.output.format(),
            &Selection::Only(arguments.report.concat()),
        ))?;
    }
    warnings.iter().for_each(|warning| note("warning: ", warning));
    ending.map_err(|problem| {
        input.problems = Problems::default();
        input.problems.add(problem);
        input::refuse(&input, "deck");
        Fault::failure("the run failed", "")
    })
}

fn drive(
    session: &mut Session,
    limit: Option<Duration>,
    tracer: &mut Option<Tracer>,
) -> Result<Status, Problem> {
    let (started, mut progress) = (Instant::now(), Progress::new());
    session.patience = session.patience.filter(|_| limit.is_none());
    loop {
        let is_finished = session.advance();
        tracer.iter_mut().for_each(|tracer| tracer.keep(session.take_happenings()));
        if is_finished? {
            return Ok(Status::Done);
        }
        let is_late = limit.is_some_and(|limit| started.elapsed() >= limit);
        if control::is_interrupted() || is_late {
            let reason = if is_late { Reason::TimeLimit } else { Reason::Interrupted };
            session.cut(reason, &crate::run::cut_detail(reason));
            return Ok(Status::Imprecise);
        }
        progress.update(|| {
            let (run, clock) = (session.reports.len() + 1, units::significant(session.now(), 3));
            (session.progress(), format!("run {run}, at time {clock}"))
        });
    }
}
