//! The runs of a GPSS deck.
