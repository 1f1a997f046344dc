//! NAMELIST tokens to groups of named values, with repeat counts and nulls.

use super::tokens::{Kind, Scanner, Token};
use super::{LONGEST_LIST, out_of_range, subscript};
use crate::deck::{Entry, Problems, Span, Value, Word};
use crate::expr;

pub struct Group {
    pub name: Word,
    pub entries: Vec<Entry>,
    pub damaged: bool,
}

pub struct Reader<'a> {
    pub scanner: Scanner<'a>,
    ahead: Option<Token>,
}

impl<'a> Reader<'a> {
    pub fn new(mut scanner: Scanner<'a>) -> Self {
        Self { ahead: scanner.next(), scanner }
    }

    pub fn problems(&mut self) -> &mut Problems {
        self.scanner.problems
    }

    fn take_if(&mut self, is_wanted: impl Fn(Kind) -> bool) -> Option<Token> {
        let token = self.ahead.take_if(|(kind, _)| is_wanted(*kind))?;
        self.ahead = self.scanner.next();
        Some(token)
    }

    /// A token that stands between one name and the next.
    fn take_value(&mut self) -> Option<Token> {
        self.take_if(|kind| !matches!(kind, Kind::Open | Kind::Close | Kind::Key))
    }

    pub fn next_group(&mut self) -> Option<Group> {
        loop {
            let errors = self.problems().errors();
            let (kind, name) = self.take_if(|_| true)?;
            if kind != Kind::Open {
                let cause = "this closes a group, but none is open";
                self.problems().error(&name.span, cause, "remove it");
                continue;
            }
            let mut entries = self.entries();
            // A later group may add to the lists of these two, so they are merged at the deck's end.
            if !name.is("parameters") && !name.is("run") {
                entries = subscript::merge(entries, &mut self.scanner);
            }
            let is_closed = self.take_if(|kind| kind == Kind::Close).is_some();
            if !is_closed {
                let cause = format!("this `&{}` group is not closed", name.text);
                let closing = "end it with `&END` or `/`";
                let fix = if entries.is_empty() { "remove it, or complete it" } else { closing };
                self.problems().error(&name.span, cause, fix);
            }
            if is_closed || !entries.is_empty() {
                // Stray text after the end counts too: a division may have ended the group early.
                return Some(Group { name, entries, damaged: self.problems().errors() > errors });
            }
        }
    }

    fn entries(&mut self) -> Vec<Entry> {
        let mut nameless = None;
        while let Some((kind, word)) = self.take_value() {
            if !matches!(kind, Kind::Comma | Kind::Broken) {
                nameless.get_or_insert(word);
            }
        }
        if let Some(word) = nameless {
            self.problems().error(&word.span, "this has no `=` and value", "write `NAME=value`");
        }
        let mut entries = Vec::new();
        while let Some((_, key)) = self.take_if(|kind| kind == Kind::Key) {
            let values = self.values(&key).unwrap_or_else(|span| vec![Value::Broken(span)]);
            // What follows an error is passed over, up to the next name.
            while self.take_value().is_some() {}
            let value = Value::gather(values, key.span.clone());
            entries.push(Entry::new(key, value));
        }
        entries
    }

    /// The values of `key`, or the place at which they became unreadable.
    fn values(&mut self, key: &Word) -> Result<Vec<Value>, Span> {
        let mut values = Vec::new();
        let mut copies = 1;
        let mut previous = Kind::Comma;
        while let Some((kind, mut word)) = self.take_value() {
            let span = word.span.clone();
            if kind == Kind::Bare && !key.is("out") {
                let before = values.last().filter(|_| previous == Kind::Bare);
                self.check_bare(before, &word).ok_or(span.clone())?;
            }
            let value = match kind {
                Kind::Comma if previous == Kind::Comma => Some(Value::Null(span.clone())),
                Kind::Comma => None,
                Kind::Repeat | Kind::Nulls => {
                    let count = word.text.parse().ok().filter(|n| (1..=LONGEST_LIST).contains(n));
                    let count = count.filter(|_| copies == 1).ok_or_else(out_of_range);
                    copies = self.problems().accept(&span, count).ok_or(span.clone())?;
                    (kind == Kind::Nulls).then_some(Value::Null(span.clone()))
                }
                Kind::Bare | Kind::Quoted => {
                    if let Some(truth) = logical(&word).filter(|_| kind == Kind::Bare) {
                        word.text = truth.to_owned();
                    }
                    Some(Value::Text(word))
                }
                Kind::Equals => {
                    let cause = "this `=` has no name before it";
                    self.problems().error(&span, cause, "write `NAME=value`");
                    return Err(span);
                }
                Kind::Broken | Kind::Open | Kind::Close | Kind::Key => return Err(span),
            };
            if let Some(value) = value {
                self.afford(&value, copies, values.len()).ok_or(span)?;
                values.extend(std::iter::repeat_n(value, copies));
                copies = 1;
            }
            previous = kind;
        }
        while values.pop_if(|value| matches!(value, Value::Null(_))).is_some() {}
        Ok(values)
    }

    /// Whether a list of this `length` may have so many `copies` of a value more.
    fn afford(&mut self, value: &Value, copies: usize, length: usize) -> Option<()> {
        if length + copies > LONGEST_LIST {
            let cause = format!("this list has more than {} values", super::longest_list());
            self.problems().error(&value.span(), cause, "use a shorter one, or a table");
            return None;
        }
        let text = value.as_word().map_or("", |word| &word.text);
        self.scanner.spend(text, copies, &value.span())
    }

    /// Refuses a word that Fortran would read in one way, and its writer may mean in another.
    fn check_bare(&mut self, before: Option<&Value>, word: &Word) -> Option<()> {
        if let Some(Value::Text(before)) = before
            && belongs_to(before, word)
        {
            let rest = if expr::is_unit(&word.text) { "" } else { " ..." };
            let fix =
                format!("put the whole value in quotes: '{} {}{rest}'", before.text, word.text);
            let cause = "a space outside quotes splits this value in two";
            self.problems().error(&(before.span.start..word.span.end), cause, fix);
            return None;
        }
        if let Some((number, power)) = bare_exponent(&word.text) {
            let cause =
                format!("`{}` could be a sum, or Fortran's short form of an exponent", word.text);
            let fix = format!("write `{number}E{power}`, or put it in quotes: '{}'", word.text);
            self.problems().error(&word.span, cause, fix);
            return None;
        }
        Some(())
    }
}

/// Whether two words are plainly one value, as in `10 ms` or `a + b`.
fn belongs_to(before: &Word, word: &Word) -> bool {
    ["+", "-", "*", "^", "**", "%", "?"].contains(&word.text.as_str())
        || (expr::is_number(&before.text) && expr::is_unit(&word.text))
}

/// The two parts of `1.5+3`, which is 1500 to Fortran.
fn bare_exponent(text: &str) -> Option<(&str, &str)> {
    let (number, power) = text.split_at(text.rfind(['+', '-'])?);
    let is_plain = expr::is_number(number) && !number.contains(char::is_alphabetic);
    (is_plain && power.parse::<i16>().is_ok()).then_some((number, power))
}

/// Fortran reads `.T` and `.F`, whatever follows. A bare `T` may be a parameter's name.
fn logical(word: &Word) -> Option<&'static str> {
    match word.text.as_bytes() {
        [b'.', b't' | b'T', ..] => Some("true"),
        [b'.', b'f' | b'F', ..] => Some("false"),
        _ => None,
    }
}
