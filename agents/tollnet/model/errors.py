"""The two ways a command ends without a result, and the remarks it makes on the way."""

import difflib
import warnings
from collections.abc import Iterable


class TollnetError(Exception):
    """Ends a command with one message and no traceback."""

    exit_status = 1


class InputError(TollnetError, ValueError):
    """Bad input. The arguments are file, place and cause; those that are empty are left out."""

    exit_status = 2

    def __str__(self) -> str:
        return ": ".join(str(part) for part in self.args if part)


class NoAnswer(TollnetError):
    """The input is good, but there is no answer: no path, no broker, a time-out or a failed check."""


class TollnetWarning(UserWarning):
    """Something was assumed or ignored. The command line prints each as one line."""


def warn(message: str) -> None:
    warnings.warn(message, TollnetWarning, stacklevel=2)


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """The cause for a name that is not one of `known`, with the nearest one that is."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    folded = name[:200].casefold()
    begun = [candidate for candidate in by_folded if len(folded) > 3 and candidate.startswith(folded)]
    nearest = difflib.get_close_matches(folded, begun or by_folded, n=1, cutoff=0.0 if begun or kind == "key" else 0.5)
    return f"unknown {kind} {name[:200]!r}" + (f"; did you mean {by_folded[nearest[0]]!r}?" if nearest else "")


def require_choice(option: str, value: str, choices: Iterable[str]) -> None:
    if value not in (allowed := list(choices)):
        raise InputError(option, f"{value!r} is not one of {', '.join(allowed)}")
