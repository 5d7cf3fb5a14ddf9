"""report.html as headless Chromium shows it, opened alone from a local file."""

import math
import shutil
import tempfile
import unittest

from browser import CHROMIUM, Browser
from support import HYSTERETIC, LINEAR, PROBLEMS, Case, changed, main

# For each figure: its longest line, and the texts that leave the drawing or overlap another.
LAYOUT = """Object.fromEntries([...document.querySelectorAll('figure')].map(figure => {
  const page = figure.querySelector('svg').getBoundingClientRect();
  const texts = [...figure.querySelectorAll('text')].map(text => [text.textContent, text.getBoundingClientRect()]);
  const overlap = (a, b) => a !== b && Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1 &&
                            Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 3;
  const outside = box => box.left < page.left || box.right > page.right || box.top < page.top || box.bottom > page.bottom;
  return [figure.id.replace('plot-', ''), {
    line: Math.max(0, ...[...figure.querySelectorAll('.lines path')].map(path => path.getTotalLength())),
    legend: [...figure.querySelectorAll('.legend text')].map(text => text.textContent),
    misplaced: texts.filter(([, box]) => outside(box) || texts.some(([, other]) => overlap(box, other))).map(([text]) => text)}];
}))"""

# The heights of the labels of the vertical axis, and of the round markers.
HEIGHTS = """(() => {
  const plot = document.querySelector('#plot-tail'), middle = box => box.y + box.height / 2;
  return [Object.fromEntries([...plot.querySelectorAll('text[text-anchor=end]')].map(t => [t.textContent, t.getAttribute('y') - 4])),
          [...plot.querySelectorAll('.markers path[fill="#ffffff"]')].map(marker => middle(marker.getBBox()))];
})()"""


@unittest.skipUnless(CHROMIUM, "Chromium is not installed")
class Report(Case):
    @classmethod
    def setUpClass(cls):
        profile = tempfile.mkdtemp()
        cls.addClassCleanup(shutil.rmtree, profile, ignore_errors=True)
        cls.browser = Browser(profile)
        cls.addClassCleanup(cls.browser.close)

    def show(self, problem, status=0):
        """Checks what holds for every report, and returns the result and the figures."""
        result = self.result(problem, "--out", self.folder / "out", status=status)
        page = (self.folder / "out" / "report.html").rename(self.folder / "report.html")
        for width in [400, 1200]:
            self.browser.open(page, width)
            self.assertLessEqual(self.browser.evaluate("document.documentElement.scrollWidth"), width)
        requests = {sent["request"]["url"] for sent in self.browser.reported("Network.requestWillBeSent")}
        self.assertEqual(requests - {"data:,"}, {page.as_uri()})
        self.assertEqual(self.browser.reported("Log.entryAdded"), [])
        figures = self.browser.evaluate(LAYOUT)
        self.assertEqual({name: figure["misplaced"] for name, figure in figures.items() if figure["misplaced"]}, {})
        return result, figures

    def assert_drawn(self, figures, *names):
        for name in names:
            self.assertGreater(figures[name]["line"], 100, name)

    def test_tail_plots(self):
        changes = {"thresholds": [-0.4, -0.2, 0.2, 0.4, 0.6], "analyses": ["telm", "exceedance", "first_passage", "linearization"]}
        result, figures = self.show(changed(HYSTERETIC, {**changes, "sampling": {"cov": 0.2}}))
        families = ["design-excitation", "design-response", "design-hysteresis", "irf", "frf"]
        self.assert_drawn(figures, "tail", "first-passage", "beta", *families, *[name + "-negative" for name in families])
        for name in ["tail", "first-passage"]:
            self.assertEqual(figures[name]["legend"], ["TELM", "Sampled, 95% interval", "Linearized", "Linear system"])
        self.assertEqual(figures["irf"]["legend"], ["x = 0.2", "x = 0.4", "x = 0.6"])

        labels, markers = self.browser.evaluate(HEIGHTS)
        self.assertEqual(len(markers), 5)
        for entry, height in zip(result["thresholds"], markers):
            decades = (height - labels["100"]) / (labels["10−1"] - labels["100"])
            self.assertAlmostEqual(-decades, math.log10(entry["telm"]["exceedance"]), delta=0.01)

    def test_evolving_density(self):
        figures = self.show(PROBLEMS / "uncertain_frame_pulse.json")[1]
        self.assert_drawn(figures, "density", "density-instants", "density-moments", "reliability", "history-hysteresis-1")

    def test_peak_statistics(self):
        figures = self.show(changed(LINEAR, {"analyses": ["averaging", "statistics"], "statistics": {"samples": 500, "settling_time": 2}}))[1]
        self.assert_drawn(figures, "peak-mean", "peak-density", "stationary-density", "sampled-peak", "sampled-spectrum")

    def test_the_answer_leads_and_the_problem_follows(self):
        hazard = {"intensity": "scale", "levels": [0.1, 10], "rates": [0.1, 1e-7]}
        storey = {"mass": 1, "dashpot": 2, "law": "bilinear", "stiffness": 200, "alpha": 0.1, "yield_deformation": 0.1}
        changes = {"structure": {"storeys": [storey] * 3}, "response": {"element_deformation": 0}, "hazard": hazard, "sampling": {"cov": 0.2}}
        result, figures = self.show(changed(LINEAR, {**changes, "excitation.0.load": [0, 0, 1], "analyses": ["risk"]}))
        self.assert_drawn(figures, "load-sample", "load-spectrum", "modes", "risk", "risk-shares", "fragility", "fragility-tail")
        self.assertEqual(self.browser.evaluate("document.querySelector('h1 + .answers').innerText"), result["answers"][0])
        headings = self.browser.evaluate("[...document.querySelectorAll('h2')].map(h => h.innerText)")
        self.assertEqual(headings, ["The problem as it was understood", "Results", "Methods and diagnostics"])
        self.assertEqual(self.browser.evaluate("document.querySelectorAll('#plot-structure rect[stroke]').length"), 3)
        self.browser.send("Emulation.setEmulatedMedia", media="print")
        self.addCleanup(self.browser.send, "Emulation.setEmulatedMedia", media="")
        self.browser.open(self.folder / "report.html", 710)  # A4 between its margins.
        self.assertLessEqual(self.browser.evaluate("document.documentElement.scrollWidth"), 710)

    def test_title_stays_text(self):
        title = "</title></desc></pre><script>document.body.remove()</script><img src=x> &lt; \"'"
        self.show({**LINEAR, "title": title})
        self.assertEqual(self.browser.evaluate("[document.title, document.querySelector('h1').textContent]"), [title, title])
        self.assertEqual(self.browser.evaluate("document.querySelectorAll('script, img').length"), 0)

    def test_shortfall_follows_the_answer(self):
        self.show({**HYSTERETIC, "search": {"max_iterations": 1}}, status=1)
        self.assertIn("no design point", self.browser.evaluate("document.querySelector('h1 + .answers + .failures').innerText"))


if __name__ == "__main__":
    main()
