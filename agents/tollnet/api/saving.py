"""What every function that computes does with `out`."""

from pathlib import Path

from tollnet.model.result import Result


def saved(result: Result, out: str | Path | None) -> Result:
    if out is not None:
        result.save(out)
    return result
