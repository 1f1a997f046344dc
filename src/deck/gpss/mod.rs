//! Reads GPSS: text to cards, each with its label, its operation and its operands.

#[derive(Debug, Clone)]
pub struct Card;
