//! Reads lines, with history and completion at a terminal.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{Behavior, CompletionType, Config, Editor};

use super::COMMANDS;
use crate::cli::status::Fault;
use crate::expr::{self, KEYWORDS, Statement};
use crate::measure::call::MEASURES;
use crate::text::spelling::fold;

struct Words(Vec<String>);

impl Completer for Words {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        at: usize,
        _: &rustyline::Context,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let start = line[..at].trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').len();
        let begun = fold(&line[start..at]);
        let mut fitting: Vec<_> =
            self.0.iter().filter(|word| fold(word).starts_with(&begun)).cloned().collect();
        fitting.sort();
        fitting.dedup();
        Ok((start, fitting))
    }
}

impl rustyline::hint::Hinter for Words {
    type Hint = String;
}
impl rustyline::highlight::Highlighter for Words {}
impl rustyline::validate::Validator for Words {}
impl rustyline::Helper for Words {}

pub struct Prompt {
    editor: Editor<Words, FileHistory>,
    history: Option<PathBuf>,
    pub is_at_terminal: bool,
}

impl Prompt {
    pub fn open() -> Result<Self, Fault> {
        let is_at_terminal = io::stdin().is_terminal();
        let behaviour = if is_at_terminal { Behavior::PreferTerm } else { Behavior::Stdio };
        let config =
            Config::builder().completion_type(CompletionType::List).behavior(behaviour).build();
        let mut editor = Editor::with_config(config).map_err(|error| {
            Fault::failure(format!("cannot use the terminal: {error}"), "pipe the commands in")
        })?;
        let history =
            std::env::home_dir().filter(|_| is_at_terminal).map(|home| home.join(".dsds_history"));
        if let Some(file) = &history {
            // A first use has no history, and a home that cannot be written keeps none.
            let _ = editor.load_history(file);
        }
        Ok(Self { editor, history, is_at_terminal })
    }

    /// A command or a whole statement, which may take several lines. Nothing at the end of input.
    pub fn read<'a>(&mut self, names: impl Iterator<Item = &'a str>) -> Option<String> {
        let fixed =
            COMMANDS.iter().map(|(name, ..)| *name).chain(KEYWORDS).chain(MEASURES.iter().copied());
        let words =
            fixed.chain(expr::functions()).map(str::to_owned).chain(names.map(str::to_owned));
        self.editor.set_helper(Some(Words(words.collect())));
        let mut text = String::new();
        while text.trim().is_empty()
            || (super::command(&text).is_none() && Statement::is_unfinished(&text))
        {
            let prompt = if text.trim().is_empty() { "dsds> " } else { "  ... " };
            match self.editor.readline(if self.is_at_terminal { prompt } else { "" }) {
                Ok(line) => text = text + &line + "\n",
                Err(ReadlineError::Interrupted) => text.clear(),
                Err(_) if text.trim().is_empty() => return None,
                Err(_) => break,
            }
        }
        let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}').to_owned();
        if let Some(file) = &self.history {
            let _ =
                self.editor.add_history_entry(&text).and_then(|_| self.editor.append_history(file));
        }
        Some(text)
    }
}
