//! NAMELIST text to tokens.

use nom::branch::alt;
use nom::bytes::complete::{tag_no_case, take_till, take_while1};
use nom::character::complete::{char, digit1, one_of, satisfy};
use nom::combinator::{not, value};
use nom::sequence::{delimited, preceded, terminated};
use nom::{IResult, Parser};

use super::GROUPS;
use crate::deck::{Allowance, Comment, Problems, Span, Word};
use crate::text::spelling::{self, CURLY_QUOTES};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    /// `&BLOCK`; the text is the name.
    Open,
    /// `&END`, `$END`, `$` or `/`.
    Close,
    /// A name, with the `=` that follows it.
    Key,
    Equals,
    Comma,
    /// `3*` before a value.
    Repeat,
    /// `3*` before nothing, which is three nulls.
    Nulls,
    Bare,
    Quoted,
    /// A token whose error has been reported already.
    Broken,
}

pub type Token = (Kind, Word);

fn is_name_part(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn is_a_quote(character: char) -> bool {
    matches!(character, '\'' | '"') || CURLY_QUOTES.contains(&character)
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

/// `//CHAR(10)//` and an opening quote, as Fortran source joins a character into a text.
fn joined_character(input: &str, quote: char) -> IResult<&str, char> {
    let code = nom::character::complete::u32.map_opt(char::from_u32);
    delimited(tag_no_case("//char("), code, (tag_no_case(")//"), char(quote))).parse(input)
}

fn ends_value(character: char) -> bool {
    character.is_whitespace() || matches!(character, ',' | '=' | '/' | '!' | '#' | '&' | '$')
}

/// Such a line is not taken for a title, which would silently drop it.
fn is_part_of_a_group(line: &str) -> bool {
    let names_a_group = line.match_indices(['&', '$']).any(|(at, _)| {
        let is_known =
            |name| GROUPS.iter().chain(&["END"]).any(|known| spelling::same(known, name));
        opening(&line[at..]).is_ok_and(|(_, name)| is_known(name))
    });
    names_a_group || (line.contains('=') && line.ends_with(['/', '$']))
}

/// Whether a text that runs over lines has surely lost its closing quote: it ends where another value
/// would begin, or a group begins in it.
fn swallows_code(inside: &str) -> bool {
    let opens_a_group = |line: &str| {
        let name = opening(line.trim_start()).map_or("", |(_, name)| name);
        GROUPS.iter().any(|known| spelling::same(known, name))
    };
    inside.contains('\n') && (inside.ends_with('=') || inside.lines().skip(1).any(opens_a_group))
}

/// Gives the tokens of the groups in order. It keeps the title and the comments aside, and goes on
/// after an error so that later ones are found too.
pub struct Scanner<'a> {
    rest: &'a str,
    /// The offset of the end of the text.
    end: usize,
    /// The kind of the last token.
    last: Option<Kind>,
    /// The last token was a `/`, which may have been meant as a division.
    is_after_a_slash: bool,
    allowance: Allowance,
    pub problems: &'a mut Problems,
    pub title: Option<String>,
    pub comments: Vec<Comment>,
}

impl Iterator for Scanner<'_> {
    type Item = Token;

    fn next(&mut self) -> Option<Token> {
        let mut line_is_new = self.last.is_none();
        loop {
            let spaces = self.skip(self.rest.len() - self.rest.trim_start().len());
            line_is_new |= spaces.contains('\n');
            if self.rest.is_empty() || self.problems.has_stopped() {
                return None;
            }
            if let Ok((_, remark)) = comment(self.rest) {
                self.remark(remark, !line_is_new);
                continue;
            }
            line_is_new = false;
            let in_group = self.last.is_some_and(|kind| kind != Kind::Close);
            let is_token = in_group || opening(self.rest).is_ok() || closing(self.rest).is_ok();
            let token = if is_token { Some(self.token()) } else { self.outside() };
            if let Some((kind, word)) = &token {
                self.last = Some(*kind);
                self.is_after_a_slash = word.text == "/";
                if matches!(kind, Kind::Open | Kind::Key) {
                    self.spend(&word.text, 1, &word.span);
                }
                return token;
            }
        }
    }
}

impl<'a> Scanner<'a> {
    /// `text` begins at offset `start`.
    pub fn new(text: &'a str, start: usize, problems: &'a mut Problems) -> Self {
        Self {
            rest: text,
            end: start + text.len(),
            last: None,
            is_after_a_slash: false,
            allowance: Allowance::of_words(),
            problems,
            title: None,
            comments: Vec::new(),
        }
    }

    pub fn spend(&mut self, text: &str, copies: usize, span: &Span) -> Option<()> {
        self.allowance.spend_on(text, copies, span, self.problems)
    }

    fn skip(&mut self, length: usize) -> &'a str {
        let (skipped, rest) = self.rest.split_at(length);
        self.rest = rest;
        skipped
    }

    fn remark(&mut self, text: &str, trailing: bool) {
        let follows_a_word = trailing && self.last == Some(Kind::Bare);
        if follows_a_word && self.rest.starts_with("!=") && !self.rest.starts_with("!==") {
            let fix = "put the whole value in quotes: 'a != b'";
            self.problems.error(&self.ahead(2), "a `!=` outside quotes begins a comment", fix);
        }
        let span = self.ahead(text.len() + 1);
        self.spend(text, 1, &span);
        self.skip(span.len());
        self.comments.push(Comment { at: span.start, text: text.trim_end().to_owned(), trailing });
    }

    fn ahead(&self, length: usize) -> Span {
        self.end - self.rest.len()..self.end - self.rest.len() + length
    }

    fn take(&mut self, length: usize) -> Word {
        let span = self.ahead(length);
        Word::new(self.skip(length), span)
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
        let is_first = self.last.is_none() && self.title.is_none();
        let is_code = line.contains(['=', '&']) || word == line;
        if GROUPS.iter().any(|group| spelling::same(group, word)) && (is_code || !is_first) {
            self.skip(line.len() - unmarked.len());
            let fix = format!("write `&{word}`, with no space after the `&`");
            self.problems.error(&self.ahead(word.len()), "this group has no `&` in front", fix);
            return Some((Kind::Open, self.take(word.len())));
        }
        if is_first && !is_part_of_a_group(line) {
            self.title = Some(self.take(line.len()).text);
            return None;
        }
        let fix = if self.is_after_a_slash && line.contains(['=', '&', '/']) {
            "a `/` outside quotes ends its group, so put a division in quotes: '1 / 3'"
        } else {
            "move it between `&BLOCK` and `&END`, or begin a comment with `!`"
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
            self.skip(1);
            return (Kind::Open, self.take(name.len()));
        }
        if let Ok((after, count)) = repeat(self.rest) {
            let count = self.take(count.len());
            self.skip(1);
            let has_value = after.starts_with(|c| !ends_value(c));
            return (if has_value { Kind::Repeat } else { Kind::Nulls }, count);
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
                let closer = line.match_indices(is_a_quote).nth(1);
                let length = closer.map_or(curly.len_utf8(), |(at, mark)| at + mark.len());
                let fix = "replace them with straight ones: '...'";
                self.broken(length, "these are curly quotes", fix)
            }
            _ => self.bare(),
        }
    }

    /// A doubled quote stands for itself, and a text may run on over lines.
    fn quoted(&mut self, quote: char) -> Token {
        let mut text = String::new();
        let mut piece_start = 1;
        let mut length = 1;
        while let Some(at) = self.rest[length..].find(quote) {
            length += at + 1;
            if self.rest[length..].starts_with(quote) {
                length += 1;
                continue;
            }
            let inside = &self.rest[piece_start..length - 1];
            if swallows_code(inside) || self.rest[length..].starts_with(|c| !ends_value(c)) {
                break;
            }
            let (single, double) = if quote == '"' { ("\"", "\"\"") } else { ("'", "''") };
            let piece = inside.replace(double, single).replace('\n', "");
            if let Ok((after, character)) = joined_character(&self.rest[length..], quote) {
                text += &piece;
                text.push(character);
                length = self.rest.len() - after.len();
                piece_start = length;
                continue;
            }
            // Fortran pads its texts with blanks, and ignores them.
            let kept = piece.trim_end_matches(' ');
            let span = self.ahead(length - 1 - (piece.len() - kept.len()));
            self.skip(length);
            return self.key_or(Kind::Quoted, Word::new(text + kept, span.start + 1..span.end));
        }
        let fix = format!("add the closing {quote}, or remove this one");
        let token = self.broken(1, "this quote is not closed", &fix);
        // Go on from the next name on the line, or from the group's end.
        let line = self.rest.lines().next().unwrap_or_default();
        let stop = line.find(['=', '&']).unwrap_or(line.len());
        let is_name = line[stop..].starts_with('=');
        let before_name = line[..stop].trim_end().trim_end_matches(is_name_part);
        self.skip(if is_name { before_name.len() } else { stop });
        token
    }

    /// Brackets hold a word together, so `uniform(1, 2)` needs no quotes.
    fn bare(&mut self) -> Token {
        let mut depth = 0;
        let mut slash = false;
        let mut length = self.rest.len();
        for (at, character) in self.rest.char_indices() {
            let is_outside = depth <= 0;
            let begins_a_divisor = |c| is_name_part(c) || c == '(';
            if character == '/' && is_outside && self.rest[at + 1..].starts_with(begins_a_divisor) {
                slash = true;
            } else if matches!(character, '\n' | '&' | '$') || (is_outside && ends_value(character))
            {
                length = at;
                break;
            }
            depth += i32::from("([".contains(character)) - i32::from(")]".contains(character));
        }
        let word = &self.rest[..length];
        if slash {
            let fix = "put the whole value, with its number, in quotes: '10 kbit/s'";
            return self.broken(length, "a `/` outside quotes would end the group", fix);
        }
        if word.contains(is_a_quote) {
            let fix = "put a straight quote at each end of it";
            return self.broken(length, "this value has a stray quote", fix);
        }
        let word = self.take(length);
        self.key_or(Kind::Bare, word)
    }

    /// A word that has just been taken is a key if a `=` follows it.
    fn key_or(&mut self, kind: Kind, word: Word) -> Token {
        let Some(after) = self.rest.trim_start().strip_prefix('=') else { return (kind, word) };
        self.rest = after;
        (Kind::Key, word)
    }
}
