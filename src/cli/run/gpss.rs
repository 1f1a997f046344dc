//! The runs of a GPSS deck.

use std::time::{Duration, Instant};

use indexmap::IndexSet;

use super::Arguments;
use crate::cli::output::warn;
use crate::cli::progress::Progress;
use crate::cli::status::{Fault, Outcome, Status};
use crate::cli::trace::Tracer;
use crate::cli::{input, interrupt};
use crate::deck::{Problem, Problems};
use crate::engine::Seed;
use crate::gpss::{AnyInput, Session};
use crate::report::{self, Selection, units};
use crate::results::runs::Runs;
use crate::results::{FORMAT, Reason};

pub fn execute(mut any: AnyInput, arguments: &Arguments) -> Outcome {
    let by_cards = "its own cards say how it runs: to repeat a run, add CLEAR and another START";
    let in_toml = "write the model in TOML, as `dsds example disc-rotation` is";
    let meaningless = [
        ("--replications", arguments.replications.is_some(), by_cards),
        ("--interactive", arguments.interactive, by_cards),
        ("--verify", arguments.verify, in_toml),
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
    interrupt::catch();
    let seed = arguments.seed.unwrap_or(model.run.seed);
    let mut tracer = arguments.trace.prepare(&model, false)?;
    let plain = Seed::new(seed, 0);
    let streams = tracer.as_ref().map_or(plain, |tracer| tracer.seed(plain));
    let trace = tracer.as_ref().and_then(|tracer| tracer.watch().trace);
    let mut session = Session::new(&model, program, streams, trace);
    if let Some(tracer) = &tracer {
        tracer.check_claims()?;
    }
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
        let selection = Selection::Only(arguments.report.concat());
        destination.write(&report::render_runs(&runs, arguments.output.format(), &selection))?;
    }
    warn(warnings);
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
    let started = Instant::now();
    let mut progress = Progress::new();
    session.patience = session.patience.filter(|_| limit.is_none());
    loop {
        let is_finished = session.advance();
        if let Some(tracer) = tracer {
            tracer.keep(session.take_happenings());
        }
        if is_finished? {
            return Ok(Status::Done);
        }
        let is_late = limit.is_some_and(|limit| started.elapsed() >= limit);
        if interrupt::is_requested() || is_late {
            let reason = if is_late { Reason::TimeLimit } else { Reason::Interrupted };
            session.cut(reason, &crate::run::cut_detail(reason));
            return Ok(Status::Imprecise);
        }
        progress.update(|| {
            let run = session.reports.len() + 1;
            let clock = units::significant(session.now(), 3);
            (session.progress(), format!("run {run}, at time {clock}"))
        });
    }
}
