"""The report and the board in real Chromium."""

import contextlib
from urllib.parse import urlencode

from playwright.sync_api import expect, sync_playwright

from paretoshop.exports.report import as_html
from tests.service.support import PATIENCE_SECONDS
from tests.tools import tool

PATIENCE_MS = 1000 * PATIENCE_SECONDS

expect.set_options(timeout=PATIENCE_MS)


@contextlib.contextmanager
def chromium():
    path = tool("chromium")
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=path) as browser:
        yield browser


def new_page(browser, **options):
    page = browser.new_page(**options)
    page.set_default_timeout(PATIENCE_MS)
    return page


class Chart:
    """A page with the Gantt chart. `trouble` gathers errors, dialogs, and any request that is not below `home`."""

    def __init__(self, browser, home, width=1400, height=1000, **options):
        # The reader is in another time zone than the shop.
        options |= {"viewport": {"width": width, "height": height}, "timezone_id": "America/Los_Angeles"}
        self.page = new_page(browser, **options)
        self.trouble = []
        self.page.on("pageerror", self.trouble.append)
        self.page.on("dialog", lambda dialog: (self.trouble.append(dialog.message), dialog.dismiss()))
        self.page.on("request", lambda request: request.url.startswith(home) or self.trouble.append(request.url))

    def point(self, machine, time):
        """Where a moment on a machine is in the window, by the axes as Plotly drew them."""
        self.page.locator("#gantt").scroll_into_view_if_needed()
        area = self.page.locator("#gantt .nsewdrag").bounding_box()
        (start, end), (machines, lanes) = self.time_range(), self.page.evaluate("() => [gantt.machines, gantt.labels]")
        across, down = (time - start) / (end - start), (machines.index(machine) + 0.5) / len(lanes)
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


class Report(Chart):
    def __init__(self, browser, result, file, **size):
        file.write_bytes(as_html(result))
        super().__init__(browser, file.as_uri(), offline=True, **size)
        self.page.on("console", lambda message: message.type == "error" and self.trouble.append(message.text))
        self.page.goto(file.as_uri())
        self.page.wait_for_selector("body[data-ready]")


class Board(Chart):
    """`place` has what follows the # of the address: a shop, a machine, or the token."""

    def __init__(self, browser, port, place, **options):
        super().__init__(browser, home := f"http://127.0.0.1:{port}/", **options)
        self.page.on("console", lambda message: "Security Policy" in message.text and self.trouble.append(message.text))
        self.page.goto(f"{home}#{urlencode(place)}")

    def shows(self, selector, text):
        expect(self.page.locator(selector)).to_contain_text(text)

    def button(self, name, within="body"):
        return self.page.locator(within).get_by_role("button", name=name, exact=True)

    def wait_for_revision(self, revision):
        self.page.wait_for_selector(f"body[data-revision='{revision}']")
