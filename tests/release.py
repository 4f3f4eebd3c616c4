"""The last release, taken from git history, for tests and benchmarks that run it beside today's code."""

import os
import subprocess
import tempfile
from pathlib import Path

from tests.paths import ROOT
from tests.tools import CACHE, lacking

RELEASE = "07badb4"


def release_folder():
    """The release's files."""
    folder = CACHE / f"release-{RELEASE}"
    if not folder.exists():
        archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True)
        if archive.returncode:
            lacking(f"commit {RELEASE} is not in this checkout's git history")
        CACHE.mkdir(parents=True, exist_ok=True)
        # Renamed only when whole, so that another test never finds half of it.
        with tempfile.TemporaryDirectory(dir=CACHE) as scratch:
            whole = Path(scratch, "release")
            whole.mkdir()
            subprocess.run(["tar", "-x", "-C", whole], input=archive.stdout, check=True)
            if not folder.exists():
                whole.rename(folder)
    return folder


def release_environment():
    """The variables under which Python imports the release's packages in place of today's."""
    return {"PYTHONPATH": os.pathsep.join(str(release_folder() / name) for name in ("schemas", "solver", "service"))}
