//! Mechanisms of clients and services.

mod breaker;
mod cache;
mod call;

pub use breaker::Breaker;
pub use cache::Cache;
pub use call::Call;
