//! Several runs of one deck, for reading.
