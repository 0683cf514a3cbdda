"""Drives a report in Chromium."""

import os
import shutil
from xml.etree import ElementTree

from selenium import webdriver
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
        WebDriverWait(self.driver, 120, poll_frequency=0.05).until(lambda _: condition())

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
        [button] = [button for button in self.all(f"[data-name={figure}] button") if button.text == kind.upper()]
        self.driver.execute_script("arguments[0].scrollIntoView({block: 'center'})", button)
        button.click()
        path = self.downloads / f"{figure}.{kind}"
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

    def with_width(self, width):
        return [points for style, points in self.paths if style.get("stroke-width") == str(width)]
