//! The text of an operand to a [`Term`] or an [`Address`].

mod named;

use super::names::{Names, PARAMETER_TYPES, Read, is_name};
use super::term::{ATTRIBUTES, RELATIONS};
use super::{Address, Attribute, Dialect, Kind, Operator, Place, Term};
use crate::deck::{Problem, Word};
use crate::text::spelling::fold;

/// These bound the depth of a term, and so the stack that it needs.
const LONGEST: usize = 300;
const DEEPEST: usize = 30;

/// What a term is for, which decides what it may be and what it says of the dialect.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Plain,
    Time,
    /// Even GPSS V has decimals here.
    Real,
    /// It is kept for later, and so may be the name of a block or an entity.
    Stored,
    /// It is both `Real` and `Stored`, as the values of a function are.
    Listed,
    /// It is a BVARIABLE. In GPSS V, `+` and `*` join its comparisons.
    Boolean,
}

struct Parser<'a> {
    word: &'a Word,
    at: usize,
    depth: usize,
    purpose: Purpose,
    names: &'a mut Names,
}

/// A rule of the grammar.
type Rule<'a> = fn(&mut Parser<'a>) -> Read<Term>;

impl Names {
    pub fn term(&mut self, word: &Word, purpose: Purpose) -> Read<Term> {
        let mut parser = Parser { word, at: 0, depth: 0, purpose, names: self };
        if word.text.len() > LONGEST {
            let cause = format!("an operand may have at most {LONGEST} characters");
            return Err(Problem::at(&word.span, cause, "split it among several VARIABLEs"));
        }
        let term = parser.formula()?;
        let Some(character) = parser.rest().chars().next() else { return Ok(term) };
        let cause = format!("`{character}` cannot stand here");
        Err(parser.error(parser.at, cause, "join values with +, -, *, / or @"))
    }

    /// An operand that says which entity is meant: by name, by number, or by a value.
    pub fn entity(&mut self, kind: Kind, word: &Word) -> Read<Address> {
        let (text, letters) = match kind {
            Kind::Parameter => without_type(&word.text),
            _ => (word.text.as_str(), ""),
        };
        let kind = if letters.eq_ignore_ascii_case("PL") { Kind::FloatParameter } else { kind };
        let word = &Word::new(text, word.place(0..text.len()));
        if text.split_once('-').is_some_and(|ends| ends.0.parse::<u32>().is_ok()) {
            let cause = format!("a range of {}s is not supported", kind.noun());
            return Err(Problem::at(&word.span, cause, "use one block for each"));
        }
        let folded = fold(text);
        let is_value = self.is_a_value(text);
        let is_declared = match kind {
            Kind::Block => self.labels.contains_key(&folded),
            _ => self.equated.contains_key(&folded) || self.defined.get(&folded) == Some(&kind),
        };
        let is_direct = is_declared || text.parse::<f64>().is_ok() || (is_name(text) && !is_value);
        let address = if is_direct {
            self.address(kind, word)?
        } else {
            let term = self.term(word, Purpose::Plain)?;
            self.computed(kind, term, word)?
        };
        self.note_type(&address, letters, &word.span).map(|()| address)
    }

    /// Nobody means a queue's length by `QUEUE Q1`, but `QUEUE P1` is usual.
    pub fn is_a_value(&self, text: &str) -> bool {
        split_number(text).is_some_and(|(family, _)| {
            let is_of_ibm =
                ["K", "PH", "PF", "PB", "XF", "XH", "XB", "XID"].contains(&family.as_str());
            ["P", "X", "XN", "V", "FN"].contains(&family.as_str())
                || (is_of_ibm && !self.reading.has_the_names_of_world)
        })
    }

    fn computed(&mut self, kind: Kind, term: Term, word: &Word) -> Read<Address> {
        if let Some(number) = term.constant() {
            return self.address(kind, &Word::new(number.to_string(), word.span.clone()));
        }
        self.computed.entry(kind).or_insert_with(|| word.span.clone());
        Ok(Address { kind, place: Place::Computed(Box::new(term)) })
    }
}

/// `1PH` and `NAME$PL` as the parameter and its type.
pub fn without_type(text: &str) -> (&str, &str) {
    let (front, letters) = text.split_at_checked(text.len().saturating_sub(2)).unwrap_or_default();
    let is_type = PARAMETER_TYPES.iter().any(|known| known.eq_ignore_ascii_case(letters));
    match front.strip_suffix('$') {
        Some(name) if is_type && is_name(name) && attribute(name).is_none() => (name, letters),
        _ if is_type && front.parse::<u64>().is_ok() => (front, letters),
        _ => (text, ""),
    }
}

/// `Q12` as `Q` and `12`.
fn split_number(text: &str) -> Option<(String, &str)> {
    let (letters, number) = text.split_at(text.find(|c: char| c.is_ascii_digit())?);
    let is_number = without_type(number).0.bytes().all(|byte| byte.is_ascii_digit());
    is_number.then(|| (letters.to_uppercase(), number))
}

pub fn attribute(letters: &str) -> Option<(Attribute, Kind)> {
    let found = ATTRIBUTES.iter().find(|(known, ..)| known.eq_ignore_ascii_case(letters));
    found.map(|&(_, attribute, kind)| (attribute, kind))
}

impl<'a> Parser<'a> {
    fn rest(&mut self) -> &'a str {
        let rest = self.word.text[self.at..].trim_start();
        self.at = self.word.text.len() - rest.len();
        rest
    }

    fn eat(&mut self, character: char) -> bool {
        let is_next = self.rest().starts_with(character);
        self.at += if is_next { character.len_utf8() } else { 0 };
        is_next
    }

    fn take(&mut self, wanted: impl Fn(char) -> bool) -> Word {
        let rest = self.rest();
        let from = self.at;
        self.at += rest.find(|character| !wanted(character)).unwrap_or(rest.len());
        Word::new(&self.word.text[from..self.at], self.word.place(from..self.at))
    }

    fn error(&self, from: usize, cause: impl Into<String>, fix: impl Into<String>) -> Problem {
        let part = if from < self.at { from..self.at } else { 0..self.word.text.len() };
        Problem::at(&self.word.place(part), cause, fix)
    }

    /// Takes a sign, or its word with or without quotes: `&`, `'AND'` or `AND`.
    fn eat_operator(&mut self, letters: &str, sign: &str) -> bool {
        let rest = self.rest();
        let begins =
            |text: &str| rest.get(..text.len()).is_some_and(|it| it.eq_ignore_ascii_case(text));
        let quoted = format!("'{letters}'");
        let is_a_word = ["AND", "OR"].contains(&letters);
        let found =
            [sign, &quoted].into_iter().chain(is_a_word.then_some(letters)).find(|it| begins(it));
        self.at += found.map_or(0, str::len);
        found.is_some()
    }

    fn formula(&mut self) -> Read<Term> {
        let mut term = self.conjunction()?;
        while self.eat_operator("OR", "|") {
            term = term.joined(Operator::Or, self.conjunction()?);
        }
        Ok(term)
    }

    fn conjunction(&mut self) -> Read<Term> {
        let mut term = self.comparison(Self::sum)?;
        while self.eat_operator("AND", "&") {
            term = term.joined(Operator::And, self.comparison(Self::sum)?);
        }
        Ok(term)
    }

    fn relation(&mut self) -> Option<Operator> {
        let found = RELATIONS.iter().find(|(letters, sign, _)| self.eat_operator(letters, sign));
        found.map(|&(.., relation)| Operator::Compare(relation))
    }

    fn comparison(&mut self, side: Rule<'a>) -> Read<Term> {
        let from = self.at;
        let left = side(self)?;
        let Some(operator) = self.relation() else { return Ok(left) };
        let term = left.joined(operator, side(self)?);
        if self.relation().is_some() {
            let fix = "put each in brackets, and join them with 'AND' or 'OR'";
            return Err(self.error(from, "two comparisons run into each other here", fix));
        }
        Ok(term)
    }

    fn sum(&mut self) -> Read<Term> {
        self.chain(&[('+', Operator::Add), ('-', Operator::Subtract)], Self::product)
    }

    fn product(&mut self) -> Read<Term> {
        use Operator::{Divide, DivideWhole, Multiply, Remainder};
        const SIGNS: [(char, Operator); 5] = [
            ('*', Multiply),
            ('#', Multiply),
            ('/', Divide),
            ('\\', DivideWhole),
            ('@', Remainder),
        ];
        match self.names.reading.dialect {
            Dialect::V if self.purpose == Purpose::Boolean => {
                self.chain(&SIGNS, |parser| parser.comparison(Self::signed))
            }
            // GPSS World takes a remainder after it has multiplied.
            Dialect::World => {
                self.chain(&SIGNS[4..], |parser| parser.chain(&SIGNS[..4], Self::signed))
            }
            _ => self.chain(&SIGNS, Self::signed),
        }
    }

    fn chain(&mut self, operators: &[(char, Operator)], part: Rule<'a>) -> Read<Term> {
        let mut term = part(self)?;
        while let Some(&(sign, operator)) = operators.iter().find(|&&(sign, _)| self.eat(sign)) {
            if "#\\^".contains(sign) {
                self.names.note_sign_of(Dialect::World);
            }
            term = term.joined(operator, part(self)?);
        }
        Ok(term)
    }

    fn signed(&mut self) -> Read<Term> {
        let is_negative = !self.eat('+') && self.eat('-');
        Ok(match self.chain(&[('^', Operator::Power)], Self::value)? {
            Term::Number(number) if is_negative => Term::Number(0.0 - number),
            term if is_negative => Term::Number(0.0).joined(Operator::Subtract, term),
            term => term,
        })
    }

    fn value(&mut self) -> Read<Term> {
        self.depth += 1;
        let term = match self.rest().chars().next() {
            _ if self.depth > DEEPEST => {
                Err(self.error(self.at, "this is nested too deep", "split it among VARIABLEs"))
            }
            Some('(') => self.bracketed(Self::formula),
            Some('*') => self.indirect(),
            Some('0'..='9' | '.') => self.number(),
            Some(letter) if letter.is_alphabetic() => self.named(),
            Some('&') => self.ampervariable(),
            _ => {
                let fix = "write a number, or an attribute such as P1 or X$NAME";
                Err(self.error(self.at, "a value is missing here", fix))
            }
        };
        self.depth -= 1;
        term
    }

    fn bracketed<T>(&mut self, inside: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        let from = self.at;
        self.eat('(');
        let found = inside(self)?;
        match self.rest().chars().next() {
            _ if self.eat(')') => Ok(found),
            None => Err(self.error(from, "this `(` is never closed", "add a `)`")),
            Some(other) => {
                let fix = "put an operator before it, or close the bracket";
                Err(self.error(from, format!("`{other}` cannot stand in this bracket"), fix))
            }
        }
    }

    fn number(&mut self) -> Read<Term> {
        let from = self.at;
        let mut text = self.take(|c| c.is_ascii_alphanumeric() || c == '.').text;
        if text.ends_with(['e', 'E']) && self.eat('-') {
            text = format!("{text}-{}", self.take(|c| c.is_ascii_digit()).text);
        }
        let Some(number) = text.parse().ok().filter(|number: &f64| number.abs() <= 1e15) else {
            let cause = format!("`{text}` is not a number up to 10^15");
            return Err(self.error(from, cause, "write it in digits"));
        };
        match self.purpose {
            _ if number.fract() == 0.0 && !text.contains('.') => {}
            Purpose::Time => self.names.note_sign_of(Dialect::H),
            Purpose::Plain | Purpose::Stored => self.names.note_sign_of(Dialect::World),
            Purpose::Real | Purpose::Listed | Purpose::Boolean => {}
        }
        Ok(Term::Number(number))
    }
}
