"""`python -m tests.surface.collect FOLDER` prints the promises of the code in FOLDER, which Python must be importing.

It runs against a release too, so it uses nothing of the product but what is public.
"""

import pkgutil
import socket
import sys
import tomllib
from pathlib import Path

import typer

import paretoshop
import paretoshop_schemas
from tests.surface.commands import note_command, note_variables
from tests.surface.documents import note_chart, note_messages
from tests.surface.endpoints import note_service
from tests.surface.promises import Promises
from tests.surface.python_api import note_package


def collect(folder):
    promises = Promises()
    entry_point = tomllib.loads((folder / "pyproject.toml").read_text())["project"]["scripts"]["paretoshop"]
    cli = sys.modules[pkgutil.resolve_name(entry_point).__module__]
    for module in (paretoshop, paretoshop_schemas, cli):
        assert Path(module.__file__).resolve().is_relative_to(folder.resolve()), f"{module} is not from {folder}"
    note_package(promises, paretoshop)
    note_package(promises, paretoshop_schemas)
    note_messages(promises)
    note_chart(promises, folder / "helm/paretoshop")
    command = typer.main.get_command(cli.app)
    note_command(promises, "paretoshop", command)
    with socket.socket() as nobody:
        nobody.bind(("127.0.0.1", 0))  # A port that is ours, and on which nothing listens.
        broker = f"127.0.0.1:{nobody.getsockname()[1]}"
        note_variables(promises, command, broker)
        note_service(promises, broker)
    return promises


if __name__ == "__main__":
    print(collect(Path(sys.argv[1])).to_json(), end="")
