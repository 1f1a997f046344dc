//! A GPSS deck, read, run for a little while, and reported.

use super::{MOST_BLOCKS_RUN, explain, folder};
use crate::engine::Seed;
use crate::gpss::{AnyInput, Session};
use crate::report::{self, Format, Selection};
use crate::results::Reason;
use crate::results::runs::Runs;

pub fn gpss(bytes: &[u8]) {
    let mut any = AnyInput::read(&folder().join("deck"), bytes);
    let built = any.program().filter(|(model, _)| model.blocks.len() <= MOST_BLOCKS_RUN);
    let mut input = any.input;
    if let Some((model, assembled)) = built {
        let mut session = Session::new(&model, assembled.program, Seed::new(1, 0), None);
        session.entries_per_step = 30;
        match (0..60).map(|_| session.advance()).find(|step| *step != Ok(false)) {
            None => session.cut(Reason::Interrupted, ""),
            Some(Err(problem)) => input.problems.add(problem),
            Some(Ok(_)) => {}
        }
        for run in &session.reports {
            assert!(run.blocks.values().all(|block| block.arrived == block.departed + block.held));
        }
        let runs =
            Runs { runs: session.reports.into_iter().rev().take(2).collect(), ..Runs::default() };
        report::render_runs(&runs, Format::Text, &Selection::AsInDeck);
        serde_json::from_str::<Runs>(&report::json(&runs)).expect("all figures are numbers");
    }
    explain(&input);
}
