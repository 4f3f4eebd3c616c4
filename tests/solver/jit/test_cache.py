"""Kernels that share routines, compiled by one process and loaded by another, from a cache in any state."""

import os
import subprocess
import sys

import pytest

from paretoshop.jit.cache import PACKAGE
from tests.paths import copy_sources

pytestmark = pytest.mark.slow

KERNELS = """
import paretoshop.jit.linking as linking
from paretoshop.jit.decorators import inline, kernel, routine

linking.SMALLEST_SHARED_ROUTINE = 0

@routine
def square(number):
    return number * number

@inline
def one_more(number):
    return square(number) + 1

@routine
def doubled(number):
    return 2 * one_more(number)

@kernel
def first(number):
    return doubled(number)

@kernel
def second(number):
    return square(number) - doubled(number)

@kernel
def third(number):
    return 10 * first(number)
"""
PROGRAM = """
import resource, sys
from paretoshop import sample
from paretoshop.jit.warmup import load_once

def call():
    for name in sys.argv[2:]:
        kernel = getattr(sample, name)
        print(kernel(3), "loaded" if kernel.stats.cache_hits else "compiled")

usual = resource.getrlimit(resource.RLIMIT_FSIZE)
resource.setrlimit(resource.RLIMIT_FSIZE, (int(sys.argv[1]), usual[1]))
load_once([call], None)
resource.setrlimit(resource.RLIMIT_FSIZE, usual)
"""
# Root could else write to a read-only folder.
AS_A_USER = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"] if os.getuid() == 0 else []


@pytest.fixture
def install(tmp_path):
    folder = tmp_path / "here"
    copy_sources(PACKAGE / "jit", folder / "paretoshop" / "jit")
    (folder / "paretoshop" / "__init__.py").touch()
    (folder / "paretoshop" / "sample.py").write_text(KERNELS)
    return folder


def call(install, *names, room=2**30, prefix=()):
    """No file can grow past `room` bytes, as on a disk that fills up."""
    variables = os.environ | {"PYTHONPATH": str(install), "NUMBA_CACHE_DIR": str(install / "cache")}
    command = [*prefix, sys.executable, "-B", "-c", PROGRAM, str(room), *names]
    return subprocess.check_output(command, cwd=install, env=variables, text=True).splitlines()


def entry_of(install, name):
    (file,) = install.rglob(f"sample.{name}-*")
    return file


def test_a_cached_kernel_brings_its_routines_whatever_else_is_cached_and_wherever_it_is_moved(install):
    assert call(install, "first") == ["20 compiled"]
    assert call(install, "first", "second", "third") == ["20 loaded", "-11 compiled", "200 compiled"]
    moved = install.rename(install.with_name("there"))
    entry_of(moved, "first").unlink()
    assert call(moved, "third", "second", "first") == ["200 loaded", "-11 loaded", "20 compiled"]


def test_damaged_files_cost_one_compile(install):
    names = ["first", "second", "third"]
    call(install, *names)
    first, second, third = (entry_of(install, name) for name in names)
    first.write_bytes(b"")
    second.write_bytes(third.read_bytes())
    garbled = bytearray(third.read_bytes())
    garbled[len(garbled) // 2] ^= 1
    third.write_bytes(garbled)
    (install / "cache" / "compile.lock").write_bytes(b"\xff" * 100)

    assert call(install, *names) == ["20 compiled", "-11 compiled", "200 compiled"]
    assert call(install, *names) == ["20 loaded", "-11 loaded", "200 loaded"]


def test_a_full_disk_costs_a_compile_until_there_is_room(install):
    assert call(install, "first", room=1000) == ["20 compiled"]
    assert list(install.rglob("sample.first-*")) == []
    assert call(install, "first") == ["20 compiled"]
    assert call(install, "first", room=0) == ["20 loaded"]


def test_a_read_only_cache_gives_what_is_sound_in_it(install):
    call(install, "first", "second")
    entry_of(install, "second").write_bytes(b"")
    for path in [install / "cache", *(install / "cache").rglob("*")]:
        path.chmod(0o555)

    assert call(install, "first", "second", "third", prefix=AS_A_USER) == ["20 loaded", "-11 compiled", "200 compiled"]
    assert entry_of(install, "second").read_bytes() == b""


def test_a_cache_folder_that_cannot_be_made_costs_a_compile(install):
    (install / "cache").touch()

    assert call(install, "first") == ["20 compiled"]


def test_a_change_to_the_speed_ups_is_a_change_to_every_kernel(install):
    call(install, "first")
    with (install / "paretoshop" / "jit" / "linking.py").open("a") as source:
        source.write("# changed\n")

    assert call(install, "first") == ["20 compiled"]
