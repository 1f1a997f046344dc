//! Puts a tap on each draw inside a formula, and on each test that may seldom hold.

use std::sync::Arc;

use super::sites::Odds;
use crate::expr::{Family, Formula, Tap};

type NewTap<'a> = &'a mut dyn FnMut(Odds) -> Arc<Tap>;

/// A formula that gives the same values from the same stream.
pub fn tapped(formula: &Arc<Formula>, new_tap: NewTap) -> Arc<Formula> {
    tapped_beside(formula, None, new_tap)
}

fn tapped_beside(formula: &Arc<Formula>, limit: Option<f64>, new_tap: NewTap) -> Arc<Formula> {
    if !formula.is_random() && !formula.reads_congestion() {
        return formula.clone();
    }
    let mut each = |parts: &[Arc<Formula>]| parts.iter().map(|it| tapped(it, new_tap)).collect();
    Arc::new(match &**formula {
        Formula::Draw(law) => {
            Formula::Tapped(formula.clone(), new_tap(Odds::Draw(law.clone(), limit)))
        }
        Formula::DrawWith(family, arguments) => match spelt_out(*family, arguments) {
            Some(choice) => return tapped(&Arc::new(choice), new_tap),
            None => Formula::DrawWith(*family, each(arguments)),
        },
        Formula::Unary(function, operand) => Formula::Unary(*function, tapped(operand, new_tap)),
        Formula::Binary(operator, left, right) => {
            let limit = |other: &Formula| other.constant().filter(|_| operator.compares());
            let new_left = tapped_beside(left, limit(right), new_tap);
            let both =
                Formula::Binary(*operator, new_left, tapped_beside(right, limit(left), new_tap));
            let is_declared = matches!(
                (&**left, &**right),
                (Formula::Draw(_), Formula::Constant(_)) | (Formula::Constant(_), Formula::Draw(_))
            );
            if operator.compares() && !is_declared {
                Formula::Tapped(Arc::new(both), new_tap(Odds::Test))
            } else {
                both
            }
        }
        Formula::Pick(index, items) => {
            let items = each(items);
            Formula::Pick(tapped(index, new_tap), items)
        }
        Formula::Constant(_) | Formula::Variable(_) | Formula::Tapped(..) => {
            return formula.clone();
        }
    })
}

/// Turns `exponential(c ? 1 : 9)` into `c ? exponential(1) : exponential(9)`, whose laws are known.
fn spelt_out(family: Family, arguments: &[Arc<Formula>]) -> Option<Formula> {
    let varying = arguments.iter().position(|argument| argument.constant().is_none())?;
    let Formula::Pick(index, items) = &*arguments[varying] else { return None };
    let draw = |item: &Arc<Formula>| {
        let mut values = [0.0; Family::MOST_ARGUMENTS];
        for (place, (value, argument)) in values.iter_mut().zip(arguments).enumerate() {
            *value = if place == varying { item } else { argument }.constant()?;
        }
        Some(Arc::new(Formula::Draw(family.with(values).ok()?)))
    };
    Some(Formula::Pick(index.clone(), items.iter().map(draw).collect::<Option<_>>()?))
}
