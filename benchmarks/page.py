"""How quickly a report of 10,000 operations responds in Chromium: `python -m benchmarks.page`."""

import statistics
import tempfile
import time
from pathlib import Path

import paretoshop
from benchmarks.report import table
from benchmarks.shops import real_shop
from tests.browser import Report, chromium

# From the action until the browser has painted.
TIMED = """async (action) => {
  const began = performance.now();
  await ACTIONS[action]();
  await new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)));
  return performance.now() - began;
}"""
# The peer is Plotly's own bar chart, with one element for each operation.
ACTIONS = """async () => {
  const peer = document.body.appendChild(document.createElement("div"));
  const bars = (rows) => [{ type: "bar", orientation: "h", base: rows.map((row) => row.start),
    x: rows.map((row) => row.end - row.start), y: rows.map((row) => row.machine) }];
  let turn = 0;
  window.ACTIONS = {
    "pick a schedule": () => pick(++turn % schedules.length),
    "zoom": () => gantt.zoom(++turn % 2 ? 0.5 : 2),
    "follow a job": () => follow(`J${++turn}`),
    "peer": () => Plotly.react(peer, bars(schedules[++turn % schedules.length].operations), { height: 900 }),
  };
  byId("gantt").scrollIntoView();
}"""


def main() -> None:
    result = paretoshop.solve(real_shop(10_000, seed=1), budget_seconds=10)
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        began = time.perf_counter()
        page = Report(browser, result, file := Path(folder, "report.html")).page
        print(f"{file.stat().st_size / 1e6:.0f} MB, written and opened in {time.perf_counter() - began:.1f} s")
        page.evaluate(ACTIONS)
        names = ("pick a schedule", "zoom", "follow a job", "peer")
        times = {name: statistics.median(page.evaluate(TIMED, name) for _ in range(9)) for name in names}
    print(table(["Action", "ms", "Ratio"], [[name, ms, f"{ms / times['peer']:.2f}"] for name, ms in times.items()]))


if __name__ == "__main__":
    main()
