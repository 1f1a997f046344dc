//! Finds the column that gives a trace's messages their sizes.

use super::choice::{Chooser, Chosen};
use super::column::{Column, columns_line};
use super::content::Content;
use super::error::{Error, Result};
use super::heading::Mark;
use super::roles::{Rank, Role};
use super::timetable::Request;
use crate::expr::Dimension;

/// `time` is the column of arrivals. With no header, the only other column has the sizes.
pub fn choose(chooser: &mut Chooser, time: &Column, request: &Request) -> Result<Option<Column>> {
    let preview = chooser.preview;
    let is_a_bare_pair = matches!(preview.headings(), [_, second] if second.name == "2")
        && time.index == 0
        && !chooser.is_assigned("size")
        && preview.contents[1] == Content::Number;
    // A size may have as many digits as a Unix time.
    let named = chooser.choose(Role::Size, |column| {
        // With no unit to show it, an `answer_size` or an `input_length` seldom counts data.
        let is_doubtful = chooser.rank(Role::Size, column) == Some(Rank::Doubtful)
            && preview.headings()[column].mark.unit().is_none()
            && !preview.numbers(column).is_empty();
        column != time.index
            && !is_doubtful
            && (chooser.has_amounts(column) || preview.contents[column] == Content::Moment)
    })?;
    let second = chooser.free().find(|&column| column == 1 && is_a_bare_pair);
    let size = named.or_else(|| second.map(|column| (chooser.column(column), Rank::Exact)));
    let column = size.map(|size| size_column(chooser, size));
    if column.is_none() {
        warn_of_an_unread_size(chooser, time, request);
    }
    Ok(column)
}

/// A bare `size` is in bits, as in a deck. Programs that write `length` or JSON mostly mean bytes.
fn size_column(chooser: &mut Chooser, (column, rank): Chosen) -> Column {
    let preview = chooser.preview;
    let heading = &preview.headings()[column.index];
    let has_plain_numbers = !preview.numbers(column.index).is_empty();
    let mut column = chooser.accept(Role::Size, (column, rank));
    if column.mark == Mark::None && heading.has("content") && heading.has("length") {
        column.mark = Mark::of("B");
    } else if column.mark == Mark::None
        && has_plain_numbers
        && (heading.has("length") || heading.has("len") || preview.layout.is_json())
    {
        let line = columns_line("size", &format!("{} (B)", column.name));
        let cause = format!("column `{}` has no unit, so its sizes are taken as bits", column.name);
        let fix = format!("give its unit, as in {line} or with `(bit)`");
        chooser.warnings.push(Error::new(cause, fix));
    }
    column
}

/// With no column of sizes, each message has the generator's own. The user may not expect that.
fn warn_of_an_unread_size(chooser: &mut Chooser, time: &Column, request: &Request) {
    let preview = chooser.preview;
    let may_be_the_size = |&column: &usize| {
        let heading = &preview.headings()[column];
        let name = heading.name.to_lowercase();
        let has_its_unit = heading.mark.unit().is_some_and(|it| it.dimension() == Dimension::SIZE);
        let has_its_word = ["size", "byte", "length"].iter().any(|word| name.contains(word));
        (has_its_unit || (has_its_word && !Role::Size.is_ruled_out_by(heading)))
            && column != time.index
            && chooser.has_numbers(column)
            && !request.attributes.iter().any(|attribute| {
                heading.is_called(&attribute.name) || heading.words.join("_") == attribute.name
            })
    };
    let has_no_sizes = chooser.is_assigned("size") || preview.layout.metric.is_some();
    let Some(column) = chooser.free().find(may_be_the_size).filter(|_| !has_no_sizes) else {
        return;
    };
    let name = preview.names([column]);
    let cause = format!("column {name} is not read, since it is not plainly the `size`");
    let line = chooser.line(&[("size", column)]);
    let fix = format!("if it is, write {line} with its unit, and if not, `size = none` there");
    chooser.warnings.push(Error::new(cause, fix));
}
