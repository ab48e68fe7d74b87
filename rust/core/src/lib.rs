//! Budgeted maximum coverage on real sets.
//!
//! [`sets`] stores sources and counts their unions, [`online`] holds the algorithms that learn of
//! outages by asking, and [`exact`] the yardsticks that are told in advance. [`testbed`]
//! generates sources.

mod error;
pub mod exact;
mod knowledge;
mod lists;
mod measured;
mod model;
pub mod online;
mod parallel;
mod query;
pub mod sets;
pub mod testbed;
mod watch;

pub use error::{Error, Result};
pub use knowledge::Knowledge;
pub use lists::{Lists, Regions};
pub use measured::Measured;
pub use model::Model;
pub use query::{Query, Step, Tariff};
pub use watch::Watch;

/// A source's position in its catalog.
pub type Source = usize;

/// A number of objects, or the sum of their weights in whole units.
pub type Size = u64;

/// A cost in whole units, so that sums and comparisons are exact.
pub type Cost = u128;
