//! `covermax._core`: converts arguments, releases the GIL and maps errors. The Python package
//! validates users' input before it gets here.

mod model;
mod planner;
mod runtime;
mod sets;
mod testbed;

use pyo3::prelude::*;

#[pymodule]
mod _core {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::model::Model;
    #[pymodule_export]
    use crate::planner::{Planner, Query, Run, Tariff};
    #[pymodule_export]
    use crate::sets::{Sets, renumber};
    #[pymodule_export]
    use crate::testbed::generate;

    #[pymodule_init]
    fn init(module: &Bound<PyModule>) -> PyResult<()> {
        module.add("__version__", env!("CARGO_PKG_VERSION"))
    }

    /// The name of the counting kernel that this processor uses.
    #[pyfunction]
    fn kernel() -> &'static str {
        covermax_core::sets::Kernel::fastest().name()
    }
}
