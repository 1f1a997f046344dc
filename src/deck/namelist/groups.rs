//! NAMELIST tokens to groups of named values, with repeat counts, nulls and subscripts.

use std::collections::HashMap;

use nom::character::complete::{char, space0, usize};
use nom::combinator::{all_consuming, opt};
use nom::sequence::{delimited, preceded};
use nom::{IResult, Parser};

use super::tokens::{Kind, Token};
use crate::deck::{Entry, Problems, Value, Word};
use crate::{expr, spelling};

/// Repeat counts and subscripts make values from nothing, so a deck has only this many.
const MOST_IMPLIED_VALUES: usize = 1_000_000;

pub struct Group {
    pub name: Word,
    pub entries: Vec<Entry>,
    pub damaged: bool,
}

pub fn gather(tokens: Vec<Token>, problems: &mut Problems) -> Vec<Group> {
    let mut reader = Reader { problems, allowance: MOST_IMPLIED_VALUES };
    let mut groups = Vec::new();
    let mut rest = &tokens[..];
    while let Some(((kind, name), after)) = rest.split_first() {
        if *kind != Kind::Open {
            reader.problems.error(&name.span, "this closes a group, but none is open", "remove it");
            rest = after;
            continue;
        }
        let length =
            after.iter().take_while(|(kind, _)| !matches!(kind, Kind::Open | Kind::Close)).count();
        let closer = after.get(length).filter(|(kind, _)| *kind == Kind::Close);
        rest = &after[length + usize::from(closer.is_some())..];
        if closer.is_none() {
            let cause = format!("this `&{}` group is not closed", name.text);
            let fix =
                if length == 0 { "remove it, or complete it" } else { "end it with `&END` or `/`" };
            reader.problems.error(&name.span, cause, fix);
        }
        if length > 0 || closer.is_some() {
            let mut group = reader.group(name, &after[..length]);
            // A division may have ended the group early, leaving the rest as stray text.
            group.damaged |=
                reader.problems.errors() > 0 && closer.is_some_and(|(_, mark)| mark.text == "/");
            groups.push(group);
        }
    }
    groups
}

/// `(first)` or `(first:last)`.
fn subscript(input: &str) -> IResult<&str, (usize, Option<usize>)> {
    let index = || delimited(space0, usize, space0);
    all_consuming(delimited(char('('), (index(), opt(preceded(char(':'), index()))), char(')')))
        .parse(input)
}

struct Reader<'a> {
    problems: &'a mut Problems,
    allowance: usize,
}

impl Reader<'_> {
    fn group(&mut self, name: &Word, tokens: &[Token]) -> Group {
        let errors = self.problems.errors();
        let is_key = |&at: &usize| tokens[at].0 == Kind::Bare && tokens[at + 1].0 == Kind::Equals;
        let mut starts: Vec<_> = (0..tokens.len().saturating_sub(1)).filter(is_key).collect();
        starts.push(tokens.len());
        let nameless = tokens[..starts[0]]
            .iter()
            .find(|(kind, _)| !matches!(kind, Kind::Comma | Kind::Broken));
        if let Some((_, word)) = nameless {
            self.problems.error(&word.span, "this has no `=` and value", "write `NAME=value`");
        }
        let mut entries: Vec<Entry> = Vec::new();
        let mut places = HashMap::new();
        for pair in starts.windows(2) {
            let key = &tokens[pair[0]].1;
            let values = self.values(key, &tokens[pair[0] + 2..pair[1]]);
            let Some(bracket) = key.text.find('(') else {
                places.insert(spelling::fold(&key.text), entries.len());
                entries.push(Entry::new(key.clone(), Value::gather(values, key.span.clone())));
                continue;
            };
            let name = Word::new(&key.text[..bracket], key.place(0..bracket));
            let place = *places.entry(spelling::fold(&name.text)).or_insert(entries.len());
            if place == entries.len() {
                entries.push(Entry::new(name, Value::Null(key.span.clone())));
            }
            let list = &mut entries[place].value;
            *list = self
                .insert(list, key, &key.text[bracket..], values)
                .unwrap_or(Value::Broken(key.span.clone()));
        }
        let damaged =
            self.problems.errors() > errors || tokens.iter().any(|(kind, _)| *kind == Kind::Broken);
        Group { name: name.clone(), entries, damaged }
    }

    /// Whether the deck may imply `count` more values.
    fn afford(&mut self, count: usize, word: &Word) -> bool {
        let affordable = (1..=self.allowance).contains(&count);
        if affordable {
            self.allowance -= count;
        } else {
            let fix =
                format!("count from 1, and to at most {MOST_IMPLIED_VALUES} in the whole deck");
            self.problems.error(&word.span, "this repeat count or subscript is out of range", fix);
        }
        affordable
    }

    fn values(&mut self, key: &Word, tokens: &[Token]) -> Vec<Value> {
        let mut values = Vec::new();
        let mut copies = 1;
        let mut previous: Option<&Token> = None;
        for token @ (kind, word) in tokens {
            let broken = || vec![Value::Broken(word.span.clone())];
            match (kind, previous) {
                (Kind::Comma, None | Some((Kind::Comma, _))) => {
                    values.push(Value::Null(word.span.clone()))
                }
                (Kind::Comma, _) => {}
                (Kind::Repeat(has_value), _) => {
                    copies = word.text.parse().unwrap_or(usize::MAX);
                    if !self.afford(copies, word) {
                        return broken();
                    }
                    if !has_value {
                        values.extend(vec![
                            Value::Null(word.span.clone());
                            std::mem::replace(&mut copies, 1)
                        ]);
                    }
                }
                (Kind::Bare, Some((Kind::Bare, before)))
                    if !key.is("out") && belongs_to(before, word) =>
                {
                    let fix = format!(
                        "put the whole value in quotes: '{} {} ...'",
                        before.text, word.text
                    );
                    let fix = if expr::is_unit(&word.text) { fix.replace(" ...", "") } else { fix };
                    let span = before.span.start..word.span.end;
                    self.problems.error(
                        &span,
                        "a space outside quotes splits this value in two",
                        fix,
                    );
                    return broken();
                }
                (Kind::Bare | Kind::Quoted, _) => {
                    let text = logical(word).filter(|_| *kind == Kind::Bare).unwrap_or(&word.text);
                    let value = Value::Text(Word::new(text, word.span.clone()));
                    values.extend(std::iter::repeat_n(value, std::mem::replace(&mut copies, 1)));
                }
                (Kind::Equals, _) => {
                    self.problems.error(
                        &word.span,
                        "this `=` has no name before it",
                        "write `NAME=value`",
                    );
                    return broken();
                }
                (Kind::Broken | Kind::Open | Kind::Close, _) => return broken(),
            }
            previous = Some(token);
        }
        while values.pop_if(|value| matches!(value, Value::Null(_))).is_some() {}
        values
    }

    /// `list` with `values` put in at the subscript.
    fn insert(
        &mut self,
        list: &mut Value,
        key: &Word,
        subscript_text: &str,
        values: Vec<Value>,
    ) -> Option<Value> {
        let Ok((_, (first, last))) = subscript(subscript_text) else {
            self.problems.error(
                &key.span,
                "this subscript cannot be read",
                "write `NAME(2)` or `NAME(2:4)`",
            );
            return None;
        };
        let null = Value::Null(key.span.clone());
        let mut items = match std::mem::replace(list, null.clone()) {
            Value::Broken(_) => return None,
            Value::List(items, _) => items,
            single => vec![single],
        };
        if last.is_some_and(|last| last < first || values.len() > (last - first).saturating_add(1))
        {
            self.problems.error(
                &key.span,
                "there are more values than this range has places",
                "widen the range",
            );
            return None;
        }
        let implied = if first == 0 { 0 } else { first.saturating_sub(items.len()).max(1) };
        self.afford(implied, key).then_some(())?;
        items.resize(items.len().max(first - 1 + values.len()), null);
        for (item, value) in items[first - 1..].iter_mut().zip(values) {
            match (&*item, &value) {
                (_, Value::Null(_)) => {}
                (Value::Null(_), _) => *item = value,
                _ => self.problems.repeated(&value.span(), &item.span(), "this item"),
            }
        }
        Some(Value::gather(items, key.span.clone()))
    }
}

/// Whether two words are plainly one value, as in `10 ms` or `a + b`.
fn belongs_to(before: &Word, word: &Word) -> bool {
    let is_operator =
        |word: &Word| ["+", "-", "*", "^", "**", "%", "?"].contains(&word.text.as_str());
    is_operator(word) || (expr::is_number(&before.text) && expr::is_unit(&word.text))
}

/// Fortran reads `.T` and `.F`, whatever follows. A bare `T` may be a parameter's name.
fn logical(word: &Word) -> Option<&'static str> {
    match word.text.as_bytes() {
        [b'.', b't' | b'T', ..] => Some("true"),
        [b'.', b'f' | b'F', ..] => Some("false"),
        _ => None,
    }
}
