"""The releases, taken from git history, for tests and benchmarks that run one beside today's code."""

import os
import subprocess

from tests.paths import ROOT
from tests.tools import CACHE, cached, lacking

RELEASES = ("07badb4", "8c8adb1")  # Oldest first.
LAST_RELEASE = RELEASES[-1]


def release_folder(commit):
    """The release's files."""

    def unpack(folder):
        archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
        if archive.returncode:
            lacking(f"commit {commit} is not in this checkout's git history")
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)

    return cached(CACHE / f"release-{commit}", unpack)


def release_environment(commit):
    """The variables under which Python imports the release's packages in place of today's."""
    folder = release_folder(commit)
    return {
        "PYTHONPATH": os.pathsep.join(str(folder / name) for name in ("schemas", "solver", "service")),
        # Its kernels are compiled once and kept apart, so that today's code neither waits for them nor replaces them.
        "NUMBA_CACHE_DIR": str(CACHE / f"kernels-{commit}"),
    }
