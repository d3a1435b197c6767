"""What makes two studies the same, and what is needed to repeat one."""

from collections.abc import Mapping
from typing import Any

from ..exchange.mechanisms.descriptions import describe_mechanisms
from .execution.digests import simulator_digest, versions
from .grid import column
from .store import VERSION
from .study import Study
from .study_file import REGULATION


def identity(study: Study) -> dict[str, Any]:
    """All that decides the runs. The title and the choice of statistics may change; so may files' places."""
    file, seeds = study.file, list(study.grid.seeds)
    return {
        "settings": study.settings_digest,
        "seeds": len(seeds) if seeds == list(range(len(seeds))) else seeds,
        "replicate": file.replicate and {file.replicate: file.vary[file.replicate]},
        "mechanisms": file.all_mechanisms,
        "input data": study.inputs,
        "plugins, mechanisms or strategies": study.code.digests(),
        VERSION: simulator_digest(),
    }


def describe(study: Study, study_identity: Mapping[str, Any]) -> dict[str, Any]:
    file, grid = study.file, study.grid
    return {
        "title": file.title,
        "scenario": ", ".join(study.documents),
        "mechanisms": file.all_mechanisms,
        "descriptions": describe_mechanisms(file.all_mechanisms),
        "baseline": file.baseline,
        "baselines": file.all_baselines,
        "groups": study.groups,
        "varied": [column(key) for key in file.vary if key != file.replicate],
        "points": len(grid.points),
        "seeds": list(grid.seeds),
        "days": grid.days,
        "runs": grid.size,
        "uncertain": study.is_uncertain,
        "confidence": file.confidence,
        "replicate": file.replicate or "seed",
        "intervals": explain_intervals(study),
        "notes": study.notes,
        "study": file.model_dump(mode="json"),
        "scenarios": study.documents,
        "inputs": [{"kind": kind, "sha256": digest} for digest, kind in study.inputs.items()],
        "identity": dict(study_identity),
        "versions": versions(),
    }


def explain_intervals(study: Study) -> str:
    """What an interval is taken over, and so what it says nothing about."""
    file, grid = study.file, study.grid
    unit = f"sequence of {grid.days} days" if grid.days > 1 else "run"
    text = f"{100 * file.confidence:g}% Student t intervals. "
    if file.warm_up:
        text += f"The first {file.warm_up} days of each sequence are left out. "
    if file.replicate == REGULATION:
        return text + (
            f"A replicate is one of the {len(file.vary[REGULATION])} listed regulations, averaged over the "
            "seeds. All fall on the same traffic, so the intervals cover other regulations but no other day. "
            "They also share each seed's costs and disturbances, so with few seeds luck can tilt them all."
        )
    if file.replicate is not None:
        return text + (
            f"A replicate is one of the {len(file.vary[file.replicate])} values of {file.replicate}, "
            f"with one {unit} for each seed, averaged. The values are treated as a random sample."
        )
    text += f"A replicate is one seed's {unit}."
    if any(kind.startswith("flights") for kind in study.inputs.values()):
        text += (
            " The schedule is the same for every seed, so the intervals cover only what is generated on top "
            "of it, and say nothing of other days."
        )
    return text
