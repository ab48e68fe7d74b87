"""Results as figures. matplotlib is imported only when one is drawn."""

from os import PathLike
from typing import TYPE_CHECKING

from ..errors import CovermaxError
from ..overlap.report import OverlapReport

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Names are text: a dollar sign must not start a formula.
_STYLE = {"text.parse_math": False, "text.usetex": False, "font.size": 9, "svg.fonttype": "none"}


def plot(result: OverlapReport, path: str | PathLike[str] | None = None) -> "Figure":
    """Draw a result, and save it if `path` is given. The extension chooses the file type."""
    import matplotlib

    from .overlap import overlap_figure

    with matplotlib.rc_context(_STYLE):
        if isinstance(result, OverlapReport):
            figure = overlap_figure(result)
        else:
            raise CovermaxError(f"there is no plot for a {type(result).__name__}")
        if path is not None:
            try:
                figure.savefig(path, dpi=110)
            except (OSError, ValueError) as error:
                raise CovermaxError(f"{path}: cannot save the plot: {error}") from None
    return figure
