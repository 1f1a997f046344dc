//! The results as one long table, with a row for each figure.

use indexmap::IndexMap;
use serde_json::value::RawValue;
use serde_json::{Value, json};

use super::Selection;
use crate::results::Report;
use crate::results::runs::Runs;

const COLUMNS: [&str; 6] = ["section", "name", "figure", "index", "value", "text"];

/// The long series are left out unless their report is wanted.
pub fn render(results: &impl serde::Serialize, wants: impl Fn(Report) -> bool) -> String {
    let mut sheet = Sheet::new(None);
    sheet.add_results(results, wants);
    sheet.finish()
}

/// The same with a first column, `run`, which is empty for what belongs to no run.
pub fn runs(runs: &Runs, selection: &Selection) -> String {
    let mut sheet = Sheet::new(Some("run"));
    sheet.run = Some(String::new());
    sheet.add_named("variables", &raw(&runs.variables));
    sheet.add(["printed", "", ""], None, &json!(runs.printed));
    sheet.add(["warnings", "", ""], None, &json!(runs.warnings));
    for (index, results) in runs.runs.iter().enumerate() {
        sheet.run = Some((index + 1).to_string());
        sheet.add_named("readings", &raw(&runs.readings.get(index)));
        sheet.add_results(results, |report| selection.includes(results, report));
    }
    sheet.finish()
}

/// Rows as they are. A user's text in them must have been through [`as_text`].
pub fn table<Row: IntoIterator<Item = String>>(rows: impl IntoIterator<Item = Row>) -> String {
    let mut sheet = Sheet { writer: csv::Writer::from_writer(Vec::new()), run: None };
    for row in rows {
        sheet.writer.write_record(row).expect("memory takes any row");
    }
    sheet.finish()
}

struct Sheet {
    writer: csv::Writer<Vec<u8>>,
    /// What the first column holds, if there are several runs.
    run: Option<String>,
}

impl Sheet {
    fn new(run: Option<&str>) -> Self {
        let writer = csv::Writer::from_writer(Vec::new());
        let mut sheet = Self { writer, run: run.map(str::to_owned) };
        sheet.write(COLUMNS);
        sheet
    }

    fn finish(self) -> String {
        String::from_utf8(self.writer.into_inner().unwrap_or_default()).unwrap_or_default()
    }

    fn write(&mut self, cells: [&str; 6]) {
        let row = self.run.as_deref().into_iter().chain(cells);
        self.writer.write_record(row).expect("memory takes any row");
    }

    /// A large model's results are read a block at a time, since a tree of them all is huge.
    fn add_results(&mut self, results: &impl serde::Serialize, wants: impl Fn(Report) -> bool) {
        for (key, part) in entries(&raw(results)) {
            let is_compound = part.get().starts_with(['{', '[']);
            match key.as_str() {
                "blocks" | "variables" => self.add_named(&key, part),
                "measures" => self.add_measures(part, &wants),
                "gpss" => {
                    for (kind, part) in entries(part) {
                        if part.get().starts_with('{') && kind != "replicated" {
                            self.add_named(&format!("gpss.{kind}"), part);
                        } else {
                            self.add([&key, "", &kind], None, &tree(part));
                        }
                    }
                }
                "timeline" if wants(Report::Timeline) => self.add_timeline(&key, part),
                "timeline" | "reports" | "highlight" | "diagram" | "provenance" => {}
                _ if is_compound => self.add([&key, "", ""], None, &tree(part)),
                _ => self.add(["run", "", &key], None, &tree(part)),
            }
        }
    }

    fn add_timeline(&mut self, section: &str, timeline: &RawValue) {
        let parts = entries(timeline);
        let of = |name| parts.get(name).copied().unwrap_or(RawValue::NULL);
        self.add([section, "", "time"], None, &tree(of("times")));
        self.add([section, "", ""], None, &tree(of("system")));
        self.add_named(section, of("blocks"));
        for kind in ["measures", "variables"] {
            self.add_named(&format!("{section}.{kind}"), of(kind));
        }
        if let Some(zoom) = parts.get("zoom") {
            let start = entries(zoom).get("from").map(|from| tree(from)).unwrap_or_default();
            self.add(["zoom", "", "from"], None, &start);
            self.add_timeline("zoom", zoom);
        }
    }

    fn add_measures(&mut self, by_name: &RawValue, wants: impl Fn(Report) -> bool) {
        for (name, measure) in entries(by_name) {
            let mut measure = tree(measure);
            for (key, report) in [("looks", Report::Stopping), ("lags", Report::Autocorrelation)] {
                measure[key] = if wants(report) { measure[key].take() } else { Value::Null };
            }
            measure["shape"] = Value::Null;
            self.add(["measures", &name, ""], None, &measure);
        }
    }

    fn add_named(&mut self, section: &str, by_name: &RawValue) {
        for (name, value) in entries(by_name) {
            self.add([section, &name, ""], None, &tree(value));
        }
    }

    /// Keys join the figure's name, and a place in a list becomes its index.
    /// A place in a list within a list joins the name too.
    fn add(&mut self, [section, name, figure]: [&str; 3], index: Option<usize>, value: &Value) {
        let (number, text) = match value {
            Value::Object(entries) => {
                for (key, value) in entries {
                    let figure =
                        if figure.is_empty() { key.clone() } else { format!("{figure}.{key}") };
                    self.add([section, name, &figure], index, value);
                }
                return;
            }
            Value::Array(items) => {
                for (item, number) in items.iter().zip(1..) {
                    let figure =
                        if index.is_some() { &format!("{figure}.{number}") } else { figure };
                    self.add([section, name, figure], index.or(Some(number)), item);
                }
                return;
            }
            Value::Null => return,
            Value::Number(number) => (number.to_string(), String::new()),
            Value::Bool(flag) => (u8::from(*flag).to_string(), flag.to_string()),
            Value::String(text) => (String::new(), as_text(text)),
        };
        let index = index.map(|index| index.to_string()).unwrap_or_default();
        self.write([section, &as_text(name), &as_text(figure), &index, &number, &text]);
    }
}

fn raw(value: &impl serde::Serialize) -> Box<RawValue> {
    serde_json::value::to_raw_value(value).expect("all keys are text")
}

/// There are no entries in what is no object, such as a part that a run lacks.
fn entries(object: &RawValue) -> IndexMap<String, &RawValue> {
    serde_json::from_str(object.get()).unwrap_or_default()
}

fn tree(text: &RawValue) -> Value {
    serde_json::from_str(text.get()).expect("we have just written it")
}

/// A spreadsheet would run text that begins like a formula, but not after an apostrophe.
pub fn as_text(text: &str) -> String {
    let text = text.replace(|it: char| it.is_control() && !"\t\r\n".contains(it), " ");
    let is_formula = text.trim_start_matches(' ').starts_with(['=', '+', '-', '@', '\t', '\r']);
    format!("{}{text}", if is_formula { "'" } else { "" })
}
