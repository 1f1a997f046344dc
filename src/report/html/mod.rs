//! Pages: one file each, that needs nothing else. The templates escape all that is put in them.

mod answer;
mod block;
mod figure;
mod fitting;
mod frame;
mod model;
mod run;
mod spent;
mod studies;
mod table;

pub use fitting::fitting;
pub use run::run;
pub use studies::{analysis, findings, runs, solution};
