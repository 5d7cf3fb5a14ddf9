"""A process that runs an outside model. Pickles come on standard input, and go back on standard output."""

import os
import pickle
import traceback

import cloudpickle

from ._analysis import as_columns


def _pickled(error: Exception) -> bytes | None:
    try:
        return bytes(cloudpickle.dumps(error))
    except Exception:
        return None


def main() -> None:
    # What the model prints or reads must not mix with the pickles.
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    packed = pickle.load(requests)
    model = None
    while requests.peek(1):
        step, load = pickle.load(requests)
        try:
            if model is None:
                model = pickle.loads(packed)
            answer: object = as_columns(model(step, load))
        except Exception as error:
            answer = (f"{type(error).__name__}: {error}", _pickled(error), traceback.format_exc())
        pickle.dump(answer, answers)
        answers.flush()
