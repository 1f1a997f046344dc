//! `dsds man`: one page for all the commands.

use std::io::{self, Write};

use clap_mangen::Man;

use super::output::to_stdout;
use super::status::{Fault, Outcome, STATUSES, Status};

pub fn execute(commands: clap::Command) -> Outcome {
    let page = page(commands.disable_help_subcommand(true))
        .map_err(|error| Fault::failure(format!("cannot make the page: {error}"), ""))?;
    to_stdout(&page)?;
    Ok(Status::Done)
}

fn page(mut commands: clap::Command) -> io::Result<String> {
    commands.build();
    let whole = Man::new(commands.clone());
    let mut page = Vec::new();
    whole.render_title(&mut page)?;
    whole.render_name_section(&mut page)?;
    whole.render_synopsis_section(&mut page)?;
    whole.render_extra_section(&mut page)?;
    writeln!(page, ".SH COMMANDS")?;
    for command in commands.get_subcommands() {
        let own = Man::new(command.clone());
        let mut part = Vec::new();
        own.render_synopsis_section(&mut part)?;
        writeln!(part, ".PP")?;
        own.render_description_section(&mut part)?;
        own.render_options_section(&mut part)?;
        writeln!(page, ".SS {}", command.get_name())?;
        for line in String::from_utf8_lossy(&part).lines().filter(|line| !line.starts_with(".SH")) {
            writeln!(page, "{line}")?;
        }
    }
    writeln!(page, ".SH \"EXIT STATUS\"")?;
    for (status, meaning) in STATUSES {
        writeln!(page, ".TP\n{}\n{meaning}", status as u8)?;
    }
    Ok(String::from_utf8_lossy(&page)
        .replace(".SH EXTRA\n", ".SH EXAMPLE\n.nf\n")
        .replace(".SH COMMANDS", ".fi\n.SH COMMANDS"))
}
