//! Yardsticks: algorithms that are told in advance which sources are down.

mod best;
mod exhaustive;
mod task;

pub use best::{Cheapest, Search};
pub use exhaustive::{Patience, exhaustive};
pub(crate) use task::{Found, Instance};
pub use task::{Solution, Task};
