from html.parser import HTMLParser

import homotomo as ht
from homotomo.analysis.model.fit import fit_model
from homotomo.data.origin import Origin, Role
from homotomo.support.doubts import Doubt, Remedy, Severity
from homotomo.support.text import plus_minus
from tests.export.examples import RECIPES, STATE, measured

MARKUP = '</title><script src="a">&amp;\udcff'


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def saved(folder, severity):
    doubt = Doubt("odd", f"Odd {MARKUP}.", Remedy("Look", {"x_column": "a"}), severity=severity)
    plan = (Role(MARKUP, MARKUP, "quadratures", "named"),)
    samples, _ = measured()
    origin = Origin((MARKUP,), (MARKUP,), (doubt,), plan=plan)
    data = ht.Quadratures(samples.x, samples.theta, origin=origin)
    estimate = RECIPES[0].fit(data)
    model = fit_model(data, "coherent", {"loss": 0})
    ht.save(folder / "run.html", data, estimate, target=STATE, model=model, points=11)
    return Page(folder / "run.html"), plus_minus(estimate.wigner(0, 0), estimate.sigma(0, 0))


def test_the_report_holds_everything_and_users_text_stays_text(tmp_path):
    page, w00 = saved(tmp_path, Severity.DOUBTFUL)
    assert "script" not in page.tags
    assert page.text.count(MARKUP[:-1]) == 6
    assert [link[:22] for link in page.links] == ["data:image/png;base64,"] * 2
    for part in (w00, "4,000 samples", "L=5, N=6, M=12", repr(STATE), "as named", "phase_noise"):
        assert part in page.text
    assert "x_column" not in page.text
    assert page.text.index("cannot tell rotation from") < page.text.index("Numbers")


def test_an_unusable_result_has_no_numbers(tmp_path):
    page, w00 = saved(tmp_path, Severity.UNUSABLE)
    assert "Unusable: Odd" in page.text
    assert w00 not in page.text
    assert "phase_noise" not in page.text
