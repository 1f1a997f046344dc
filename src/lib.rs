mod expr;
mod spelling;
mod stats;
