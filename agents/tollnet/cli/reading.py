"""The SCENARIO argument and the options that go with it, the same on every command."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

from tollnet.api.scenarios import load

Command = Callable[..., None]
_OPTIONS: dict[str, Any] = {}
"""Keyword of `tollnet.load` -> its annotation. Each defaults to None."""


def reads_scenario(default: str | None = None) -> Callable[[Command], Command]:
    """Give a command whose first parameter is a `Scenario` the argument and options that load one."""

    def decorate(command: Command) -> Command:
        first, *rest = inspect.signature(command).parameters.values()
        argument = typer.Argument(metavar="SCENARIO", help="A file in any supported format, or a shipped name.")
        source = first.replace(annotation=Annotated[str, argument], default=default or inspect.Parameter.empty)
        options = [
            inspect.Parameter(f"read_{name}", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
            for name, annotation in _OPTIONS.items()
        ]

        @functools.wraps(command)
        def loading(**given: Any) -> None:
            chosen = {name: given.pop(f"read_{name}") for name in _OPTIONS}
            command(load(given.pop(first.name), **chosen), **given)

        parameters = [source, *rest, *options]
        loading.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        loading.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return loading

    return decorate
