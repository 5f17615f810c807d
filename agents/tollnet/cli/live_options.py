"""The options that say how to reach a live network."""

from typing import Annotated

import typer

_PANEL = "The broker"

Broker = Annotated[
    str | None,
    typer.Option(
        "--broker", metavar="URL", help="Else TOLLNET_BROKER, else mqtt://127.0.0.1:1883.", rich_help_panel=_PANEL
    ),
]
Network = Annotated[
    str | None,
    typer.Option(
        "--network",
        metavar="NAME",
        envvar="TOLLNET_NETWORK",
        help="Where one broker carries several.",
        rich_help_panel=_PANEL,
    ),
]
PasswordFile = Annotated[
    str | None,
    typer.Option(
        "--password-file",
        metavar="PATH",
        help="A file, or a folder with one for each user. Else TOLLNET_PASSWORD_FILE or TOLLNET_PASSWORD.",
        rich_help_panel=_PANEL,
    ),
]
CaFile = Annotated[
    str | None,
    typer.Option("--ca-file", metavar="FILE", help="For mqtts://. Else TOLLNET_CA_FILE.", rich_help_panel=_PANEL),
]
