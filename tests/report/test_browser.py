import sys
from xml.etree import ElementTree

import pytest

from support.browser import launched, needs_browser, opened
from support.reported import ODD_NAMES, odd_run, paper
from udpp.report import paper_report, run_report, save_svg, slot_chart, study_report


@pytest.fixture
def browser():
    with launched() as chromium:
        yield chromium


def drawn_charts(page):
    """The ids of all charts, each of which must show some mark."""
    names = page.eval_on_selector_all(".chart", "charts => charts.map(chart => chart.id)")
    for name in names:
        assert page.locator(f"#{name} :is(.point, .js-line, .hm)").count(), name
    return names


def title(page, chart):
    return page.text_content(f"#{chart} .gtitle")


def choose(page, name, start):
    options = page.locator(f"[id='{name}'] option").all_text_contents()
    page.select_option(f"[id='{name}']", index=[text.startswith(start) for text in options].index(True))


def svg_text(path):
    return "".join(ElementTree.parse(path).getroot().itertext())


@needs_browser
def test_the_run_report(browser, tmp_path):
    with opened(browser, run_report(odd_run()), tmp_path) as page:
        assert len(drawn_charts(page)) == 12
        assert page.text_content("h1") == "<i>day</i>, seed 0"
        assert page.locator("script").count() == 3

        for airline in reversed(ODD_NAMES.values()):
            choose(page, "choose-airline", airline)
            assert title(page, "stands") == f"Stand plan of {airline} under trading"
            assert page.text_content("#slots .xtick").startswith(airline)
            assert airline in page.locator("#gains [class$=tick]").all_text_contents()
            page.evaluate(
                "Plotly.Fx.hover('slots', [{curveNumber: slots.data.findIndex(t => t.text), pointNumber: 0}])"
            )
            page.wait_for_function(
                "name => slots.querySelector('.hovertext')?.textContent.startsWith(name)", arg=airline
            )

        choose(page, "choose-mechanism", "barter")
        assert title(page, "slots").endswith("under barter")
        page.select_option("#pick-cost-curves", index=1)
        assert page.locator("#cost-curves .scatterlayer .js-line").count() == 1
        assert page.locator("#cost-curves .scatterlayer .point").count() == 2

        with page.expect_download() as download:
            page.locator("#slots .modebar-btn").first.dispatch_event("click")
        assert download.value.suggested_filename == "slots.svg"
        assert "Slots of <script>x</script>" in svg_text(download.value.path())


@needs_browser
def test_the_study_report(browser, study, tmp_path):
    with opened(browser, study_report(study), tmp_path) as page:
        assert len(drawn_charts(page)) == 15
        assert page.text_content("h1") == "<script>x</script>"
        choose(page, "choose-policy.swap", "both")
        assert page.text_content("#cost-0 .gtitle-subtitle").endswith("at policy.swap = both")
        assert page.locator("#cost-0 .errorbar").count() == 4


@needs_browser
def test_the_papers_page(browser, tmp_path):
    with opened(browser, paper_report(paper()), tmp_path) as page:
        assert len(drawn_charts(page)) == 6
        choose(page, "choose-scenario", "S3")
        assert title(page, "cost-curves").endswith("S3")


# Text that lies outside its chart, a chart outside the window, and a page that scrolls sideways.
CUT_OFF = """() => {
  const found = document.documentElement.scrollWidth > innerWidth ? ["the page"] : [];
  for (const chart of document.querySelectorAll(".chart")) {
    const frame = chart.querySelector(".main-svg").getBoundingClientRect();
    if (frame.left < 0 || frame.right > innerWidth) found.push(chart.id);
    for (const text of chart.querySelectorAll(".main-svg text")) {
      const box = text.getBoundingClientRect();
      const out = Math.max(
        frame.left - box.left, box.right - frame.right, frame.top - box.top, box.bottom - frame.bottom
      );
      if (box.width && out > 1) found.push(`${chart.id}: ${text.textContent}`);
    }
  }
  return found;
}"""


@needs_browser
@pytest.mark.parametrize("kind", ["run", "study", "paper"])
def test_no_chart_is_cut_off_on_a_phone(browser, study, tmp_path, kind):
    reports = {
        "run": lambda: run_report(odd_run()),
        "study": lambda: study_report(study),
        "paper": lambda: paper_report(paper()),
    }
    with opened(browser, reports[kind](), tmp_path, width=390) as page:
        assert drawn_charts(page)
        assert page.evaluate(CUT_OFF) == []


@needs_browser
def test_saving_svg_from_python(tmp_path):
    pytest.importorskip("kaleido")
    save_svg(slot_chart(odd_run()), tmp_path / "slots.svg")
    assert "Slots of <script>x</script>" in svg_text(tmp_path / "slots.svg")


def test_saving_svg_says_what_is_missing(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "kaleido", None)
    with pytest.raises(RuntimeError, match="pip install"):
        save_svg(slot_chart(odd_run()), tmp_path / "slots.svg")
    assert not list(tmp_path.iterdir())


def test_saving_svg_says_that_it_needs_a_browser(tmp_path, monkeypatch):
    pytest.importorskip("kaleido")
    monkeypatch.setenv("BROWSER_PATH", str(tmp_path / "absent"))
    with pytest.raises(RuntimeError, match="needs Chrome or Chromium"):
        save_svg(slot_chart(odd_run()), tmp_path / "slots.svg")
