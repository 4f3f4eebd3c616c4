"""Programs that some tests need. Without one they skip, but not in CI."""

import os
import shutil
import sys
import tempfile
from pathlib import Path

import filelock
import platformdirs
import pytest

CACHE = platformdirs.user_cache_path("paretoshop-tests")

are_allowed = True  # conftest.py switches it off for each test of `make test`, which must need nothing but Python.


def check_allowed(name):
    if not are_allowed:
        pytest.fail(f"this test needs {name}, so mark it `system`")


def tool(name):
    check_allowed(name)
    folders = [str(Path(sys.executable).parent), str(CACHE / "bin"), os.environ["PATH"], "/usr/sbin"]
    return shutil.which(name, path=os.pathsep.join(folders)) or lacking(f"{name} is not installed; .ci/run installs it")


def cached(folder, fill):
    """The folder, which `fill` gets empty the first time. Other processes wait for it, and never find half of it."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    with filelock.FileLock(f"{folder}.lock"):
        if not folder.exists():
            with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
                unfinished = Path(scratch, folder.name)
                unfinished.mkdir()
                fill(unfinished)
                unfinished.rename(folder)
    return folder


def lacking(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
