"""Drives a report or the web page in Chromium."""

import os
import shutil
from xml.etree import ElementTree

from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException, TimeoutException
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.ui import Select, WebDriverWait

from jobs import new_folder


class Browser:
    def __init__(self):
        self.downloads = new_folder()
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        for flag in ("headless", "disable-gpu", "disable-quic", "no-first-run", "disable-background-networking",
                     "disable-component-update", "disable-sync", "disable-dev-shm-usage", "window-size=1300,1000"):
            options.add_argument(f"--{flag}")
        if os.geteuid() == 0:
            options.add_argument("--no-sandbox")
        options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
        self.driver = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)
        self.driver.execute_cdp_cmd("Browser.setDownloadBehavior",
                                    {"behavior": "allow", "downloadPath": str(self.downloads)})

    def wait_until(self, condition):
        wait = WebDriverWait(self.driver, 120, poll_frequency=0.1, ignored_exceptions=[StaleElementReferenceException])
        try:
            return wait.until(lambda _: condition())
        except TimeoutException:
            raise AssertionError(f"the page stays at:\n{self.one('body').text}\n{self.errors()}") from None

    def wait_for(self, selector, text=""):
        """The first element that shows and holds the text."""
        return self.wait_until(
            lambda: next((node for node in self.all(selector) if text in node.text and node.is_displayed()), None))

    def press(self, text, within="body"):
        button = self.wait_for(f"{within} :is(button, a, summary)", text)
        self.driver.execute_script("arguments[0].scrollIntoView({block: 'center'})", button)
        button.click()

    def open(self, report):
        """From a folder that holds nothing else, and with no network."""
        alone = new_folder() / "report.html"
        shutil.copy(report, alone)
        self.driver.set_network_conditions(offline=True, latency=0, throughput=0)
        self.driver.get(alone.as_uri())
        self.wait_until(lambda: not self.all("main[aria-busy]"))

    def errors(self):
        return [entry["message"] for entry in self.driver.get_log("browser") if entry["level"] == "SEVERE"]

    def all(self, selector):
        return self.driver.find_elements(By.CSS_SELECTOR, selector)

    def one(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def rows(self, selector):
        return self.driver.execute_script(
            "return [...document.querySelectorAll(arguments[0])].map(row => [...row.cells].map(c => c.textContent))",
            f"{selector} tbody tr")

    def fill(self, **values):
        for name, value in values.items():
            control = self.one(f"[name={name}]")
            if control.tag_name == "select":
                Select(control).select_by_value(value)
            else:
                control.send_keys(Keys.CONTROL, "a", Keys.NULL, Keys.DELETE, str(value))
        self.repaint()

    def repaint(self):
        self.driver.execute_async_script("requestAnimationFrame(() => requestAnimationFrame(arguments[0]))")

    def save(self, figure, kind):
        self.repaint()
        self.press(kind.upper(), within=f"[data-name={figure}]")
        return self.downloaded(f"{figure}.{kind}")

    def downloaded(self, name):
        path = self.downloads / name
        self.wait_until(lambda: path.exists() and path.stat().st_size > 0)
        content = path.read_bytes()
        path.unlink()
        return content

    def drawing(self, figure):
        return Drawing(self.save(figure, "svg"))


class Drawing:
    """A saved SVG."""

    def __init__(self, content):
        root = ElementTree.fromstring(content)
        self.texts = [node.text for node in root.findall("{*}text")]
        self.paths = [(node.attrib, self._points(node)) for node in root.findall("{*}polyline")]
        self.areas = [(node.attrib, self._points(node)) for node in root.findall("{*}polygon")]

    @staticmethod
    def _points(node):
        numbers = [float(word) for word in node.get("points").split()]
        return list(zip(numbers[::2], numbers[1::2]))

    def dislocations(self):
        """The pieces of line by colour. Nothing else has its colour written as rgb()."""
        pieces = {}
        for style, points in self.paths:
            if style["stroke"].startswith("rgb"):
                pieces.setdefault(style["stroke"], []).append(points)
        return pieces

    def curve_values(self, width=1.8):
        """Of each curve of a chart without a legend, on the upright axis. Tick marks tell where its numbers are."""
        ticks = [start[1] for _, (start, *rest) in self.paths if rest == [(start[0] - 4, start[1])]]
        low, high = (float(text.replace("−", "-")) for text in (self.texts[-len(ticks)], self.texts[-1]))
        return [[low + (high - low) * (y - ticks[0]) / (ticks[-1] - ticks[0]) for _, y in curve]
                for curve in self.with_width(width)]

    def with_width(self, width):
        return [points for style, points in self.paths if style.get("stroke-width") == str(width)]
