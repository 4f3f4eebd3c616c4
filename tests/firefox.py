"""Real Firefox, driven by Mozilla's Marionette. Playwright drives only a build of its own."""

import contextlib

from marionette_driver import Wait
from marionette_driver.errors import NoSuchElementException, StaleElementException
from marionette_driver.marionette import Marionette

from tests.service.support import PATIENCE_SECONDS, reserve_port
from tests.tools import tool


class Firefox:
    def __init__(self, driver):
        self.driver = driver

    def until(self, condition):
        ignored = (NoSuchElementException, StaleElementException)
        return Wait(self.driver, PATIENCE_SECONDS, ignored_exceptions=ignored).until(lambda _: condition())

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
    options = {"bin": tool("firefox-esr"), "headless": True, "gecko_log": str(folder / "firefox.log")}
    driver = Marionette("127.0.0.1", reserve_port(), prefs={"network.proxy.type": 0}, workspace=str(folder), **options)
    try:
        driver.start_session()
        driver.set_window_rect(width=1400, height=1000)
        yield Firefox(driver)
    finally:
        driver.cleanup()
