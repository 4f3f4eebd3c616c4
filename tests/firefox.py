"""Real Firefox, driven by Mozilla's Marionette. Playwright drives only a build of its own."""

import contextlib

from tests.service.support import eventually, reserve_port
from tests.tools import lacking, tool


class Firefox:
    def __init__(self, driver, passing_errors):
        self.driver, self.passing_errors = driver, passing_errors

    def until(self, condition):
        def holds():
            with contextlib.suppress(*self.passing_errors):
                return condition()

        return eventually(holds)

    def find(self, selector):
        return self.driver.find_element("css selector", selector)

    def click(self, selector):
        self.until(lambda: self.find(f"{selector}:not([aria-disabled])").click() or True)

    def shows(self, selector, text):
        self.until(lambda: text in self.find(selector).get_property("textContent"))

    def drag(self, lane, start, end):
        """Between two shares of the chart's width. With equal ones it is a click."""
        where = """const [name, canvas] = [...arguments].map((one) => document.querySelector(one));
          name.scrollIntoView({ block: "center" });
          const [row, area] = [name, canvas].map((one) => one.getBoundingClientRect());
          return [area.left, area.width, row.top + row.height / 2];"""
        left, width, y = self.driver.execute_script(where, [f'#chart [title="{lane}"]', "#chart canvas"])
        mouse = self.driver.actions.sequence("pointer", "mouse", {"pointerType": "mouse"})
        mouse.pointer_move(round(left + start * width), round(y)).pointer_down()
        mouse.pointer_move(round(left + end * width), round(y), duration=100).pointer_up().perform()


@contextlib.contextmanager
def firefox(folder):
    try:
        from marionette_driver import errors
        from marionette_driver.marionette import Marionette
    except ImportError as error:  # It needs telnetlib, which Python 3.13 no longer has.
        lacking(f"Marionette cannot be imported: {error}")
    options = {"bin": tool("firefox-esr"), "headless": True, "gecko_log": str(folder / "firefox.log")}
    driver = Marionette("127.0.0.1", reserve_port(), prefs={"network.proxy.type": 0}, workspace=str(folder), **options)
    try:
        driver.start_session()
        driver.set_window_rect(width=1400, height=1000)
        yield Firefox(driver, (errors.NoSuchElementException, errors.StaleElementException))
    finally:
        driver.cleanup()
