//! `dsds diagram`.

use std::path::PathBuf;

use super::input::{self, DeckArguments};
use super::output::{Destination, format_of};
use super::status::{Fault, Outcome, Status};
use crate::report::diagram::{Figures, dot, svg};
use crate::report::units::count;
use crate::results::diagram::Diagram;
use crate::run::outline;
use crate::text::spelling;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    deck: DeckArguments,
    /// Draw what this composite block is made of
    #[arg(long, value_name = "BLOCK")]
    inside: Option<String>,
    /// [default: what --output's name ends in, or svg]
    #[arg(long, ignore_case = true)]
    format: Option<Format>,
    /// Write the drawing to a file
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
}

#[derive(Debug, Clone, Copy, clap::ValueEnum)]
enum Format {
    Svg,
    #[value(alias = "gv")]
    Dot,
}

pub fn execute(arguments: &Arguments) -> Outcome {
    let format = format(arguments)?;
    let mut any = arguments.deck.read_any()?;
    let model = any.model();
    let model = input::accept(&any.input, model)?;
    let destination = Destination::prepare(arguments.output.as_deref())?;
    let whole = outline::of(&model);
    let (diagram, owner) = match &arguments.inside {
        Some(name) => inside(&whole, name)?,
        None => (&whole, None),
    };
    let title = owner.as_deref().or(model.title.as_deref()).unwrap_or("Block diagram");
    let owner = owner.as_deref();
    let figures = Figures::new(&whole, None);
    destination.write(&match format {
        Format::Dot => dot::file(diagram, owner, &figures, title),
        Format::Svg => {
            let most = count(svg::MOST_DRAWN as u64);
            let cause = format!("cannot lay out more than {most} blocks or wires");
            let fix = "use `--format dot`, or gather blocks into arrays or elements of your own";
            let drawing = svg::draw(diagram, owner, &figures, Some(title));
            drawing.ok_or(Fault::failure(cause, fix))?.into_string() + "\n"
        }
    })?;
    Ok(Status::Done)
}

fn format(arguments: &Arguments) -> Result<Format, Fault> {
    let path = arguments.output.as_deref();
    match (arguments.format.or_else(|| format_of(path?)), path.and_then(|path| path.extension())) {
        (Some(format), _) => Ok(format),
        (None, None) => Ok(Format::Svg),
        (None, Some(ending)) => Err(Fault::bad_input(
            format!("a diagram cannot be written as `.{}`", ending.display()),
            "end the name in `.svg` or `.dot`, or give `--format`",
        )),
    }
}

/// The diagram inside a composite block, and the name with which the blocks in it begin.
fn inside<'a>(whole: &'a Diagram, name: &str) -> Result<(&'a Diagram, Option<String>), Fault> {
    let composites: Vec<_> =
        whole.all_blocks().into_iter().filter(|node| node.inside.is_some()).collect();
    let found = composites.iter().find(|node| spelling::same(&node.name, name));
    found.and_then(|node| Some((node.inside.as_ref()?, Some(node.first_copy())))).ok_or_else(|| {
        let names = composites.iter().map(|node| node.name.as_str());
        let mut fault = Fault::unknown("composite block", name, names);
        if composites.is_empty() {
            fault.fix = "leave out `--inside`: the deck has none".to_owned();
        }
        fault
    })
}
