//! What happened to each message, as text and as CSV.

pub mod state;

use super::csv::as_text;
use super::units::{Unit, significant};
use crate::engine::{Happening, What, seconds};
use crate::model::Model;
use crate::text::printable;

const COLUMNS: [&str; 10] =
    ["time", "message", "block", "event", "size", "class", "elapsed", "waited", "queue", "detail"];

/// Seconds, to the clock's nanosecond.
pub fn clock(time: f64) -> String {
    format!("{time:.9}").trim_end_matches('0').trim_end_matches('.').to_owned()
}

pub struct Lines<'a> {
    model: &'a Model,
    /// The width of the column of blocks' names.
    width: usize,
}

impl<'a> Lines<'a> {
    pub fn new(model: &'a Model) -> Self {
        let widths = model.blocks.iter().map(|block| block.name.chars().count());
        Self { model, width: widths.max().unwrap_or(0).clamp("Block".len(), 30) }
    }

    pub fn table(&self, happenings: &[Happening]) -> String {
        let heading = self.line("Time (s)", "Message", "Block", "What happens");
        heading + &happenings.iter().map(|happening| self.text(happening)).collect::<String>()
    }

    pub fn csv(&self, happenings: &[Happening]) -> String {
        let rows = happenings.iter().map(|happening| self.cells(happening));
        super::csv::table([COLUMNS.map(str::to_owned)].into_iter().chain(rows))
    }

    fn line(&self, time: &str, message: &str, block: &str, what: &str) -> String {
        printable(&format!("{time:>14}  {message:>7}  {block:<0$}  {what}", self.width)) + "\n"
    }

    /// The block that a pin leads to.
    fn onward(&self, block: usize, pin: usize) -> &str {
        let wire = self.model.blocks[block].outputs.get(pin).and_then(|pin| pin.wires.first());
        wire.map_or("", |to| &self.model.blocks[to.block].name)
    }

    fn class(&self, class: u32) -> String {
        if class == 0 { String::new() } else { self.model.symbols.class_name(class) }
    }

    pub fn text(&self, happening: &Happening) -> String {
        let Happening { time, message, block, ref what, size, class } = *happening;
        let span = |ticks: f64| Unit::Time.show(seconds(ticks));
        let traits = || {
            let size = (size > 0.0).then(|| format!(", {}", Unit::Size.show(size)));
            let class = (class > 0).then(|| format!(", of class {}", self.class(class)));
            size.into_iter().chain(class).collect::<String>()
        };
        let what = match *what {
            What::Made => format!("is made{}", traits()),
            What::Formed(from) => format!("is formed from message {from}"),
            What::Arrives => "arrives".to_owned(),
            What::Passes(pin) => format!("passes on to {}", self.onward(block, pin)),
            What::Refused => "is refused, since there is no room".to_owned(),
            What::Waits(length) => format!("waits, in a queue of {}", significant(length, 9)),
            What::Starts(0.0) => "starts service".to_owned(),
            What::Starts(wait) => format!("starts service, after a wait of {}", span(wait)),
            What::Leaves { waiting: 0.0, service } => format!("leaves after {}", span(service)),
            What::Leaves { waiting, service } => {
                let elapsed = span(waiting + service);
                format!("leaves after {elapsed}, of which it waited {}", span(waiting))
            }
            What::Measured(transit) => format!("has a transit time of {}", span(transit)),
            What::Packed(batch) => format!("is packed into message {batch}"),
            What::Restored => "is taken out of its batch, or joined from its pieces".to_owned(),
            What::Dissolved => "ends here, having carried others".to_owned(),
            What::Delivered(age) => format!("is delivered, {} after it was made", span(age)),
            What::Lost(ref cause) => format!("is lost: {cause}"),
        };
        let block = &self.model.blocks[block].name;
        self.line(&clock(seconds(time)), &message.to_string(), block, &what)
    }

    /// A row of CSV has its figures in seconds and bits.
    fn cells(&self, happening: &Happening) -> [String; 10] {
        let Happening { time, message, block, ref what, size, class } = *happening;
        let [mut elapsed, mut waited, mut queue] = [None; 3];
        let mut detail = String::new();
        match *what {
            What::Formed(other) | What::Packed(other) => detail = other.to_string(),
            What::Passes(pin) => detail = self.onward(block, pin).to_owned(),
            What::Waits(length) => queue = Some(length),
            What::Starts(wait) => waited = Some(wait),
            What::Leaves { waiting, service } => {
                elapsed = Some(waiting + service);
                waited = Some(waiting);
            }
            What::Measured(time) | What::Delivered(time) => elapsed = Some(time),
            What::Lost(ref cause) => detail.clone_from(cause),
            What::Made | What::Arrives | What::Refused | What::Restored | What::Dissolved => {}
        }
        let number = |value: Option<f64>| value.map(|value| value.to_string()).unwrap_or_default();
        [
            seconds(time).to_string(),
            message.to_string(),
            as_text(&self.model.blocks[block].name),
            event(what).to_owned(),
            size.to_string(),
            as_text(&self.class(class)),
            number(elapsed.map(seconds)),
            number(waited.map(seconds)),
            number(queue),
            as_text(&detail),
        ]
    }
}

fn event(what: &What) -> &'static str {
    match what {
        What::Made => "made",
        What::Formed(_) => "formed",
        What::Arrives => "arrives",
        What::Passes(_) => "passes",
        What::Refused => "refused",
        What::Waits(_) => "waits",
        What::Starts(_) => "starts",
        What::Leaves { .. } => "leaves",
        What::Measured(_) => "measured",
        What::Packed(_) => "packed",
        What::Restored => "restored",
        What::Dissolved => "dissolved",
        What::Delivered(_) => "delivered",
        What::Lost(_) => "lost",
    }
}
