//! The tables of a GPSS run.
