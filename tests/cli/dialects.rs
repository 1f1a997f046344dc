//! Decks as people write them.
