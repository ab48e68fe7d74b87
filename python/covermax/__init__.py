"""Which sources should I pay for? Budgeted maximum coverage on real sets.

Everything outside `__all__` is private.
"""

from ._core import __version__
from .catalog import Catalog
from .comparison import Comparison, compare
from .errors import CovermaxError, CovermaxWarning
from .formats import read
from .overlap.check import check_overlap
from .overlap.model import OverlapModel
from .overlap.report import OverlapReport
from .plots import plot
from .results import Selection, Step
from .selection import select

__all__ = [
    "Catalog",
    "Comparison",
    "CovermaxError",
    "CovermaxWarning",
    "OverlapModel",
    "OverlapReport",
    "Selection",
    "Step",
    "__version__",
    "check_overlap",
    "compare",
    "plot",
    "read",
    "select",
]
