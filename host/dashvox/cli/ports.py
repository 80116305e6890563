"""The options of `verify` and `simulate` that reach a real board."""

from typing import Annotated

import typer

Device = Annotated[
    str | None,
    typer.Option("--port", metavar="DEVICE", help="A board's serial port, socket://HOST:PORT or rfc2217://HOST:PORT."),
]
Baud = Annotated[int | None, typer.Option("--baud", metavar="RATE", help="Of that port. Default: the build's")]
