//! `dsds example`.

use include_dir::File;
use serde_json::json;

use super::TextOrJson;
use super::output::to_stdout;
use super::status::{Fault, Outcome, Status};
use crate::model::EXAMPLES;
use crate::report;
use crate::text::spelling;

#[derive(clap::Args)]
pub struct Arguments {
    /// The model to print
    name: Option<String>,
    #[arg(long, ignore_case = true, default_value = "text")]
    format: TextOrJson,
}

struct Example {
    name: &'static str,
    file: &'static str,
    text: &'static str,
}

impl Example {
    fn of(file: &'static File) -> Option<Self> {
        let path = file.path();
        let name = path.file_stem()?.to_str()?;
        Some(Self { name, file: path.to_str()?, text: file.contents_utf8()? })
    }

    /// Each model opens with the question that it answers.
    fn question(&self) -> &str {
        self.text.lines().next().unwrap_or_default().trim_start_matches(['#', '!', '*', ' '])
    }
}

pub fn execute(arguments: &Arguments) -> Outcome {
    // The tables and elements that models use are in folders, and are printed by their path.
    if let Some(name) = &arguments.name
        && name.contains('/')
        && let Some(text) = EXAMPLES.get_file(name).and_then(File::contents_utf8)
    {
        return to_stdout(text).map(|()| Status::Done);
    }
    let mut examples: Vec<_> = EXAMPLES.files().filter_map(Example::of).collect();
    examples.sort_by_key(|example| example.name);
    if let Some(name) = &arguments.name {
        let is_named =
            |it: &Example| spelling::same(it.name, name) || spelling::same(it.file, name);
        if !examples.iter().any(is_named) {
            return Err(Fault::unknown("example", name, examples.iter().map(|it| it.name)));
        }
        examples.retain(is_named);
    }
    let entry = |example: &Example| json!({ "name": example.name, "file": example.file, "question": example.question(), "text": example.text });
    let line =
        |example: &Example| report::wrap(&format!("{:<18}", example.name), example.question());
    to_stdout(&match (arguments.format, &arguments.name) {
        (TextOrJson::Json, _) => report::json(&examples.iter().map(entry).collect::<Vec<_>>()),
        (TextOrJson::Text, Some(_)) => examples[0].text.to_owned(),
        (TextOrJson::Text, None) => examples.iter().map(line).collect(),
    })?;
    Ok(Status::Done)
}
