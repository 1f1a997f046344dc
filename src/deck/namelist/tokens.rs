//! NAMELIST text to tokens.

use nom::branch::alt;
use nom::bytes::complete::{tag_no_case, take_till, take_while1};
use nom::character::complete::{char, digit1, one_of, satisfy};
use nom::combinator::{not, value};
use nom::sequence::{preceded, terminated};
use nom::{IResult, Parser};

use super::GROUPS;
use crate::deck::{Comment, Problems, Span, Word};
use crate::spelling;

const CURLY_QUOTES: [char; 4] = ['‘', '’', '“', '”'];

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    /// `&BLOCK`; the text is the name.
    Open,
    /// `&END`, `$END`, `$` or `/`.
    Close,
    Equals,
    Comma,
    /// `3*`, before a value or (`false`) before nothing.
    Repeat(bool),
    Bare,
    Quoted,
    /// Reported already.
    Broken,
}

pub type Token = (Kind, Word);

#[derive(Default)]
pub struct Scan {
    pub title: Option<String>,
    pub comments: Vec<Comment>,
    pub tokens: Vec<Token>,
}

pub fn scan(text: &str, start: usize, problems: &mut Problems) -> Scan {
    let mut scanner =
        Scanner { rest: text, end: start + text.len(), problems, found: Scan::default() };
    let (mut in_group, mut line_is_new) = (false, true);
    loop {
        let spaces = scanner.take(scanner.rest.len() - scanner.rest.trim_start().len());
        line_is_new |= spaces.text.contains('\n');
        if scanner.rest.is_empty() {
            return scanner.found;
        }
        if let Ok((_, remark)) = comment(scanner.rest) {
            let at = scanner.take(remark.len() + 1).span.start;
            scanner.found.comments.push(Comment {
                at,
                text: remark.to_owned(),
                trailing: !line_is_new,
            });
            continue;
        }
        line_is_new = false;
        let token = match in_group || opening(scanner.rest).is_ok() || closing(scanner.rest).is_ok()
        {
            true => Some(scanner.token()),
            false => scanner.outside(),
        };
        if let Some(token) = token {
            in_group = token.0 != Kind::Close;
            scanner.found.tokens.push(token);
        }
    }
}

fn is_name_part(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn comment(input: &str) -> IResult<&str, &str> {
    preceded(one_of("!#"), take_till(|c| c == '\n')).parse(input)
}

fn opening(input: &str) -> IResult<&str, &str> {
    preceded(one_of("&$"), take_while1(is_name_part)).parse(input)
}

fn closing(input: &str) -> IResult<&str, ()> {
    let mark = alt((value((), (one_of("&$"), tag_no_case("end"))), value((), one_of("/$"))));
    terminated(mark, not(satisfy(is_name_part))).parse(input)
}

fn repeat(input: &str) -> IResult<&str, &str> {
    terminated(digit1, (char('*'), not(char('*')))).parse(input)
}

fn ends_value(character: char) -> bool {
    character.is_whitespace() || ",=/!#&$".contains(character)
}

struct Scanner<'a> {
    rest: &'a str,
    /// The offset of the end of the text.
    end: usize,
    problems: &'a mut Problems,
    found: Scan,
}

impl Scanner<'_> {
    fn ahead(&self, length: usize) -> Span {
        self.end - self.rest.len()..self.end - self.rest.len() + length
    }

    fn take(&mut self, length: usize) -> Word {
        let word = Word::new(&self.rest[..length], self.ahead(length));
        self.rest = &self.rest[length..];
        word
    }

    fn broken(&mut self, length: usize, cause: &str, fix: &str) -> Token {
        self.problems.error(&self.ahead(length), cause, fix);
        (Kind::Broken, self.take(length))
    }

    /// Text between groups. Fortran would skip it, and with it a block that lacks its `&`.
    fn outside(&mut self) -> Option<Token> {
        let line = self.rest.lines().next().unwrap_or_default().trim_end();
        let unmarked = line.strip_prefix('&').unwrap_or(line).trim_start();
        let word = unmarked.split(|c| !is_name_part(c)).next().unwrap_or_default();
        let is_first = self.found.tokens.is_empty() && self.found.title.is_none();
        let is_code = line.contains(['=', '&']) || word == line;
        if GROUPS.iter().any(|group| spelling::same(group, word)) && (is_code || !is_first) {
            self.take(line.len() - unmarked.len());
            let fix = format!("write `&{word}`, with no space after the `&`");
            self.problems.error(&self.ahead(word.len()), "this group has no `&` in front", fix);
            return Some((Kind::Open, self.take(word.len())));
        }
        if is_first && !line.to_uppercase().contains("&END") {
            self.found.title = Some(self.take(line.len()).text);
            return None;
        }
        let fix = match self.found.tokens.last() {
            Some((_, last)) if last.text == "/" && line.contains(['=', '&', '/']) => {
                "a `/` outside quotes ends its group, so put a division in quotes: '1 / 3'"
            }
            _ => "move it between `&BLOCK` and `&END`, or begin a comment with `!`",
        };
        self.broken(line.len(), "this text is outside any group", fix);
        None
    }

    fn token(&mut self) -> Token {
        let length_before = |after: &str| self.rest.len() - after.len();
        if let Ok((after, ())) = closing(self.rest) {
            return (Kind::Close, self.take(length_before(after)));
        }
        if let Ok((_, name)) = opening(self.rest) {
            self.take(1);
            return (Kind::Open, self.take(name.len()));
        }
        if let Ok((after, count)) = repeat(self.rest) {
            let count = self.take(count.len());
            self.take(1);
            return (Kind::Repeat(after.starts_with(|c| !ends_value(c))), count);
        }
        match self.rest.chars().next().unwrap_or_default() {
            '=' => (Kind::Equals, self.take(1)),
            ',' => (Kind::Comma, self.take(1)),
            '&' => {
                self.broken(1, "this `&` opens no group", "write `&END` or `&BLOCK` with no space")
            }
            quote @ ('\'' | '"') => self.quoted(quote),
            curly if CURLY_QUOTES.contains(&curly) => {
                let line = self.rest.lines().next().unwrap_or_default();
                let closer = line
                    .match_indices(|c| CURLY_QUOTES.contains(&c) || c == '\'' || c == '"')
                    .nth(1);
                let length = closer.map_or(curly.len_utf8(), |(at, mark)| at + mark.len());
                self.broken(
                    length,
                    "these are curly quotes",
                    "replace them with straight ones: '...'",
                )
            }
            _ => self.bare(),
        }
    }

    /// A doubled quote stands for itself, and a text may run on over lines.
    fn quoted(&mut self, quote: char) -> Token {
        let mut length = 1;
        while let Some(at) = self.rest[length..].find(quote) {
            length += at + 1;
            if self.rest[length..].starts_with(quote) {
                length += 1;
                continue;
            }
            let inside = &self.rest[1..length - 1];
            let swallows_code = inside.contains('\n') && inside.contains(['=', '&', '$']);
            if swallows_code || self.rest[length..].starts_with(|c| !ends_value(c)) {
                break;
            }
            let single = quote.to_string();
            let text = inside.replace(&single.repeat(2), &single).replace('\n', "");
            let span = self.take(length).span;
            return (Kind::Quoted, Word::new(text, span.start + 1..span.end - 1));
        }
        let fix = format!("add the closing {quote}, or remove this one");
        let token = self.broken(1, "this quote is not closed", &fix);
        // Go on from the next name on the line, or from the group's end.
        let line = self.rest.lines().next().unwrap_or_default();
        let stop = line.find(['=', '&']).unwrap_or(line.len());
        let is_name = line[stop..].starts_with('=');
        self.take(if is_name {
            line[..stop].trim_end().trim_end_matches(is_name_part).len()
        } else {
            stop
        });
        token
    }

    /// Brackets hold a word together, so `uniform(1, 2)` needs no quotes.
    fn bare(&mut self) -> Token {
        let (mut depth, mut slash) = (0, false);
        let mut length = self.rest.len();
        for (at, character) in self.rest.char_indices() {
            match character {
                '(' | '[' => depth += 1,
                ')' | ']' => depth -= 1,
                '/' if depth <= 0
                    && self.rest[at + 1..].starts_with(|c| is_name_part(c) || c == '(') =>
                {
                    slash = true
                }
                _ if "\n&$".contains(character) || (depth <= 0 && ends_value(character)) => {
                    length = at;
                    break;
                }
                _ => {}
            }
        }
        let word = &self.rest[..length];
        if slash {
            return self.broken(
                length,
                "a `/` outside quotes would end the group",
                "put the whole value, with its number, in quotes: '10 kbit/s'",
            );
        }
        if word.contains(|c| CURLY_QUOTES.contains(&c) || c == '\'' || c == '"') {
            return self.broken(
                length,
                "this value has a stray quote",
                "put a straight quote at each end of it",
            );
        }
        (Kind::Bare, self.take(length))
    }
}
