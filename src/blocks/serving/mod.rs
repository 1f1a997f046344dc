//! Mechanisms that serve messages from a queue of their own, by the shared `rules`.

mod conveyor;
mod head;
mod hindsight;
mod intake;
mod keeping;
mod mux;
mod recorder;
mod server;
mod shared;
mod slots;
mod tape;

pub use conveyor::Conveyor;
pub use mux::Mux;
pub use recorder::Recorder;
pub use server::Server;
pub use shared::Shared;
pub use slots::Slots;
