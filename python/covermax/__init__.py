"""Which sources should I pay for? Budgeted maximum coverage on real sets.

Everything outside `__all__` is private.
"""

from ._core import __version__
from .catalog import Catalog
from .comparison import Comparison, compare
from .errors import CovermaxError, CovermaxWarning
from .formats import read
from .results import Selection, Step
from .selection import select

__all__ = [
    "Catalog",
    "Comparison",
    "CovermaxError",
    "CovermaxWarning",
    "Selection",
    "Step",
    "__version__",
    "compare",
    "read",
    "select",
]
