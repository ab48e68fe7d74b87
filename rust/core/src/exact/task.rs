use std::cmp::Reverse;

use crate::{Cost, Error, Query, Result, Size, Source, Step};

/// A query with its outages known.
pub struct Task<'a> {
    pub(super) query: &'a Query,
    sizes: &'a [Size],
    /// The required sources that are up.
    pub(super) base: Vec<Source>,
    /// The other sources that are up, allowed and not empty.
    pub(super) open: Vec<Source>,
}

/// A yardstick's answer.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Solution {
    pub steps: Vec<Step>,
    pub covered: Size,
    /// No affordable selection covers more.
    pub upper_bound: Size,
    pub optimal: bool,
}

impl<'a> Task<'a> {
    pub fn new(query: &'a Query, sizes: &'a [Size], down: &[Source]) -> Result<Self> {
        let base: Vec<_> =
            query.required.iter().copied().filter(|source| !down.contains(source)).collect();
        let closed = query.flags(&[down, &query.required, &query.excluded]);
        let open =
            (0..sizes.len()).filter(|&source| !closed[source] && sizes[source] > 0).collect();
        let task = Self { query, sizes, base, open };
        if task.cost(&[]) > query.budget {
            return Err(Error::RequiredOverBudget);
        }
        Ok(task)
    }

    /// What `source` adds to the cost of a selection at the least. A batch takes the time of its
    /// slowest member, which is no less than the mean; with batches of one this is exact.
    pub(super) fn least_cost(&self, source: Source) -> Cost {
        let tariff = &self.query.tariff;
        tariff.money[source] + tariff.time[source] / self.query.parallel as Cost
    }

    /// The budget that the base leaves, going by [`Self::least_cost`].
    pub(super) fn spare_budget(&self) -> Cost {
        self.query.budget - self.base.iter().map(|&source| self.least_cost(source)).sum::<Cost>()
    }

    /// What the base and `chosen` cost together.
    pub(super) fn cost(&self, chosen: &[Source]) -> Cost {
        self.steps(chosen).last().map_or(0, |step| step.spent)
    }

    /// Asks the base and `chosen`, largest first. Where batches take time, the slow go together.
    pub(super) fn steps(&self, chosen: &[Source]) -> Vec<Step> {
        let Query { tariff, parallel, .. } = self.query;
        let time = |source: Source| if *parallel > 1 { tariff.time[source] } else { 0 };
        let mut order: Vec<_> =
            self.base.iter().chain(chosen).map(|&source| (source, true)).collect();
        order.sort_by_key(|&(s, _)| (Reverse(time(s)), Reverse(self.sizes[s]), tariff.cost(s), s));
        let mut steps = Vec::new();
        order.chunks(*parallel).for_each(|batch| Step::record(&mut steps, tariff, batch));
        steps
    }
}
