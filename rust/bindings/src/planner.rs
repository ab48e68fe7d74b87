use std::sync::{Arc, OnceLock};

use covermax_core::exact::{self, Task};
use covermax_core::online::{self, Policy, Ranking};
use covermax_core::{Cost, Error, Knowledge, Measured, Query, Size, Source, Step};
use pyo3::prelude::*;

use crate::runtime::{detached, python_error};
use crate::sets::Sets;

/// A step as `(source, answered, batch, spent)`.
type StepRow = (Source, bool, usize, Cost);

fn rows(steps: &[Step]) -> Vec<StepRow> {
    steps.iter().map(|step| (step.source, step.answered, step.batch, step.spent)).collect()
}

#[pyclass(frozen, module = "covermax._core")]
pub struct Tariff(Arc<covermax_core::Tariff>);

#[pymethods]
impl Tariff {
    #[new]
    fn new(money: Vec<Cost>, time: Vec<Cost>, timeout: Cost) -> Self {
        Self(Arc::new(covermax_core::Tariff { money, time, timeout }))
    }

    /// The most that asking `source` alone can cost.
    fn worst_cost(&self, source: Source) -> Cost {
        self.0.worst_cost([source].into_iter())
    }
}

/// One query over one catalog. The algorithms run through it share what they count.
#[pyclass(frozen, module = "covermax._core")]
pub struct Planner {
    query: Arc<Query>,
    measured: Arc<Measured>,
    ranking: OnceLock<Arc<Ranking>>,
}

#[pymethods]
impl Planner {
    #[new]
    fn new(
        sets: &Sets,
        tariff: &Tariff,
        budget: Cost,
        parallel: usize,
        required: Vec<Source>,
        excluded: Vec<Source>,
    ) -> Self {
        let query = Query { tariff: Arc::clone(&tariff.0), budget, parallel, required, excluded };
        let measured = Arc::new(Measured::new(Arc::clone(&sets.0)));
        Self { query: Arc::new(query), measured, ranking: OnceLock::new() }
    }

    fn start(&self, algorithm: &str) -> PyResult<Run> {
        let ranking = || {
            let rank = || Arc::new(Ranking::new(self.measured.clone(), &self.query.tariff));
            Arc::clone(self.ranking.get_or_init(rank))
        };
        let policy: Arc<dyn Policy> = match algorithm {
            "simple" => Arc::new(online::Simple(ranking())),
            "careful" => Arc::new(online::Careful(ranking())),
            "ratio" => Arc::new(online::Ratio(ranking())),
            "dominating" => Arc::new(online::Dominating(ranking())),
            "super" => Arc::new(online::Super(ranking())),
            "greedy" => Arc::new(online::Greedy(Arc::clone(&self.measured))),
            _ => return Err(python_error(Error::Invalid(format!("no policy named {algorithm}")))),
        };
        online::Run::new(policy, Arc::clone(&self.query)).map(Run).map_err(python_error)
    }

    fn exhaustive(&self, py: Python, down: Vec<Source>) -> PyResult<Vec<StepRow>> {
        detached(py, |watch| {
            let task = Task::new(&self.query, self.measured.sizes(), &down)?;
            Ok(rows(&exact::exhaustive(&self.measured, &task, watch)?.steps))
        })
    }

    fn running_unions(&self, py: Python, sources: Vec<Source>) -> PyResult<Vec<Size>> {
        detached(py, |watch| self.measured.running_unions(&sources, watch))
    }
}

#[pyclass(module = "covermax._core")]
pub struct Run(online::Run);

#[pymethods]
impl Run {
    fn batch(&mut self, py: Python) -> PyResult<Vec<Source>> {
        detached(py, |watch| self.0.batch(watch).map(<[_]>::to_vec))
    }

    fn tell(&mut self, answered: Vec<Source>) {
        self.0.tell(|source| answered.contains(&source));
    }

    fn simulate(&mut self, py: Python, down: Vec<Source>) -> PyResult<()> {
        detached(py, |watch| self.0.simulate(&down, watch))
    }

    fn steps(&self) -> Vec<StepRow> {
        rows(self.0.steps())
    }

    fn copy(&self) -> Self {
        Self(self.0.clone())
    }
}
