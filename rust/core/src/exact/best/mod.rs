//! The best selection that can be found quickly: by enumeration, or else greedily.

use super::exhaustive::{QUICK_WORK, enumerate};
use super::task::{Found, Instance};
use super::{Solution, Task};
use crate::online::greedy_plus_max;
use crate::{Error, Knowledge, Measured, Result, Watch};

pub struct Search<'a> {
    measured: &'a Measured,
    watch: &'a Watch,
}

impl<'a> Search<'a> {
    pub fn new(measured: &'a Measured, watch: &'a Watch) -> Self {
        Self { measured, watch }
    }

    pub fn best(&self, task: &Task) -> Result<Solution> {
        match enumerate(
            self.measured,
            &task.relaxed(),
            &|chosen| task.cost_of(chosen),
            QUICK_WORK,
            self.watch,
        ) {
            Err(Error::TooManySubsets) => Ok(task.solution(self.maximise(&task.one_by_one())?)),
            found => Ok(task.solution(found?)),
        }
    }

    pub(crate) fn maximise(&self, instance: &Instance) -> Result<Found> {
        match enumerate(self.measured, instance, &|_| Some(0), QUICK_WORK, self.watch) {
            Err(Error::TooManySubsets) => {}
            found => return found,
        }
        let (sets, Instance { base, items, budget }) = (self.measured.sets(), instance);
        let chosen = greedy_plus_max(sets, base, items, *budget, self.watch)?;
        let covered = self.measured.union(&[base.as_slice(), &chosen].concat(), self.watch)?;
        Ok(Found { chosen, covered, upper_bound: sets.union_size(), proven: false })
    }
}
