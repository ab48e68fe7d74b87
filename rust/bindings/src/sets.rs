use std::sync::Arc;

use covermax_core::sets::{self, Set};
use covermax_core::{Size, Source};
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

use crate::runtime::{array, detached};

/// A portable Roaring bitmap, and whether it is 64-bit.
type Portable = (PyBackedBytes, bool);

#[pyclass(frozen, module = "covermax._core")]
pub struct Sets(pub Arc<sets::Sets>);

impl From<sets::Sets> for Sets {
    fn from(sets: sets::Sets) -> Self {
        Self(Arc::new(sets))
    }
}

#[pymethods]
impl Sets {
    #[staticmethod]
    fn from_portable(py: Python, bitmaps: Vec<Portable>) -> PyResult<Self> {
        detached(py, |watch| {
            let read = |(bytes, wide): &Portable| {
                watch.check()?;
                Set::from_portable(bytes, *wide).map(Arc::new)
            };
            Ok(sets::Sets::new(bitmaps.iter().map(read).collect::<Result<_, _>>()?, watch)?.into())
        })
    }

    #[staticmethod]
    fn from_memberships(
        py: Python,
        sources: usize,
        owners: PyBuffer<u32>,
        ids: PyBuffer<u64>,
    ) -> PyResult<Self> {
        let (owners, ids) = (owners.to_vec(py)?, ids.to_vec(py)?);
        detached(
            py,
            |watch| Ok(sets::Sets::from_memberships(sources, &owners, &ids, watch)?.into()),
        )
    }

    fn with_weights(&self, py: Python, weights: Option<PyBuffer<u64>>) -> PyResult<Self> {
        let weights = weights.map(|buffer| buffer.to_vec(py)).transpose()?;
        detached(py, |watch| Ok(self.0.with_weights(weights, watch)?.into()))
    }

    fn restrict(&self, py: Python, kept: Portable) -> PyResult<Self> {
        detached(py, |watch| {
            Ok(self.0.restrict(&Set::from_portable(&kept.0, kept.1)?, watch)?.into())
        })
    }

    fn sizes(&self) -> Vec<Size> {
        self.0.sizes().to_vec()
    }

    fn counts(&self) -> Vec<u64> {
        self.0.counts().to_vec()
    }

    fn union_size(&self) -> Size {
        self.0.union_size()
    }

    fn portable(&self, py: Python, source: Source, wide: bool) -> Vec<u8> {
        py.detach(|| self.0.set(source).to_portable(wide))
    }

    fn union_ids<'py>(&self, py: Python<'py>) -> Bound<'py, PyBytes> {
        array(py, &py.detach(|| self.0.union().ids().collect::<Vec<_>>()))
    }

    fn object_weights<'py>(&self, py: Python<'py>) -> Bound<'py, PyBytes> {
        array(py, &py.detach(|| self.0.object_weights()))
    }

    fn contains(&self, py: Python, outer: Source, inner: Source) -> bool {
        self.0.may_contain(outer, inner) && py.detach(|| self.0.contains(outer, inner))
    }

    fn gains(&self, py: Python, order: Vec<Source>) -> PyResult<Vec<Size>> {
        detached(py, |watch| self.0.gains(&order, watch))
    }

    fn gains_over(
        &self,
        py: Python,
        base: Vec<Source>,
        others: Vec<Source>,
    ) -> PyResult<Vec<Size>> {
        detached(py, |watch| self.0.gains_over(&base, &others, watch))
    }
}

/// Dictionary codes in order of first appearance, and the row where each first appears.
#[pyfunction]
pub fn renumber(py: Python<'_>, codes: PyBuffer<u32>) -> PyResult<[Bound<'_, PyBytes>; 2]> {
    let mut codes = codes.to_vec(py)?;
    let first_rows = py.detach(|| sets::renumber(&mut codes));
    Ok([array(py, &codes), array(py, &first_rows)])
}
