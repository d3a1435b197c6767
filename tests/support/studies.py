"""Studies small enough to run in a test, and a way to run them with no cluster."""

import pickle
import time

from udpp.studies import load_results, load_study
from udpp.studies.execution.backlog import Backlog
from udpp.studies.execution.own_code import packed
from udpp.studies.execution.recheck import Recheck
from udpp.studies.execution.worker import perform
from udpp.studies.manifest import describe, identity
from udpp.studies.store import RUN_TABLES, TABLES, Store
from udpp.studies.tables import write_tables

TINY = {"traffic.movements": 60, "traffic.airlines": 6, "traffic.one_flight_airlines": 1, "nominal_rate": 10}
TINY_TOML = "[settings]\n" + "".join(f"{key} = {value}\n" for key, value in TINY.items())


def tiny(settings=None, **keys):
    """A study of a generated day with about a dozen regulated flights."""
    rate = {} if "rate" in keys.get("vary", {}) | keys.get("sequence", {}) else {"rate": 3}
    return {"scenario": "small-hub", "settings": TINY | rate | (settings or {}), **keys}


def run_here(source, out, done=None):
    """As `run_study`, with this process as the one worker. Each run performed is added to `done`."""
    study, store = load_study(source), Store(out)
    delivered, study_identity = pickle.loads(packed(study)), identity(study)

    def run_backlog(backlog):
        while task := backlog.take():
            backlog.finish(task, perform(delivered, task))
            if done is not None:
                done.append(task.run)
        assert backlog.remaining == 0

    with store.claimed(study_identity):
        if store.is_from_another_version(study_identity):
            run_backlog(Recheck(study, store))
        store.adopt(describe(study, study_identity))
        run_backlog(Backlog(study, store))
        write_tables(study, store, study_identity)
    return load_results(out)


def table_bytes(folder):
    return {
        name: (folder / name).read_bytes()
        for table in TABLES + RUN_TABLES
        for name in (f"{table}.csv", f"{table}.parquet")
    }


def stored(folder):
    return sorted(folder.glob("stored/*/*.json.gz"))


def wait_until(condition):
    """The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + 600
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)
