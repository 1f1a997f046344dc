//! `dsds shell`: the language of scripts at a prompt, with commands to build and look into a deck.

mod editing;
mod prompt;
mod stepping;

use std::path::Path;

use super::input::{self, DeckArguments};
use super::interrupt;
use super::output::{note, show_fault, to_stdout, warn};
use super::progress::Progress;
use super::script::{RunArguments, show_place};
use super::status::{Fault, Outcome, Status};
use crate::compile::Input;
use crate::experiment::script::{Exit, Runner, Session, printed};
use crate::expr::{Expression, Host, Statement};
use crate::measure::call::Call;
use crate::model::Model;
use crate::report::units::{Unit, counted};
use crate::report::{self, Format, Selection};
use crate::results::{Report, Results};
use crate::run::RunError;
use crate::text::spelling::{fold, nearest};
use prompt::Prompt;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    deck: DeckArguments,
    #[command(flatten)]
    runs: RunArguments,
}

/// Each command, its arguments and what it does.
const COMMANDS: &[(&str, &str, &str)] = &[
    ("run", "", "evaluate, and show the answer"),
    ("report", "[NAME ...]", "show the last run's reports, or those named"),
    ("list", "", "list the blocks, their settings and their wires; also `blocks`"),
    ("variables", "", "list the deck's parameters and your variables"),
    ("add", "NAME TYPE [key=value ...]", "add a block"),
    ("wire", "FROM TO [TO ...]", "wire a block's output pins in order, or the one called FROM.pin"),
    ("set", "NAME=VALUE", "change the deck as `--set` does"),
    ("parameter", "NAME=VALUE", "add a parameter to the deck"),
    ("remove", "NAME", "remove a block"),
    ("check", "", "report every error in the deck"),
    ("save", "FILE", "write the deck: as NAMELIST if the name ends in .nml, and else as TOML"),
    ("step", "[N]", "run the next event, or the next N, and tell what happens"),
    ("until", "TIME | BLOCK", "run up to a time, or until a message is at a block"),
    ("events", "", "show the event file"),
    ("queues", "", "show what each block holds"),
    ("restart", "", "step from time 0 again"),
    ("help", "", "show this"),
    ("exit", "", "leave; also `quit` or Ctrl-D"),
];

struct Console<'a>(&'a RunArguments);

impl Runner for Console<'_> {
    fn run(&mut self, model: &Model) -> Result<Results, RunError> {
        let mut progress = Progress::new();
        let results = self.0.run(model, &mut |study| {
            let words = || format!("{} simulated", Unit::Time.show(study.extent().0));
            progress.update(|| (study.progress(), words()));
        })?;
        drop(progress);
        warn(results.warnings.iter().map(|warning| &warning.text));
        Ok(results)
    }

    fn print(&mut self, line: String) {
        // The next command reports an output that cannot be written.
        let _ = to_stdout(&report::wrap("", &line));
    }

    fn is_interrupted(&self) -> bool {
        interrupt::is_requested()
    }
}

struct Shell<'a> {
    session: Session<'a>,
    /// The file that it was opened on.
    deck: &'a Path,
    prompt: Prompt,
    /// Blocks, wires or parameters were changed by commands since the last `save`.
    is_unsaved: bool,
    has_failed: bool,
    is_over: bool,
}

pub fn execute(arguments: &Arguments) -> Outcome {
    if arguments.deck.deck.as_os_str() == "-" {
        let cause = "standard input cannot give both the deck and the commands";
        return Err(Fault::bad_input(cause, "give the deck as a file"));
    }
    let deck = arguments.runs.read(&arguments.deck)?;
    // A deck that can be read but not run is let in, so that it can be mended here.
    if deck.problems.errors() > 0 {
        return Err(input::refuse(&deck, "deck"));
    }
    interrupt::catch();
    let mut console = Console(&arguments.runs);
    let session = Session::new(deck, &mut console);
    let mut shell = Shell {
        session,
        deck: &arguments.deck.deck,
        prompt: Prompt::open()?,
        is_unsaved: false,
        has_failed: false,
        is_over: false,
    };
    if shell.prompt.is_at_terminal {
        note("", "Type `run`, a statement such as `load = 0.5; evaluate;`, or `help`.");
    }
    while let Some(line) = shell.next_line() {
        let outcome = match command(&line) {
            Some((name, _)) if stepping::COMMANDS.contains(&name) => shell.step_through(line),
            _ => shell.obey(&line),
        };
        shell.tell(outcome);
    }
    Ok(if shell.has_failed && !shell.prompt.is_at_terminal { Status::Failed } else { Status::Done })
}

/// The command and its arguments, unless the line is a statement such as `step = 2`.
fn command(line: &str) -> Option<(&'static str, &str)> {
    let line = line.trim().trim_end_matches(';').trim_end();
    let (word, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    let folded = fold(word);
    let word = match folded.as_str() {
        "blocks" => "list",
        "quit" => "exit",
        other => other,
    };
    let rest = rest.trim();
    let is_statement =
        rest.starts_with(['=', '+', '-', '*', '<', '>', '%']) || rest.starts_with("/=");
    let &(name, ..) = COMMANDS.iter().find(|(name, ..)| *name == word && !is_statement)?;
    Some((name, rest))
}

fn usage(command: &str) -> Fault {
    let (_, arguments, _) =
        COMMANDS.iter().find(|(name, ..)| *name == command).unwrap_or(&COMMANDS[0]);
    let fix = format!("write `{}`", format!("{command} {arguments}").trim());
    Fault::bad_input(format!("this `{command}` cannot be read"), fix)
}

impl Shell<'_> {
    fn next_line(&mut self) -> Option<String> {
        while !self.is_over {
            let blocks = self.session.input.deck.iter().flat_map(|deck| &deck.blocks);
            let names =
                self.session.names().into_iter().chain(blocks.map(|block| &*block.name.text));
            let line = self.prompt.read(names.chain(self.session.input.library.names()));
            interrupt::forget();
            match line.filter(|line| command(line).is_none_or(|(name, _)| name != "exit")) {
                Some(line) => return Some(line),
                None => self.leave(),
            }
        }
        None
    }

    fn leave(&mut self) {
        let must_ask = self.is_unsaved && self.prompt.is_at_terminal;
        self.is_unsaved = false;
        if must_ask {
            note("", "The deck has changes. `save FILE` keeps them, and leaving again drops them.");
        }
        self.is_over = !must_ask;
    }

    fn tell(&mut self, outcome: Result<(), Fault>) {
        if let Err(fault) = outcome {
            show_fault(&fault);
            self.has_failed = true;
        }
    }

    fn obey(&mut self, line: &str) -> Result<(), Fault> {
        match command(line) {
            None => self.perform(line),
            Some(("run", "")) => self.perform("evaluate").and_then(|()| self.report("none")),
            Some(("report", names)) => self.report(names),
            Some(("list", _)) => to_stdout(&report::trace::state::blocks(
                &self.session.deck().deck.unwrap_or_default(),
            )),
            Some(("variables", "")) => {
                let line = |name: &str| {
                    Some(format!("{name} = {}\n", printed(self.session.value(name)?)?))
                };
                to_stdout(&self.session.names().into_iter().filter_map(line).collect::<String>())
            }
            Some(("check", "")) => {
                let blocks = counted(self.model()?.blocks.len() as u64, "block");
                to_stdout(&format!("The deck is sound: {blocks}.\n"))
            }
            Some(("save", file)) if !file.is_empty() => self.save(file),
            Some(("help", _)) => to_stdout(&help()),
            Some((name, arguments)) => self.edit(name, arguments),
        }
    }

    fn model(&self) -> Result<Model, Fault> {
        input::model_of(&mut self.session.deck())
    }

    fn report(&self, names: &str) -> Result<(), Fault> {
        let nothing = || Fault::bad_input("nothing has run yet", "type `run`");
        show(self.session.runs.last().ok_or_else(nothing)?, names)
    }

    /// A lone expression shows its value.
    fn perform(&mut self, line: &str) -> Result<(), Fault> {
        let mut own = Input::default();
        own.sources.add("prompt", line.to_owned());
        let outcome = self.session.parse(line).map_err(Exit::from).and_then(|program| {
            let Some(lone) = program.lone_expression().filter(|lone| !lone.is_assignment()) else {
                return self.session.run(&program);
            };
            self.session.run(&Statement::Print(vec![lone.clone()]))?;
            self.add_interval(lone);
            Ok(())
        });
        self.session.keep_only_latest();
        match outcome {
            Ok(()) | Err(Exit::Interrupted) => {}
            Err(Exit::Quit) => self.leave(),
            Err(Exit::MostRuns) => note("", "Stopped at the limit on runs."),
            Err(exit) => {
                let word = line.split_whitespace().next().unwrap_or_default();
                let is_unknown = matches!(exit, Exit::Mistake(_))
                    && self.session.value(word).is_none()
                    && !line[word.len()..].trim_start().starts_with(['=', '(']);
                let commands = COMMANDS.iter().map(|(name, ..)| *name);
                if is_unknown && nearest(word, commands.clone()).is_some() {
                    return Err(Fault::unknown("command", word, commands));
                }
                let fault = show_place(&exit, &mut own, self.session.evaluations);
                self.has_failed = true;
                return fault.map_or(Ok(()), Err);
            }
        }
        Ok(())
    }

    /// A measure alone is an estimate, and its digits must not pass for certain.
    fn add_interval(&self, lone: &Expression) {
        let Some((measure, block, further)) = lone.as_measure() else { return };
        let mut scope = Host::scope(&self.session);
        let shares: Vec<_> = further.iter().filter_map(|it| it.number(&mut scope).ok()).collect();
        if let Some(run) = self.session.runs.last()
            && let Ok(reading) = Call::new(measure, block, &shares).and_then(|call| call.of(run))
            && !reading.is_exact
        {
            note("", &format!("That is {}.", report::runs::shown(&reading)));
        }
    }
}

fn show(results: &Results, names: &str) -> Result<(), Fault> {
    let names = names.split([' ', ',']).filter(|name| !name.is_empty());
    let chosen: Result<Vec<_>, _> = names.map(Report::select).collect();
    let chosen = chosen.map_err(|cause| Fault::bad_input(cause.to_string(), ""))?;
    to_stdout(&report::render(results, Format::Text, &Selection::of(&chosen)))
}

fn help() -> String {
    let line = |(name, arguments, purpose): &(&str, &str, &str)| {
        report::wrap(&format!("  {:<31}", format!("{name} {arguments}")), purpose)
    };
    let language = "Anything else is a statement, as in a script: `load = 0.5; evaluate; mean(response)`. Tab completes names.";
    COMMANDS.iter().map(line).collect::<String>() + "\n" + &report::wrap("", language)
}
