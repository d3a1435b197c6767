"""Runs a study, or what is left of it, and writes its tables."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...models import InputError
from ..manifest import describe, identity
from ..store import Store
from ..study import Study, load_study
from .backlog import Backlog
from .digests import simulator_digest
from .own_code import packed
from .progress import Listener, Progress, ignore
from .recheck import Recheck

if TYPE_CHECKING:
    from distributed import Client

    from ..results import StudyResults

MOST_WORKERS = 512


def run_study(
    study: Study | str | Path | Mapping[str, Any],
    out: str | Path,
    workers: int | None = None,
    scheduler: "str | Client | None" = None,
    progress: Listener | None = None,
) -> "StudyResults":
    """Do the runs that `out` lacks or that failed, and write the tables there.

    Args:
        study: A study file, a dict with its keys, or what `load_study` returned.
        out: A new folder, or the folder of this study, which is then resumed. If another version began it,
            its stored runs are repeated first, and the study goes on only if they all agree.
        workers: How many local processes to start. The default is one for each core.
        scheduler: The address or the client of a Dask cluster, to use in place of local processes.
        progress: A function that is called with a `Progress` as the study goes on.

    Returns:
        The study's tables. A failed run raises nothing, and is listed in their `failures`.

    Raises:
        InputError: The study is invalid, `out` belongs to something else, or the cluster cannot be used.
    """
    from ..results import load_results
    from ..tables import write_tables

    check_workers(workers, scheduler)
    progress = progress or ignore
    if not isinstance(study, Study):
        study = load_study(study, progress=progress)
    store, study_identity, packed_study = Store(Path(out)), identity(study), packed(study)
    with store.claimed(study_identity):
        if store.is_from_another_version(study_identity):
            _run_backlog(Recheck(study, store), study, packed_study, workers, scheduler, progress)
        store.adopt(describe(study, study_identity))
        backlog = Backlog(study, store)
        try:
            _run_backlog(backlog, study, packed_study, workers, scheduler, progress)
            progress(Progress("Writing the tables"))
            write_tables(study, store, study_identity)
        except InputError as error:
            if backlog.remaining == study.grid.size:
                raise
            raise InputError(f"{error}. Finished runs are kept, and the same command resumes") from error
    return load_results(out)


def check_workers(workers: int | None, scheduler: object) -> None:
    if workers is not None and scheduler is not None:
        raise InputError("give either --workers or --scheduler: an existing cluster has its own workers")
    if workers is not None and not (type(workers) is int and 1 <= workers <= MOST_WORKERS):
        raise InputError(f"--workers: expected a whole number from 1 to {MOST_WORKERS}, not {workers!r}")


def _run_backlog(
    backlog: Backlog | Recheck,
    study: Study,
    packed_study: bytes,
    workers: int | None,
    scheduler: "str | Client | None",
    progress: Listener,
) -> None:
    if not backlog.remaining:
        return
    progress(backlog.progress("Starting workers" if scheduler is None else "Connecting"))

    from dask.system import CPU_COUNT

    from .cluster import existing_cluster, local_cluster
    from .dispatch import Dispatcher
    from .worker import Delivery

    at_once = min(workers or CPU_COUNT, backlog.remaining, study.grid.size // study.grid.days)
    delivery = Delivery(packed_study, None if scheduler is None else simulator_digest())
    with local_cluster(at_once) if scheduler is None else existing_cluster(scheduler) as client:
        dispatcher = Dispatcher(client, backlog, study.file.all_mechanisms, progress)
        dispatcher.run(delivery, compile_first=scheduler is None)
