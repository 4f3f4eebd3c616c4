"""Carries out the Dockerfile's steps in a folder, with no Docker engine, and runs the result as a container would."""

import json
import os
import shlex
import shutil
import subprocess
from pathlib import Path

from tests.paths import ROOT, copy_sources

# The image's user must be able to read the interpreter, which one under root's home does not allow.
SYSTEM_PATH = "/usr/local/bin:/usr/bin:/bin"
READ_ONLY = (
    "for place in / /tmp /var/tmp /dev/shm; do mount --bind $place $place; mount -o remount,bind,ro $place; done"
)


def why_no_image():
    if os.geteuid() != 0 or subprocess.run(["unshare", "--mount", "true"]).returncode:
        return "running the image's steps as another user, with a read-only root, needs root"
    check = "import ensurepip, sys; sys.exit(sys.version_info < (3, 11))"
    if subprocess.run(["env", f"PATH={SYSTEM_PATH}", "python3", "-c", check], capture_output=True).returncode:
        return "the image's steps need the system's Python 3.11 or newer, with venv"
    return None


class Image:
    """`folder` stands for /opt, and must be readable by all."""

    def __init__(self, folder):
        self.environment, self.facts = {"PATH": SYSTEM_PATH}, {}
        text = (ROOT / "Dockerfile").read_text().replace("\\\n", " ").replace("/opt/", f"{folder}/")
        for line in text.splitlines():
            instruction, _, rest = line.partition(" ")
            if instruction == "ENV":
                pairs = (pair.split("=", 1) for pair in shlex.split(rest))
                self.environment |= {name: value.replace("$PATH", self.environment["PATH"]) for name, value in pairs}
            elif instruction == "WORKDIR":
                workdir = Path(rest)
                workdir.mkdir()
            elif instruction == "COPY" and not rest.startswith("--from"):
                *sources, target = rest.split()
                (workdir / target).mkdir(parents=True, exist_ok=True)
                for source in sources:
                    if source.endswith("/"):
                        copy_sources(ROOT / source, workdir / target)
                    else:
                        shutil.copy(ROOT / source, workdir / target)
            elif instruction == "RUN":
                environment = os.environ | self.environment
                subprocess.run(rest, shell=True, check=True, cwd=workdir, env=environment, stdout=subprocess.DEVNULL)
            elif instruction and not instruction.startswith("#"):
                self.facts[instruction] = rest
        shutil.rmtree(workdir)  # The last stage does not have it.
        self.entrypoint = json.loads(self.facts["ENTRYPOINT"])

    def command(self, *program, **variables):
        """As the image's user, with its variables alone, and with nothing writable."""
        user, group = self.facts["USER"].split(":")
        assignments = [f"{name}={value}" for name, value in (self.environment | variables).items()]
        unprivileged = ["setpriv", f"--reuid={user}", f"--regid={group}", "--clear-groups", "--no-new-privs"]
        confined = ["unshare", "--mount", "sh", "-ec", f'{READ_ONLY}; cd /; exec "$@"', "sh"]
        return [*confined, *unprivileged, "env", "-i", *assignments, *program]
