//! Mechanisms that serve messages from a queue of their own, by the shared `rules`.

mod head;
mod intake;
mod keeping;
mod mux;
mod recorder;
mod server;
mod shared;
mod slots;
mod tape;

pub use mux::Mux;
pub use recorder::Recorder;
pub use server::Server;
pub use shared::Shared;
pub use slots::Slots;
