//! The items of a list that `X(2)`, `X(2:4)` or `X(1:5:2)` names.

use super::LONGEST_LIST;
use crate::text::Objection;

/// The places for `count` values, from 0. As Fortran compilers allow, the values after a single
/// subscript go on to the items that follow it.
pub fn places(subscript: &str, count: usize) -> Result<impl Iterator<Item = usize>, Objection> {
    let (first, last, step) = parts(subscript).ok_or_else(|| {
        Objection::new(
            "this subscript cannot be read",
            "write `NAME(2)`, `NAME(2:4)` or `NAME(1:5:2)`",
        )
    })?;
    let end = first + step * (count.max(1) as i64 - 1);
    if last.is_some_and(|last| (last - end) * step.signum() < 0) {
        let cause = "there are more values than this range has places";
        return Err(Objection::new(cause, "widen the range"));
    }
    if [first, end].iter().any(|place| !(1..=LONGEST_LIST as i64).contains(place)) {
        return Err(super::out_of_range());
    }
    Ok((0..count as i64).map(move |index| (first + step * index - 1) as usize))
}

fn parts(subscript: &str) -> Option<(i64, Option<i64>, i64)> {
    let mut parts = subscript.strip_prefix('(')?.strip_suffix(')')?.split(':').map(str::trim);
    let number = |text: &str| text.parse::<i32>().ok().map(i64::from);
    let optional = |text: &str| if text.is_empty() { Some(None) } else { number(text).map(Some) };
    match [(); 4].map(|()| parts.next()) {
        [Some(only), None, ..] => Some((number(only)?, None, 1)),
        [Some(first), Some(last), step, None] => {
            let step = step.map_or(Some(1), number).filter(|&step| step != 0)?;
            Some((optional(first)?.unwrap_or(1), optional(last)?, step))
        }
        _ => None,
    }
}
