//! Yardsticks: algorithms that are told in advance which sources are down.

mod best;
mod exhaustive;
mod task;

pub use best::Search;
pub use exhaustive::exhaustive;
pub(crate) use task::Instance;
pub use task::{Solution, Task};
