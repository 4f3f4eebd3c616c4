"""`make public-surface` stores the promises of the release that tests/release.py names."""

import os
import subprocess
import sys

from tests.paths import ROOT
from tests.release import RELEASES, release_environment, release_folder

SNAPSHOT = ROOT / "tests/public_surface.json"

if __name__ == "__main__":
    command = [sys.executable, "-m", "tests.surface.collect", release_folder(RELEASES[0])]
    SNAPSHOT.write_bytes(subprocess.check_output(command, cwd=ROOT, env=os.environ | release_environment(RELEASES[0])))
