"""Markdown tables, and the plot."""

import math
from collections.abc import Iterable, Sequence
from pathlib import Path


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] + ["--:"] * (len(header) - 1), *([_cell(value) for value in row] for row in rows)]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return "none" if math.isinf(value) else f"{value:,.{0 if value >= 10_000 else 1}f}".removesuffix(".0")
    return str(value)


def plot_quality(curves: dict[str, dict[float, float]], path: Path) -> None:
    """Each curve maps a budget in seconds to a mean gap."""
    import matplotlib.pyplot as plt
    from matplotlib.ticker import FuncFormatter

    figure, axes = plt.subplots(figsize=(7.5, 4.2), layout="constrained")
    for label, curve in curves.items():
        axes.plot(list(curve), [100 * gap for gap in curve.values()], marker="o", label=label)
    axes.set(xscale="log", xlabel="Budget in seconds", ylabel="Mean gap to the best known makespan")
    axes.set_yscale("symlog", linthresh=1)
    axes.set_yticks([0, 0.5, 1, 2, 5, 10, 20, 50])
    axes.set_ylim(bottom=min(-0.2, 110 * min(min(curve.values()) for curve in curves.values())))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda seconds, _: f"{seconds:g}"))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda gap, _: f"{gap:g}%"))
    axes.grid(alpha=0.3)
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    figure.savefig(path, dpi=110)
