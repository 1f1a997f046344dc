//! The values that have a name: attributes, ampervariables, cells and draws.

use super::{Parser, Purpose, attribute, split_number};
use crate::deck::{Problem, Word};
use crate::gpss::program::names::{Read, is_name_character};
use crate::gpss::program::term::{GLOBALS, LAWS, OTHER_ATTRIBUTES, ROUTINES};
use crate::gpss::program::{Address, Attribute, Cell, Dialect, Global, Kind, Place, Term};
use crate::text::spelling::fold;

impl Parser<'_> {
    /// `*1`, `*NAME` and `*$NAME` are a parameter's value, and `*X1` is that of X1.
    pub(super) fn indirect(&mut self) -> Read<Term> {
        self.eat('*');
        self.eat('$');
        let from = self.at;
        let word = self.take(is_name_character);
        let is_attribute = split_number(&word.text)
            .is_some_and(|(letters, _)| attribute(&letters).is_some())
            || (attribute(&word.text).is_some() && self.rest().starts_with(['$', '*', '(']));
        if is_attribute {
            self.at = from;
            return self.value();
        }
        Ok(Term::Of(Attribute::Value, self.names.address(Kind::Parameter, &word)?))
    }

    pub(super) fn named(&mut self) -> Read<Term> {
        let from = self.at;
        let word = self.take(is_name_character);
        let upper = word.text.to_uppercase();
        let next = self.rest().chars().next();
        let has_address = matches!(next, Some('$' | '*' | '('));
        if self.names.equated.contains_key(&fold(&word.text)) && !matches!(next, Some('$' | '(')) {
            let place = Place::Slot(self.names.symbol(&word.text));
            return Ok(Term::Of(Attribute::Value, Address { kind: Kind::Symbol, place }));
        } else if let Some(&(_, global)) = GLOBALS.iter().find(|(name, _)| *name == upper) {
            // A1 is a usual label, and a user's name hides the attribute.
            let own = (global == Global::Family).then(|| self.names.as_value(&word.text)).flatten();
            return Ok(own.map_or(Term::Global(global), Term::Number));
        } else if has_address && upper == "MB" && self.names.reading.has_the_names_of_world {
            return Ok(Term::Of(Attribute::IsMatched, self.after_letters(Kind::Block)?));
        } else if has_address && let Some((attribute, kind)) = attribute(&upper) {
            if kind == Kind::Matrix {
                return self.cell(None);
            }
            let address = self.after_letters(kind)?;
            self.names.note_type(&address, &upper, &word.span)?;
            return Ok(Term::Of(attribute, address));
        }
        let may_be_name =
            matches!(self.purpose, Purpose::Stored | Purpose::Listed) && next != Some('$');
        if may_be_name && let Some(number) = self.names.as_value(&word.text) {
            return Ok(Term::Number(number));
        }
        let (letters, number) = split_number(&word.text).unwrap_or((upper.clone(), ""));
        match (attribute(&letters), number.parse::<u32>()) {
            (_, Ok(constant)) if letters == "K" => Ok(Term::Number(constant.into())),
            (Some((_, Kind::Matrix)), _) if !number.is_empty() => {
                self.cell(Some(Word::new(number, word.span.clone())))
            }
            (Some((attribute, kind)), _) if !number.is_empty() => {
                let address = self.names.entity(kind, &Word::new(number, word.span.clone()))?;
                self.names.note_type(&address, &letters, &word.span)?;
                Ok(Term::Of(attribute, address))
            }
            _ if OTHER_ATTRIBUTES.contains(&letters.as_str())
                && (!number.is_empty() || has_address) =>
            {
                let cause = format!("the attribute {letters} is not supported");
                let fix = "keep the value in a savevalue or a VARIABLE";
                Err(self.error(from, cause, fix).into_unsupported())
            }
            _ if next == Some('(') => self.call(&upper, from),
            _ => Err(self.no_value(&word, from)),
        }
    }

    fn no_value(&self, Word { text, .. }: &Word, from: usize) -> Problem {
        let fix = match self.names.defined.get(&fold(text)) {
            Some(kind) => format!("did you mean {}${text}?", kind.prefix()),
            None => {
                format!("write an attribute such as X${text} or Q${text}, or define it with EQU")
            }
        };
        self.error(from, format!("`{text}` has no value"), fix)
    }

    /// The `$NAME`, `*1` or `(NAME)` that follows the letters of an attribute.
    fn after_letters(&mut self, kind: Kind) -> Read<Address> {
        if self.eat('$') {
            let word = self.take(|c| is_name_character(c) || (c == '$' && kind == Kind::Parameter));
            if word.text.contains('$') {
                return self.names.entity(kind, &word);
            }
            return self.names.address(kind, &word);
        } else if self.rest().starts_with('*') {
            let term = self.value()?;
            return self.names.computed(kind, term, self.word);
        }
        self.names.note_sign_of(Dialect::H);
        self.names.signs.is_foreign_to_world = true;
        self.bracketed(|parser| parser.inner_entity(kind))
    }

    fn inner_entity(&mut self, kind: Kind) -> Read<Address> {
        let from = self.at;
        let word = self.take(is_name_character);
        if !word.text.is_empty() && self.rest().starts_with([')', ',']) {
            return self.names.entity(kind, &word);
        }
        self.at = from;
        let term = self.sum()?;
        self.names.computed(kind, term, self.word)
    }

    pub(super) fn ampervariable(&mut self) -> Read<Term> {
        let from = self.at;
        self.eat('&');
        let name = format!("&{}", self.take(is_name_character).text);
        let Some(&(slot, is_array)) = self.names.ampervariables.get(&fold(&name)) else {
            let fix = format!("put `INTEGER {name}` or `REAL {name}` above its first use");
            return Err(self.error(from, format!("`{name}` is not declared"), fix));
        };
        if is_array != self.rest().starts_with('(') {
            let fix = format!("write {name}{}", if is_array { "(1)" } else { "" });
            let cause = format!("`{name}` is {} array", if is_array { "an" } else { "no" });
            return Err(self.error(from, cause, fix));
        }
        let one = || Term::Number(1.0);
        let row = if is_array { self.bracketed(Self::formula)? } else { one() };
        let matrix = Address { kind: Kind::Matrix, place: Place::Slot(slot) };
        Ok(Term::Cell(Box::new(Cell { matrix, indices: [row, one()] })))
    }

    /// The rest of `MX$NAME(1,2)`, `MX3(1,2)` or `MX(NAME,1,2)`.
    fn cell(&mut self, number: Option<Word>) -> Read<Term> {
        let from = self.at;
        let matrix = match number {
            Some(number) => Some(self.names.entity(Kind::Matrix, &number)?),
            None if self.rest().starts_with('(') => None,
            None => Some(self.after_letters(Kind::Matrix)?),
        };
        let cell = self.bracketed(|parser| {
            let comma = |parser: &mut Self| {
                let fix = "write MX$NAME(row,column)";
                let found = parser.eat(',').then_some(());
                found.ok_or_else(|| parser.error(from, "a matrix needs a row and a column", fix))
            };
            let matrix = match matrix {
                Some(matrix) => matrix,
                None => {
                    parser.inner_entity(Kind::Matrix).and_then(|it| comma(parser).map(|()| it))?
                }
            };
            let row = parser.formula()?;
            comma(parser)?;
            Ok(Cell { matrix, indices: [row, parser.formula()?] })
        })?;
        Ok(Term::Cell(Box::new(cell)))
    }

    fn call(&mut self, name: &str, from: usize) -> Read<Term> {
        if let Some(&(_, routine)) = ROUTINES.iter().find(|(known, _)| *known == name) {
            self.names.note_sign_of(Dialect::H);
            return Ok(Term::Call(routine, Box::new(self.bracketed(Self::sum)?)));
        }
        let Some(&(_, law, wanted)) = LAWS.iter().find(|(known, ..)| *known == name) else {
            let known =
                LAWS.iter().map(|law| law.0).chain(ROUTINES.iter().map(|routine| routine.0));
            let fix = crate::text::spelling::advice(name, known);
            let cause = format!("the function {name} is not supported");
            return Err(self.error(from, cause, fix).into_unsupported());
        };
        self.names.note_sign_of(if name.starts_with("RV") { Dialect::H } else { Dialect::World });
        self.names.signs.is_foreign_to_world |= name.starts_with("RV");
        let (generator, arguments) = self.bracketed(|parser| {
            let generator = parser.inner_entity(Kind::Generator)?;
            let mut arguments = Vec::new();
            while parser.eat(',') {
                arguments.push(parser.sum()?);
            }
            Ok((generator, arguments))
        })?;
        if arguments.len() != wanted.len() {
            let cause = format!("{name} takes {} arguments", wanted.len() + 1);
            let fix = format!("write {name}(generator,{})", wanted.join(","));
            return Err(self.error(from, cause, fix));
        }
        Ok(Term::Draw(law, generator, arguments))
    }
}
