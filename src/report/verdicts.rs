//! Requirements and checks against theory, for reading.
