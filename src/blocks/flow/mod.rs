//! Mechanisms that steer, change, hold back, gather and part messages.

mod assign;
mod batch;
mod branch;
mod delay;
mod dispatcher;
mod edge;
mod filter;
mod framing;
mod gate;
mod route;
mod split;
mod user;
mod way;

pub use assign::Assign;
pub use batch::{Batch, Unbatch};
pub use branch::Branch;
pub use delay::{Delay, Wait};
pub use dispatcher::Dispatcher;
pub use edge::Edge;
pub use filter::Filter;
pub use framing::Framer;
pub use gate::Gate;
pub use route::Route;
pub use split::{Join, Split};
pub use user::User;
pub use way::Way;
