"""Many runs: a grid of settings and seeds, run on Dask, stored, and compared with confidence intervals."""

from typing import TYPE_CHECKING

from ..models.lazy import lazy_exports

if TYPE_CHECKING:
    from .progress import Progress
    from .results import StudyResults, load_results
    from .running import run_study
    from .study import Study, load_study

__all__ = ["Progress", "Study", "StudyResults", "load_results", "load_study", "run_study"]
__getattr__ = lazy_exports(
    __name__,
    {
        "Progress": "progress",
        "Study": "study",
        "StudyResults": "results",
        "load_results": "results",
        "load_study": "study",
        "run_study": "running",
    },
)
