"""The report and the board in real Chromium."""

import contextlib
import csv
import io
import subprocess
from urllib.parse import urlencode

from playwright.sync_api import expect, sync_playwright

from paretoshop.exports.report import as_html
from tests.service.support import PATIENCE_SECONDS
from tests.tools import tool

PATIENCE_MS = 1000 * PATIENCE_SECONDS

expect.set_options(timeout=PATIENCE_MS)


@contextlib.contextmanager
def chromium():
    """Any name that ends in .test is this machine, which a browser then does not treat as a secure origin."""
    flags = ["--host-resolver-rules=MAP *.test 127.0.0.1", "--no-proxy-server"]
    options = {"executable_path": tool("chromium"), "args": flags}
    with sync_playwright() as playwright, playwright.chromium.launch(**options) as browser:
        yield browser


def new_page(browser, **options):
    page = browser.new_page(**options)
    page.set_default_timeout(PATIENCE_MS)
    return page


class Chart:
    """A page with the Gantt chart. `trouble` gathers errors, dialogs, and any request that is not below `home`."""

    module = ""  # that exports the chart

    def __init__(self, browser, home, width=1400, height=1000, beside=None, **options):
        """`beside` is a page with which this one shares its storage and its connections, as two windows do."""
        # The reader is in another time zone than the shop.
        options |= {"viewport": {"width": width, "height": height}, "timezone_id": "America/Los_Angeles"}
        self.context = beside.context if beside else browser.new_context(**options)
        self.context.set_default_timeout(PATIENCE_MS)
        self.page = self.context.new_page()
        self.trouble = []
        self.page.on("pageerror", self.trouble.append)
        self.page.on("dialog", lambda dialog: (self.trouble.append(dialog.message), dialog.dismiss()))
        allowed = (home, "data:", "blob:")
        self.page.on("request", lambda request: request.url.startswith(allowed) or self.trouble.append(request.url))

    def ask(self, expression, argument=None):
        """Its value in the page, where it may name `chart` and `argument`."""
        script = f"async (argument) => {{ const {{ chart }} = await import('{self.module}'); return {expression}; }}"
        return self.page.evaluate(script, argument)

    def point(self, lane, time):
        """Where a moment in a machine's or a resource's lane is in the window, by the place of the lane's name."""
        name = self.page.locator("#chart .lane-names").get_by_title(lane, exact=True)
        name.evaluate("(name) => name.scrollIntoView({ block: 'nearest' })")
        row, canvas = name.bounding_box(), self.page.locator("#chart canvas").bounding_box()
        return canvas["x"] + self.ask("chart.figure.x(argument)", time), row["y"] + row["height"] / 2

    def hover(self, lane, time, offset=0):
        """The lines of the tip."""
        x, y = self.point(lane, time)
        self.page.mouse.move(x, y + offset)
        return self.page.inner_text("#tip").splitlines() if self.page.locator("#tip").is_visible() else []

    def drag(self, origin, target):
        """Gives the lines of the tip just before it is let go."""
        self.page.mouse.move(*self.point(*origin))
        self.page.mouse.down()
        self.page.mouse.move(*self.point(*target), steps=4)
        tip = self.page.text_content("#tip").splitlines()
        self.page.mouse.up()
        return tip

    def time_range(self):
        return self.ask("Object.values(chart.viewport.range)")

    def shapes(self, name):
        """The spans of time that are drawn under this name."""
        boxes = self.ask("chart.figure.scene.layers.flatMap((one) => one.name === argument ? one.boxes : [])", name)
        return sorted((round(box["start"]), round(box["end"])) for box in boxes)

    def is_painted(self, lane, time):
        x, y = self.point(lane, time)
        box = self.page.locator("#chart canvas").bounding_box()
        probe = "chart.figure.canvas.getContext('2d').getImageData(...argument, 1, 1).data[3] > 100"
        return self.ask(probe, [x - box["x"], y - box["y"]])

    def lane_names(self):
        return self.page.locator("#chart .lane-names > *").all_text_contents()

    def rows(self, table):
        cells = "(rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent))"
        return self.page.locator(f"{table} tr:has(td)").evaluate_all(cells)

    def shows(self, selector, text):
        expect(self.page.locator(selector)).to_contain_text(text)

    def button(self, name, within="body"):
        return self.page.locator(within).get_by_role("button", name=name, exact=True)

    def download(self, name):
        """The rows of the file that this button saves."""
        with self.page.expect_download() as download:
            self.button(name).click()
        return list(csv.reader(io.StringIO(download.value.path().read_text(encoding="utf-8-sig"))))

    def printed(self):
        """The text of each page."""
        pdf = self.page.pdf(prefer_css_page_size=True)
        text = subprocess.run([tool("pdftotext"), "-layout", "-", "-"], input=pdf, capture_output=True, check=True)
        return text.stdout.decode().split("\f")[:-1]


class Report(Chart):
    module = "#report/page.js"

    def __init__(self, browser, result, file, **options):
        file.write_bytes(as_html(result))
        super().__init__(browser, file.as_uri(), offline=True, **options)
        self.page.on("console", lambda message: message.type == "error" and self.trouble.append(message.text))
        self.page.goto(file.as_uri())
        self.page.wait_for_selector("body[data-ready]")


class Board(Chart):
    """`place` has what follows the # of the address: a shop, a machine, or the token."""

    def __init__(self, browser, home, place, **options):
        super().__init__(browser, home, **options)
        self.module = f"{home}board/shop_page.js"
        self.page.on("console", lambda message: "Security Policy" in message.text and self.trouble.append(message.text))
        self.page.goto(f"{home}#{place if isinstance(place, str) else urlencode(place)}")

    def wait_for_revision(self, revision):
        self.page.wait_for_selector(f"body[data-revision='{revision}']")
