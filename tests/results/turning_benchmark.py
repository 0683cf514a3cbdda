"""Prints the size of a report of 1,000 lines, and how long Chromium takes for each picture as it turns."""

import statistics
import subprocess

from browser import Browser
from jobs import BUILD, MAIN, new_folder, results_of

TURN = """
const [done, canvas, times] = [arguments[0], document.querySelector(".scene canvas"), []];
canvas.scrollIntoView();
(function turn() {
  if (times.push(performance.now()) > 100) return done(times);
  canvas.dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowLeft" }));
  requestAnimationFrame(turn);
})();
"""

report = new_folder() / "report.html"
report.write_bytes(subprocess.check_output([BUILD / "tests/bin/crowded_report", results_of(MAIN), "1000"]))
page = Browser()
with page.driver:
    page.open(report)
    page.driver.set_script_timeout(300)
    times = page.driver.execute_async_script(TURN)
median = statistics.median(later - earlier for earlier, later in zip(times, times[1:]))
print(f"{report.stat().st_size / 1e6:.1f} MB, and a median of {median:.0f} ms a picture")
