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
# The peer is a plain D3 chart of the same rows, with one element for each operation.
ACTIONS = """async () => {
  const { chart, pick } = await import("#report/page.js");
  const { chosen, alternatives } = chart.timetable.result, schedules = [chosen, ...alternatives];
  const lane = d3.scaleBand(chart.timetable.machines, [0, 900]);
  const x = d3.scaleLinear([0, chart.timetable.extent.end], [0, 1300]);
  const peer = d3.create("svg").attr("width", 1300).attr("height", 900);
  let turn = 0;
  chart.move((viewport) => viewport.show(viewport.whole));
  window.ACTIONS = {
    "pick a schedule": () => pick(++turn % schedules.length),
    "zoom": () => chart.move((viewport) => viewport.zoom(++turn % 2 ? 0.5 : 2)),
    "follow an order": () => chart.follow(`J${++turn}`),
    "peer": () => {
      document.body.prepend(peer.node());
      peer.selectAll("rect").remove();
      peer.selectAll("rect").data(schedules[++turn % schedules.length].operations).join("rect")
        .attr("x", (row) => x(row.start)).attr("width", (row) => x(row.end) - x(row.start))
        .attr("y", (row) => lane(row.machine)).attr("height", lane.bandwidth());
    },
  };
}"""


def main() -> None:
    result = paretoshop.solve(real_shop(10_000, seed=1), budget_seconds=10)
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        began = time.perf_counter()
        page = Report(browser, result, file := Path(folder, "report.html")).page
        print(f"{file.stat().st_size / 1e6:.0f} MB, written and opened in {time.perf_counter() - began:.1f} s")
        page.evaluate(ACTIONS)
        names = ("pick a schedule", "zoom", "follow an order", "peer")
        times = {name: statistics.median(page.evaluate(TIMED, name) for _ in range(9)) for name in names}
    print(table(["Action", "ms", "Ratio"], [[name, ms, f"{ms / times['peer']:.2f}"] for name, ms in times.items()]))


if __name__ == "__main__":
    main()
