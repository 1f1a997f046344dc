//! Lines to cards.

use itertools::Itertools;

use super::lines::{Field, Head, Line};
use super::operands::{self, Layout};
use super::vocabulary::{Operation, in_latin};
use crate::deck::{Problems, Span, Word};
use crate::text::spelling::{self, fold};

const RELATIONS: [&str; 6] = ["L", "LE", "E", "NE", "GE", "G"];

/// One statement, in whichever layout it was written.
#[derive(Debug, Clone)]
pub struct Card {
    /// For a definition, this may be a number.
    pub label: Option<Word>,
    /// What stands before the label: a block's number, or a line number.
    pub number: Option<Word>,
    pub operation: Operation,
    /// The place from the operation to the last operand.
    pub span: Span,
    /// The `GE` of a TEST, the `SNF` of a GATE and so on.
    pub relation: Option<Word>,
    /// An operand that is left out has no text.
    pub operands: Vec<Word>,
    /// The values on a FUNCTION's follower cards.
    pub followers: Vec<Word>,
    /// A `;` begins its comment.
    pub has_a_semicolon: bool,
}

impl Card {
    /// A START that the command line gives.
    pub fn start(operands: Vec<Word>, span: Span) -> Self {
        Self {
            label: None,
            number: None,
            operation: Operation::Start,
            span,
            relation: None,
            operands,
            followers: Vec::new(),
            has_a_semicolon: false,
        }
    }

    /// The groups of `X1,5/X2,7`, which INITIAL and STORAGE take.
    pub fn groups(&self) -> Vec<Vec<Word>> {
        let mut groups = Vec::new();
        let mut group = Vec::new();
        for word in &self.operands {
            let mut at = 0;
            for text in word.text.split('/') {
                if at > 0 {
                    groups.push(std::mem::take(&mut group));
                }
                group.push(Word::new(text, word.place(at..at + text.len())));
                at += text.len() + 1;
            }
        }
        groups.push(group);
        groups
    }
}

fn layout(lines: &[Line]) -> Layout {
    let code = || lines.iter().filter(|line| line.comment().is_none());
    let heads = |usual| code().filter_map(move |line| line.head(usual));
    let operation_column =
        commonest(heads(None).filter(|head| head.operation.is_some()).map(|head| head.word.column));
    let needs_operands = |head: &Head| {
        head.operation.is_some_and(|one| {
            one.is_supported()
                && !one.may_lack_operands()
                && !(one.has_a_relation() || one.has_no_operands() || one == Operation::End)
        })
    };
    let offsets = heads(operation_column)
        .filter(needs_operands)
        .filter_map(|head| Some(head.next?.column - head.word.column));
    let equated = heads(operation_column)
        .filter(|head| head.operation == Some(Operation::Equ))
        .filter_map(|head| Some(head.label?.text.trim_end_matches(':')));
    let quoted = code()
        .flat_map(|line| line.code().split(['$', '(']).skip(1))
        .filter_map(|after| after.split(|c: char| !c.is_alphanumeric() && c != '_').next());
    Layout {
        operation_column,
        operand_offset: commonest(offsets),
        names: equated.chain(quoted).map(fold).collect(),
    }
}

fn commonest(values: impl Iterator<Item = usize>) -> Option<usize> {
    values.counts().into_iter().max_by_key(|&(value, count)| (count, value)).map(|(value, _)| value)
}

/// The lines that follow a PUTPIC are text to print, however they look.
fn without_pictures<'a>(lines: &[Line<'a>]) -> Vec<Line<'a>> {
    let mut kept = Vec::new();
    let mut picture_end = 0;
    for line in lines {
        let head = line.head(None).filter(|_| line.comment().is_none());
        if line.index >= picture_end {
            kept.push(*line);
            let Some(Operation::Putpic | Operation::Bputpic) = head.and_then(|it| it.operation)
            else {
                continue;
            };
            let count = line.text.to_uppercase().split_once("LINES=").and_then(|(_, rest)| {
                rest.split(|c: char| !c.is_ascii_digit()).next()?.parse::<u16>().ok()
            });
            picture_end = line.index + 1 + usize::from(count.unwrap_or(1));
        }
        // An underscore carries the operands on to the next line.
        picture_end += usize::from(line.fields().any(|field| field.text.ends_with(",_")));
    }
    kept
}

pub fn read(lines: &[Line], problems: &mut Problems) -> Vec<Card> {
    let lines = &without_pictures(lines);
    let layout = layout(lines);
    let mut cards = Vec::<Card>::new();
    let mut code = lines.iter().filter(|line| line.comment().is_none());
    let mut lone_label = None;
    while let Some(line) = code.next() {
        let Some(head) = line.head(layout.operation_column) else { continue };
        if problems.has_stopped() {
            break;
        }
        let is_follower = head.operation.is_none()
            && line.text.trim_start().starts_with(operands::is_figure_start);
        let is_a_label = head.next.is_none() && head.word.text.ends_with(':');
        match (head.operation, cards.last_mut()) {
            (_, Some(last)) if is_follower && last.operation == Operation::Function => {
                last.followers.extend(line.follower_values());
            }
            (None, _) if is_a_label && lone_label.is_none() => {
                lone_label = Some(label(line, head.word))
            }
            (None, _) => unknown(&line.word(head.word), problems),
            (Some(Operation::Unsupported), _) => {
                let cause = format!("{} is not supported", head.word.text.to_uppercase());
                let fix = "do without it; docs/gpss.md lists what runs";
                problems.error(&line.word(head.word).span, cause, fix);
            }
            (Some(Operation::Housekeeping), _) => {}
            (Some(Operation::End), _) => {
                let next = code.next().and_then(|line| Some((line, line.head(None)?)));
                if let Some((line, head)) = next.filter(|(_, head)| head.operation.is_some()) {
                    let fix = "move END to the end of the deck";
                    problems.warn(&line.word(head.word).span, "nothing after END is read", fix);
                }
                break;
            }
            (Some(operation), _) => {
                let mut card = card(line, head, operation, &layout, problems);
                card.label = card.label.or_else(|| lone_label.take());
                cards.push(card);
                if let Some(unused) = lone_label.take() {
                    unknown(&unused, problems);
                }
            }
        }
    }
    cards
}

fn label(line: &Line, field: Field) -> Word {
    line.word(Field { text: field.text.strip_suffix(':').unwrap_or(field.text), ..field })
}

fn unknown(word: &Word, problems: &mut Problems) {
    let fix = match spelling::nearest(&word.text, Operation::names()) {
        Some(nearest) => format!("did you mean {nearest}?"),
        None => {
            "write a label if any, an operation and its operands; begin a comment with `*`".into()
        }
    };
    problems.error(&word.span, format!("`{}` is not an operation of GPSS", word.text), fix);
}

fn card(
    line: &Line,
    head: Head,
    operation: Operation,
    layout: &Layout,
    problems: &mut Problems,
) -> Card {
    let (relation, first) = match (operation, head.next) {
        _ if operation.has_no_operands() => (None, None),
        (_, Some(next))
            if operation.has_a_relation()
                || (operation == Operation::Unlink
                    && RELATIONS.iter().any(|it| it.eq_ignore_ascii_case(next.text))) =>
        {
            (Some(next), line.fields().find(|field| field.at > next.at))
        }
        (_, next) => (None, next),
    };
    let first = first.filter(|&first| {
        !operation.may_lack_operands()
            || !layout.begins_comment(line, (operation, head.word), first, problems)
    });
    let operands =
        first.map_or_else(Vec::new, |first| line.operands(first, operation.signs(), problems));
    let number_as_label = head.number.filter(|_| operation.is_definition());
    let label = head.label.or(number_as_label).map(|field| label(line, field));
    let word = line.word(head.word).span;
    Card {
        label,
        number: head.number.map(|field| line.word(field)),
        operation,
        span: word.start..operands.last().map_or(word.end, |last| last.span.end),
        relation: relation.map(|field| Word::new(in_latin(field.text), line.word(field).span)),
        operands,
        followers: Vec::new(),
        has_a_semicolon: line.text.contains(';'),
    }
}
