//! Traces, listed draws and stepping.
