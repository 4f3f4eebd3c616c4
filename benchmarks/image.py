"""How soon the Dockerfile's install is ready, and what its portable kernels cost: `python -m benchmarks.image`."""

import contextlib
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.report import table
from benchmarks.shops import plain_shop, real_shop
from paretoshop_schemas import decode_result, encode
from tests.integration.apache_kafka import ApacheKafka
from tests.integration.site import Site
from tests.ops.image import Image, why_no_image


def seconds_until_ready(site: Site, program: list[str]) -> float:
    began = time.perf_counter()
    replica = site.serve("--http-host", "127.0.0.1", program=program, workers=1)
    seconds = time.perf_counter() - began
    replica.stop()
    return seconds


def evaluations(program: list[str], instance: bytes, seed: int) -> int:
    command = [*program, "solve", "-", "--json", "--budget", "2", "--seed", str(seed)]
    return decode_result(subprocess.check_output(command, input=instance)).solve.evaluations


def main() -> None:
    if reason := why_no_image():
        sys.exit(reason)
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        folder.chmod(0o755)
        image, kafka = Image(folder), stack.enter_context(ApacheKafka(folder)).start()
        site = stack.enter_context(Site(kafka.address, folder, prints_logs=False))
        built, cold = (image.command(*image.entrypoint, **more) for more in ({}, {"NUMBA_CACHE_DIR": "/nonexistent"}))
        ready, compiling = (
            statistics.median(seconds_until_ready(site, built) for _ in range(5)),
            seconds_until_ready(site, cold),
        )
        print(
            table(["Ready after, s", "With no kernels, s", "Ratio"], [[ready, compiling, f"{ready / compiling:.2f}"]])
        )
        native = [sys.executable, "-m", "paretoshop_service"]
        for name, instance in (("plain", plain_shop(500, 1, machines=15)), ("real", real_shop(500, 1))):
            pairs = [[evaluations(program, encode(instance), seed) for program in (built, native)] for seed in range(5)]
            print(f"{name} shop: {statistics.median(a / b for a, b in pairs):.0%} of the native kernels' evaluations")


if __name__ == "__main__":
    main()
