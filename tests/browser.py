"""A report in real Chromium, offline."""

import contextlib

from playwright.sync_api import sync_playwright

from paretoshop.exports.report import as_html
from tests.tools import tool


@contextlib.contextmanager
def chromium():
    path = tool("chromium")
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=path) as browser:
        yield browser


class Report:
    """`trouble` gathers errors, dialogs, and any attempt to load something."""

    def __init__(self, browser, result, file, width=1400, height=1000):
        file.write_bytes(as_html(result))
        # The reader is in another time zone than the shop.
        options = {"viewport": {"width": width, "height": height}, "timezone_id": "America/Los_Angeles"}
        self.page, self.trouble = browser.new_page(offline=True, **options), []
        self.page.on("pageerror", self.trouble.append)
        self.page.on("dialog", lambda dialog: (self.trouble.append(dialog.message), dialog.dismiss()))
        self.page.on("console", lambda message: message.type == "error" and self.trouble.append(message.text))
        self.page.on("request", lambda request: request.url == file.as_uri() or self.trouble.append(request.url))
        self.page.goto(file.as_uri())
        self.page.wait_for_selector("body[data-ready]")

    def point(self, machine, time):
        """Where a moment on a machine is in the window, by the axes as Plotly drew them."""
        self.page.locator("#gantt").scroll_into_view_if_needed()
        area = self.page.locator("#gantt .nsewdrag").bounding_box()
        (start, end), machines = self.time_range(), self.page.evaluate("() => gantt.machines")
        across, down = (time - start) / (end - start), (machines.index(machine) + 0.5) / len(machines)
        return area["x"] + across * area["width"], area["y"] + down * area["height"]

    def hover(self, machine, time):
        self.page.mouse.move(*self.point(machine, time))
        return self.page.locator("#tip").inner_text() if self.page.locator("#tip").is_visible() else None

    def time_range(self):
        return self.page.evaluate("() => byId('gantt').layout.xaxis.range")

    def shapes(self, name):
        """The spans of time that are drawn under this name."""
        boxes = self.page.evaluate("(name) => gantt.layers.flatMap((one) => one.name === name ? one.boxes : [])", name)
        return sorted((round(start), round(end)) for start, end, *_ in boxes)

    def is_painted(self, machine, time):
        x, y = self.point(machine, time)
        box = self.page.locator("#bars").bounding_box()
        probe = "([x, y]) => byId('bars').getContext('2d').getImageData(x, y, 1, 1).data[3] > 0"
        return self.page.evaluate(probe, [x - box["x"], y - box["y"]])
