"""Keeps the peers' runs on disk: they take many minutes, and no change to our sampler moves them."""

import hashlib
import json
import os
import pathlib
from collections.abc import Callable

from problem_file import Run

FOLDER = pathlib.Path(os.environ["TELM_PEERS_CACHE"])


def cached_runs(name: str, key: object, count: int, make_sampler: Callable[[], Callable[[int], Run]]) -> list[Run]:
    """The runs of the seeds below `count`. `key` is all that they depend on, in a form that JSON takes."""
    digest = hashlib.sha256(json.dumps(key, sort_keys=True).encode()).hexdigest()[:12]
    path = FOLDER / f"{name}-{digest}.json"
    runs = [Run(*row) for row in json.loads(path.read_text())] if path.exists() else []
    if len(runs) < count:
        FOLDER.mkdir(parents=True, exist_ok=True)
        sampler, draft = make_sampler(), path.with_suffix(".part")
        for seed in range(len(runs), count):
            runs.append(sampler(seed))
            # After each run, and whole or not at all, so that an interrupted race goes on from here.
            draft.write_text(json.dumps(runs))
            draft.replace(path)
    return runs[:count]
