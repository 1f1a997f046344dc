//! GPSS decks.
