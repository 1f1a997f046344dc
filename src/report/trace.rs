//! What happened to each message, for reading.
