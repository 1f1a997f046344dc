//! Models whose samples mislead a rule that looks at nothing else.

mod rare;
mod regimes;
mod replicated;
mod tails;
mod transient;

use super::Case;

pub fn cases() -> Vec<Case> {
    let kinds = [rare::cases, tails::cases, regimes::cases, replicated::cases, transient::cases];
    kinds.iter().flat_map(|cases| cases()).collect()
}
