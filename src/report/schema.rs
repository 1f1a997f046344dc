//! The JSON formats, described for programs.
