"""`make public-surface` stores the promises of the last release, which take in those of all earlier ones."""

import os
import subprocess
import sys

from tests.paths import ROOT
from tests.release import LAST_RELEASE, release_environment, release_folder
from tests.surface.promises import Promises

SNAPSHOT = ROOT / "tests/public_surface.json"


def promises_of(commit):
    """As that release's own code makes them."""
    command = [sys.executable, "-m", "tests.surface.collect", release_folder(commit)]
    printed = subprocess.check_output(command, cwd=ROOT, env=os.environ | release_environment(commit), text=True)
    return Promises.from_json(printed)


if __name__ == "__main__":
    SNAPSHOT.write_text(promises_of(LAST_RELEASE).to_json())
