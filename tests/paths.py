import shutil
from pathlib import Path

ROOT = Path(__file__).parents[1]


def copy_sources(source, target):
    """Leaves out bytecode, as .dockerignore does. Other tests write it meanwhile, through files that soon vanish."""
    shutil.copytree(source, target, ignore=shutil.ignore_patterns("__pycache__"), dirs_exist_ok=True)
