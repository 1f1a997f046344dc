//! The clock counts nanoseconds in a float.
//!
//! Decimal times such as 0.1 s are then whole numbers and add exactly for 104 days, while
//! random times keep their full precision. In the tenth year a sum is good to 32 ns.

pub type Ticks = f64;

const TICKS_PER_SECOND: f64 = 1e9;

/// A result within rounding of a whole tick is that tick.
#[inline]
pub fn ticks(seconds: f64) -> Ticks {
    let exact = seconds * TICKS_PER_SECOND;
    let whole = (exact + 0.5f64.copysign(exact)) as i64 as f64;
    if (exact - whole).abs() <= whole.abs() * 4.0 * f64::EPSILON { whole } else { exact }
}

/// How far rounding may have moved a sum that has reached `time`. Times no further apart are one
/// instant: three steps of 1/3 s end with one step of 1 s.
#[inline(always)]
pub fn rounding(time: Ticks) -> Ticks {
    64.0 * f64::EPSILON * time
}

#[inline]
pub fn seconds(ticks: Ticks) -> f64 {
    ticks / TICKS_PER_SECOND
}

pub(super) fn in_seconds(summary: crate::stats::Summary) -> crate::stats::Summary {
    summary.over(TICKS_PER_SECOND)
}
