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
use crate::gpss::replications::Replications;
use crate::gpss::{AnyInput, Assembled, Session};
use crate::report::{self, Selection, units};
use crate::results::runs::Runs;
use crate::results::{FORMAT, Reason, Results};
use crate::run::Count;

pub fn execute(mut any: AnyInput, arguments: &Arguments) -> Outcome {
    let in_toml = "write the model in TOML, as `dsds example disc-rotation` is";
    let is_repeated = arguments.replications.is_some();
    let meaningless = [
        (
            "--report` with `--replications",
            is_repeated && !arguments.report.is_empty(),
            "leave out `--report`, whose devices are those of one run",
        ),
        ("--interactive", arguments.interactive, "its own cards say how it runs"),
        ("--verify", arguments.verify, in_toml),
    ];
    if let Some(&(flag, _, fix)) = meaningless.iter().find(|(_, is_given, _)| *is_given) {
        return Err(Fault::bad_input(format!("`{flag}` cannot be used with a GPSS deck"), fix));
    }
    let built = any.program();
    let mut input = any.input;
    if let Some(problem) = built.as_ref().and_then(|(_, it)| it.program.lack_of_an_end())
        && arguments.time_limit.is_none()
    {
        input.problems.add(problem);
    }
    let (model, Assembled { program, .. }) = input::accept(&input, built)?;
    let destination = arguments.output.prepare()?;
    interrupt::catch();
    let seed = arguments.seed.unwrap_or(model.run.seed);
    let (reports, of_draws, ending) = match arguments.replications {
        Some(count) => {
            arguments.trace.prepare(&model, true)?;
            arguments.jobs.apply()?;
            let (reports, ending) =
                replicate(Replications::new(&model, program, seed, count), arguments.time_limit);
            (reports, Vec::new(), ending)
        }
        None => {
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
            (session.reports, of_draws, ending)
        }
    };
    if reports.is_empty() && ending.is_ok() {
        let fix = "run the deck without `--replications`, or allow more time";
        return Err(Fault::failure("no run was finished, so there is no report", fix));
    }

    let warnings = reports.iter().flat_map(|run| run.warnings.iter().map(ToString::to_string));
    let warnings: IndexSet<_> = warnings.chain(of_draws.clone()).collect();
    // The runs before a fault are sound, and so are still shown.
    if !reports.is_empty() {
        let mut provenance = crate::run::provenance("run", &[&input], &[], seed);
        provenance.command.extend(arguments.trace.words());
        provenance.command.extend(arguments.replications.iter().flat_map(|count| {
            let count =
                if let Count::Fixed(count) = count { count.to_string() } else { "auto".to_owned() };
            ["--replications".to_owned(), count]
        }));
        let runs = Runs {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            title: model.title.clone(),
            runs: reports,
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

fn replicate(
    mut study: Replications,
    limit: Option<Duration>,
) -> (Vec<Results>, Result<Status, Problem>) {
    let started = Instant::now();
    let must_stop =
        || interrupt::is_requested() || limit.is_some_and(|limit| started.elapsed() >= limit);
    let mut progress = Progress::new();
    study.is_patient = limit.is_some();
    loop {
        match study.step(&must_stop) {
            // The runs before a faulty one would be a biased sample.
            Err(problem) => return (Vec::new(), Err(problem)),
            Ok(is_finished) if is_finished || must_stop() => break,
            Ok(_) => progress.update(|| {
                (
                    Some(study.count as f64 / study.next_look as f64),
                    units::counted(study.count, "replication"),
                )
            }),
        }
    }
    let (reports, is_whole) = study.results();
    (reports, Ok(if is_whole { Status::Done } else { Status::Imprecise }))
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
        if (interrupt::is_requested() || is_late) && !session.is_over() {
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
