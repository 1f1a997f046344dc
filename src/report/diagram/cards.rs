//! What the box of a block says, and how large that makes it.

use std::collections::HashMap;

use super::frames::{Film, Frames};
use crate::report::lettering::{shortened, width};
use crate::report::units::{Unit, count};
use crate::results::diagram::{Diagram, Node};
use crate::results::{BlockResult, Results};

const LONGEST_LINE: usize = 22;
const PADDING: f64 = 9.0;

/// What cards need to know beyond their own blocks.
pub struct Figures<'a> {
    results: Option<&'a Results>,
    bottleneck: Vec<&'a str>,
    labels: HashMap<&'a str, &'a str>,
    /// A page has these, for its time slider.
    pub frames: Option<Frames<'a>>,
}

impl<'a> Figures<'a> {
    pub fn new(whole: &'a Diagram, results: Option<&'a Results>) -> Self {
        let labelled = |node: &'a Node| Some((node.name.as_str(), node.label.as_deref()?));
        Self {
            results,
            bottleneck: results.map(super::bottleneck).unwrap_or_default(),
            labels: whole.all_blocks().into_iter().filter_map(labelled).collect(),
            frames: None,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Name,
    Note,
    Figure,
    Loss,
}

impl Style {
    pub fn class(self) -> &'static str {
        ["name", "note", "figure", "loss"][self as usize]
    }

    pub fn height(self) -> f64 {
        if self == Self::Name { 15.0 } else { 14.0 }
    }

    /// The sizes are those of the style sheet, with more for bold.
    fn width(self, text: &str) -> f64 {
        width(text, [13.8, 11.0, 11.5, 12.2][self as usize])
    }
}

#[derive(Debug, Clone, Default)]
pub struct Card<'a> {
    /// A tag has none. It stands for a pin of the composite, or for blocks in another row.
    pub node: Option<&'a Node>,
    /// The block in another row that a tag stands for.
    pub leads_to: Option<String>,
    pub lines: Vec<(Style, String)>,
    /// Only a block whose units are limited has a share in use.
    pub utilization: Option<f64>,
    pub is_busiest: bool,
    /// What takes the place of all but its name while the time slider is in use.
    pub film: Film,
    pub width: f64,
    pub height: f64,
}

impl<'a> Card<'a> {
    /// A block that `has_loop` has a control wire to itself.
    pub fn of(node: &'a Node, owner: Option<&str>, has_loop: bool, figures: &Figures) -> Self {
        let within = |name: &'a str| {
            owner.and_then(|owner| name.strip_prefix(owner)?.strip_prefix('.')).unwrap_or(name)
        };
        let name = within(&node.name);
        let copies = node.copies.map(|copies| format!(" × {}", count(copies))).unwrap_or_default();
        let (heading, kind) = match &node.label {
            Some(label) => (label.as_str(), format!("{name} {}{copies}", node.element)),
            None => (name, format!("{}{copies}", node.element)),
        };
        let mut lines: Vec<_> =
            broken(heading).into_iter().map(|line| (Style::Name, line)).collect();
        lines.push((Style::Note, kind));
        for (verb, others) in [("uses", &node.uses), ("reads", &node.reads)] {
            let known_as =
                |other: &'a String| figures.labels.get(&**other).copied().unwrap_or(within(other));
            let others: Vec<_> = others.iter().map(known_as).collect();
            if !others.is_empty() {
                lines.push((Style::Note, format!("{verb} {}", others.join(", "))));
            }
        }
        if has_loop {
            lines.push((Style::Note, "signals itself".to_owned()));
        }
        let block = figures.results.and_then(|results| results.blocks.get(&node.name));
        let utilization = block.and_then(|block| block.units.map(|_| block.utilization));
        let mean = figures.results.and_then(|results| results.measures.get(&node.name)?.of_mean());
        let is_busiest = figures.bottleneck.contains(&node.name.as_str());
        let peak = block.and_then(|block| Some(block.storage.as_ref()?.fraction?.max));
        let shown = [
            mean.map(|mean| Unit::Time.show_figure(mean)),
            utilization.map(|share| format!("{} in use", Unit::Percent.show(share))),
            peak.map(|share| format!("up to {} full", Unit::Percent.show(share))),
        ];
        lines.extend(shown.into_iter().flatten().map(|figure| (Style::Figure, figure)));
        lines.extend(block.and_then(loss).map(|loss| (Style::Loss, loss)));
        let mut card = Self { node: Some(node), utilization, is_busiest, ..Self::sized(lines) };
        if let Some(frames) = &figures.frames {
            card.make_room_for(frames.film(node));
        }
        card
    }

    fn make_room_for(&mut self, film: Film) {
        let names = self.lines.iter().filter(|(style, _)| *style == Style::Name);
        let styles = names.map(|(style, _)| style).chain(film.lines.iter().map(|(style, _)| style));
        self.height = self.height.max(styles.map(|it| it.height()).sum::<f64>() + 2.0 * PADDING);
        for (style, texts) in &film.lines {
            let widest = texts.iter().map(|text| style.width(text)).fold(0.0, f64::max);
            self.width = self.width.max((widest + PADDING).ceil());
        }
        self.film = film;
    }

    pub fn tag(text: &str, leads_to: Option<String>) -> Self {
        let card = Self::sized(vec![(Style::Note, text.to_owned())]);
        Self { leads_to, height: 22.0, ..card }
    }

    fn sized(mut lines: Vec<(Style, String)>) -> Self {
        for (_, line) in &mut lines {
            *line = shortened(line, LONGEST_LINE + 4);
        }
        let widest = lines.iter().map(|(style, line)| style.width(line)).fold(26.0, f64::max);
        let height = lines.iter().map(|(style, _)| style.height()).sum::<f64>() + 2.0 * PADDING;
        Self { width: (widest + 2.0 * PADDING).ceil(), height, lines, ..Self::default() }
    }

    pub fn is_edge(&self) -> bool {
        self.node.is_none() && self.leads_to.is_none()
    }

    pub fn heading(&self) -> &str {
        self.lines.first().map_or("", |(_, line)| line)
    }
}

/// A long heading is broken into two lines, at the space nearest its middle.
fn broken(heading: &str) -> Vec<String> {
    let spaces = heading.match_indices(' ').map(|(at, _)| at);
    let lines = match spaces.min_by_key(|at| at.abs_diff(heading.len() / 2)) {
        Some(at) if heading.len() > 11 => vec![&heading[..at], &heading[at + 1..]],
        _ => vec![heading],
    };
    lines.into_iter().map(|line| shortened(line, LONGEST_LINE)).collect()
}

/// The share leaves out the warm-up, so it may be 0 though messages were lost.
fn loss(block: &BlockResult) -> Option<String> {
    let share = block.loss_fraction;
    let amount = if share > 0.0 { Unit::Percent.show(share) } else { count(block.lost) };
    (block.lost > 0).then(|| format!("▼ {amount} lost"))
}
