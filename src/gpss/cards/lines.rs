//! Finds the label and the operation of a line, in fixed columns or in free form.

use super::vocabulary::Operation;

const TAB_WIDTH: usize = 8;

/// A line, and the offset of its first byte among the sources.
#[derive(Debug, Clone, Copy)]
pub struct Line<'a> {
    pub text: &'a str,
    pub start: usize,
    /// Its place among all the lines, with the empty ones.
    pub index: usize,
}

/// A run of characters without a blank.
#[derive(Debug, Clone, Copy)]
pub struct Field<'a> {
    pub text: &'a str,
    /// Its offset in bytes from the start of the line.
    pub at: usize,
    /// Its column as printed, from 0.
    pub column: usize,
}

/// What stands before the operands.
#[derive(Debug, Clone, Copy)]
pub struct Head<'a> {
    /// A block's number in a listing, a line number, or the number of what is defined.
    pub number: Option<Field<'a>>,
    pub label: Option<Field<'a>>,
    pub word: Field<'a>,
    /// The operation is missing if `word` is no operation.
    pub operation: Option<Operation>,
    pub next: Option<Field<'a>>,
}

impl Field<'_> {
    pub fn end(&self) -> usize {
        self.at + self.text.len()
    }

    pub fn is_number(&self) -> bool {
        self.text.strip_suffix('.').unwrap_or(self.text).parse::<u64>().is_ok()
    }
}

impl<'a> Line<'a> {
    /// The text of a line that is all comment. `//` and `/*` begin job control cards.
    pub fn comment(&self) -> Option<&'a str> {
        let text = self.text.trim();
        let is_comment = text.is_empty()
            || text.starts_with(['*', ';', '#', '!', '\u{1a}'])
            || text.starts_with("//")
            || text.starts_with("/*");
        is_comment.then_some(text)
    }

    /// The text up to any `;`, which begins a comment.
    pub fn code(&self) -> &'a str {
        self.text.split(';').next().unwrap_or_default()
    }

    pub fn fields(&self) -> impl Iterator<Item = Field<'a>> + use<'a> {
        let code = self.code();
        let mut at = 0;
        let mut column = 0;
        std::iter::from_fn(move || {
            for blank in code[at..].chars().take_while(|c| c.is_whitespace()) {
                at += blank.len_utf8();
                column += if blank == '\t' { TAB_WIDTH - column % TAB_WIDTH } else { 1 };
            }
            let mut field = Field { text: code[at..].split_whitespace().next()?, at, column };
            // GPSS World needs no blank in `TRANSFER,NEXT`.
            if field.text.get(..9).is_some_and(|start| start.eq_ignore_ascii_case("TRANSFER,")) {
                field.text = &field.text[..8];
            }
            at = field.end();
            column += field.text.chars().count();
            Some(field)
        })
    }

    /// `usual` is the column in which most of the deck's operations begin.
    pub fn head(&self, usual: Option<usize>) -> Option<Head<'a>> {
        let fields: Vec<_> = self.fields().take(5).collect();
        let number = fields.first().filter(|first| first.is_number() && fields.len() > 1).copied();
        let rest = &fields[usize::from(number.is_some())..];
        let has_label = rest.len() > 1 && begins_with_label(rest, usual);
        let word = *rest.get(usize::from(has_label))?;
        Some(Head {
            number,
            label: has_label.then(|| rest[0]),
            word,
            operation: Operation::called(word.text),
            next: rest.get(usize::from(has_label) + 1).copied(),
        })
    }
}

/// Labels, operands and comments may all be spelt like operations: `LOOP SEIZE TABLE`.
fn begins_with_label(fields: &[Field], usual: Option<usize>) -> bool {
    let (first, second) = (fields[0], fields[1]);
    let stands_left = usual.is_some_and(|usual| first.column < usual && second.column <= usual);
    let stands_in_line = usual.is_some_and(|usual| usual > 0 && first.column == usual);
    let is_near =
        |field: Field| crate::text::spelling::nearest(field.text, Operation::names()).is_some();
    match (Operation::called(first.text), Operation::called(second.text)) {
        (None, Some(_)) => true,
        (Some(_), None) => false,
        (None, None) => stands_left || (is_near(second) && !is_near(first)),
        (Some(_), Some(_)) if stands_left => true,
        (Some(one), Some(other)) if !one.is_basic() => {
            other.is_supported() && (fields.len() > 2 || other.may_lack_operands())
        }
        (Some(one), Some(other)) => {
            let is_whole = other.is_basic() && (fields.len() > 2 || !one.takes_a_name());
            is_whole && !stands_in_line
        }
    }
}
