"""What every function that computes does with `out`."""

from pathlib import Path

from tollnet.model.files import write_whole
from tollnet.model.result import Result
from tollnet.report.page import FILE, report_page


def saved(result: Result, out: str | Path | None) -> Result:
    if out is not None:
        try:
            write_whole(Path(out) / FILE, report_page(result))
        finally:  # result.json marks a folder as complete, so it comes last; but no fault in the page may lose it
            result.save(out)
    return result
