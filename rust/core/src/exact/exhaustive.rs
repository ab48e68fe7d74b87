use std::cmp::Reverse;
use std::sync::Arc;

use super::{Solution, Task};
use crate::sets::{Subsets, UnionTable};
use crate::{Error, Measured, Result, Watch};

const MAX_SUBSETS: usize = 1 << 24;
/// About a minute of one core.
const MAX_WORK: usize = 1 << 38;

/// Measures every affordable subset and returns the largest union. Ties go to the lower cost and
/// then to fewer sources, so no chosen source is redundant.
pub fn exhaustive(measured: &Measured, task: &Task, watch: &Watch) -> Result<Solution> {
    enumerate(measured, task, MAX_WORK, watch)
}

/// [`exhaustive`], refused if it would take more than `max_work` (see [`UnionTable::work`]).
pub(super) fn enumerate(
    measured: &Measured,
    task: &Task,
    max_work: usize,
    watch: &Watch,
) -> Result<Solution> {
    let items = task.open.iter().map(|&source| (task.least_cost(source), source)).collect();
    let subsets = Subsets::new(items, task.spare_budget(), MAX_SUBSETS.min(max_work / 256))?;
    if UnionTable::work(measured.sets(), &subsets) > max_work {
        return Err(Error::TooManySubsets);
    }
    let table = Arc::new(UnionTable::measure(measured.sets(), task.base.clone(), subsets, watch)?);
    measured.remember(Arc::clone(&table));

    let sources = table.subsets().sources();
    let mut best = (Reverse(table.size_at(0)), task.cost(&[]), 0, Vec::new());
    let least_base_cost = task.query.budget - task.spare_budget();
    table.subsets().for_each(&mut |node, positions| {
        let size = Reverse(table.size_at(node));
        let members = positions.iter().map(|&position| sources[position]);
        let least_cost =
            || members.clone().fold(least_base_cost, |cost, source| cost + task.least_cost(source));
        if size > best.0 || (size, least_cost(), positions.len()) >= (best.0, best.1, best.2) {
            return;
        }
        let chosen: Vec<_> = members.collect();
        let candidate = (size, task.cost(&chosen), chosen.len(), chosen);
        if candidate.1 <= task.query.budget && candidate < best {
            best = candidate;
        }
    });
    let (Reverse(covered), .., chosen) = best;
    Ok(Solution { steps: task.steps(&chosen), covered, upper_bound: covered, optimal: true })
}
