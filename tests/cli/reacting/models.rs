//! The two shipped models that react.
