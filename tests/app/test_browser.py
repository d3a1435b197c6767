"""From a spreadsheet to an answer in Chromium, and the same answer on the command line."""

import json
import shlex
import zipfile
from contextlib import contextmanager

import pytest

pytest.importorskip("dash")
pytest.importorskip("playwright")

from playwright.sync_api import expect

from support import ROOT, udpp
from support.browser import launched, needs_browser
from udpp.app import serve

MARKUP = "<img src=x onerror=alert(1)>"
FILE_NAME = "<b>day & night.csv"
PATIENCE = 180_000  # milliseconds; the run may have to compile the optimiser


@contextmanager
def opened(browser, address):
    """Yield the page. A request to anywhere else, an error or a dialog fails the test."""
    faults = []

    def refuse(route):
        faults.append(route.request.url)
        route.abort()

    with browser.new_context(viewport={"width": 1200, "height": 1000}) as context:
        context.set_default_timeout(PATIENCE)
        expect.set_options(timeout=PATIENCE)
        context.route(lambda url: not url.startswith(address), refuse)
        page = context.new_page()
        page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("dialog", lambda dialog: faults.append(dialog.message))
        page.goto(address)
        expect(page.locator("#read-outcome")).to_contain_text("360flights")
        yield page
    assert faults == []


def pick(page, name, label):
    page.click(f"#{name}")
    page.locator(".dash-dropdown-content").get_by_text(label, exact=True).click()


def drag(page, start, end):
    """Between two points of the demand chart, each a time in minutes and a rate."""
    to_pixels = """([time, rate]) => {
        const chart = document.querySelector('#queue .js-plotly-plot'), box = chart.getBoundingClientRect();
        const {xaxis: x, yaxis: y} = chart._fullLayout;
        return [box.left + x._offset + x.l2p(time), box.top + y._offset + y.l2p(rate)];
    }"""
    page.mouse.move(*page.evaluate(to_pixels, start))
    page.mouse.down()
    page.mouse.move(*page.evaluate(to_pixels, end), steps=3)
    page.mouse.up()


def await_line(page, start, end, rate):
    page.wait_for_function(
        """wanted => {
            const line = document.querySelector('#queue .js-plotly-plot')?._fullLayout?.shapes[0];
            return line && `${[line.x0, line.x1, line.y0]}` === `${wanted}`;
        }""",
        arg=[start, end, rate],
    )


def download(page, link, folder):
    with page.expect_download() as started:
        page.click(link)
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def upload_and_mend(page):
    listed = (ROOT / "examples" / "flights.csv").read_text().replace("off_block,in_block", "Abflug,Ankunft")
    content = listed.replace(",GEN01,", f",{MARKUP},").encode()
    with page.expect_file_chooser() as chooser:
        page.click("#drop-zone")
    chooser.value.set_files({"name": FILE_NAME, "mimeType": "text/csv", "buffer": content})
    expect(page.locator("#read-outcome pre")).to_contain_text(
        f"{FILE_NAME}: no column gives a scheduled time"
    )
    pick(page, "pick-read-columns-off_block", "Abflug")
    # The answer moves the pickers, and an open one with them.
    expect(page.locator("#read-outcome")).not_to_contain_text("no column gives")
    pick(page, "pick-read-columns-in_block", "Ankunft")
    expect(page.locator("#read-outcome")).to_contain_text("120flights")
    expect(page.locator("#read-notes")).to_contain_text("Ankunft as in_block")


def set_regulation(page):
    page.click("#to-regulation")
    for key, text in {"start": "15:00", "end": "18:00", "rate": "8", "nominal_rate": "12"}.items():
        page.fill(f"#regulation-{key}", text)
    await_line(page, 900, 1080, 8)
    drag(page, [420, 2], [600, 2])
    await_line(page, 420, 600, 8)
    before = page.text_content("#queue-figures")
    drag(page, [510, 8], [510, 5])
    expect(page.locator("#regulation-rate")).to_have_value("5")
    expect(page.locator("#regulation-end")).to_have_value("10:00")
    expect(page.locator("#queue-figures")).not_to_have_text(before)


@needs_browser
def test_from_a_flight_list_to_a_trade_and_back_to_the_command_line(tmp_path):
    with serve(port=0) as address, launched() as browser, opened(browser, address) as page:
        upload_and_mend(page)
        set_regulation(page)

        page.click("#to-options")
        page.click("#start")
        page.click("#cancel")
        expect(page.locator("#run-outcome")).to_contain_text("cancelled")

        page.click("#to-options")
        page.get_by_text("The paper's", exact=True).click()
        page.fill("#option-policy-fee", "7")
        page.click("#start")
        expect(page.locator("#finding")).to_be_visible()
        expect(page.locator("#compare-gains")).to_contain_text(MARKUP, ignore_case=True)
        assert page.locator("#compare-gains").bounding_box()["height"] > 200
        shown = [row.locator("td").all_text_contents() for row in page.locator("#compare tbody tr").all()]
        titles = page.locator("#compare th").all_text_contents()
        command = shlex.split(page.text_content("#command"))
        report, scenario = (download(page, link, tmp_path) for link in ("#get-report", "#get-scenario"))
        assert page.text_content("#finding") in report.read_text(encoding="utf-8").replace("&#39;", "'")

        page.click("#to-watch")
        page.select_option("#watch-pace", "trade")
        page.click("#watch-stages button[data-stage=market]")
        expect(page.locator("#watch-caption")).to_contain_text("Trade 1")
        balances = page.text_content("#watch-airlines")
        page.click("#watch-back")
        expect(page.locator("#watch-caption")).not_to_contain_text("Trade 1")
        assert page.text_content("#watch-airlines") != balances
        page.click("#watch-next")
        expect(page.locator("#watch-caption")).to_contain_text("Trade 1")
        expect(page.locator("#watch-airlines")).to_contain_text(MARKUP, ignore_case=True)
        assert page.locator("main img").count() == 0

    zipfile.ZipFile(scenario).extractall(tmp_path / "unpacked")
    done = udpp(*command[1:], "--json", cwd=tmp_path / "unpacked")
    summary = json.loads(done.stdout)
    (regulation,) = summary["regulations"]
    assert [regulation[key] for key in ("start", "end", "rate", "nominal_rate")] == [420, 600, 5, 12]
    assert (summary["rules"], summary["settings"]["policy"]["fee"]) == ("paper", 7)
    assert list(summary["mechanisms"]) == ["fpfs", "margins", "trading"]
    for row, own in zip(shown, summary["mechanisms"].values(), strict=True):
        cells = dict(zip(titles, row, strict=True))
        assert cells["Planned cost, EUR"] == f"{own['cost']:,.0f}"
        assert cells["Cost as flown, EUR"] == f"{own['realised_cost']:,.0f}"
