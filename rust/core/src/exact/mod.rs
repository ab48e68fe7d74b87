//! Yardsticks: algorithms that are told in advance which sources are down.

mod exhaustive;
mod task;

pub use exhaustive::exhaustive;
pub use task::{Solution, Task};
