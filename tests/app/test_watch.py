"""The Watch view's player in Chromium, on a page of its own."""

import json
from contextlib import contextmanager

import pytest

import udpp
from support import ROOT
from support.browser import launched, needs_browser, opened
from support.days import arrivals_day
from support.networks import random_network

pytestmark = needs_browser

MARKUP = "B<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def browser():
    with launched() as chromium:
        yield chromium


@contextmanager
def watching(browser, result, mechanism, folder):
    assets = ROOT / "app" / "assets"
    scripts = "".join(
        f'<script src="{path.as_uri()}"></script>' for path in sorted(assets.glob("watch-*.js"))
    )
    head = f'<meta charset="utf-8"><link rel="stylesheet" href="{(assets / "watch.css").as_uri()}">'
    with opened(browser, f'{head}<body data-drawn><div id="watch-player"></div>{scripts}', folder) as page:
        timeline = json.dumps(result.timeline(mechanism))
        page.evaluate("text => dash_clientside.watch.show(JSON.parse(text))", timeline)
        yield page


def shown(page, selector, key, value):
    """The data attributes `key` and `value` of the elements on show."""
    read = f"nodes => nodes.map(node => [node.closest('[data-{key}]').dataset.{key}, +node.dataset.{value}])"
    return sorted(map(tuple, page.eval_on_selector_all(f"{selector}:not([hidden])", read)))


def test_the_last_frame_of_each_regulation_shows_the_tables(browser, tmp_path):
    scenario = random_network(0, aircraft=10, rates=(1, 4), revisions=True)
    result = udpp.run(scenario, "posted-prices", reference=False)
    flights, airlines = (t.query("mechanism == 'posted-prices'") for t in (result.flights, result.airlines))
    assert airlines.payment.any()
    with watching(browser, result, "posted-prices", tmp_path) as page:
        page.set_viewport_size({"width": 360, "height": 700})
        page.select_option("#watch-pace", "trade")
        page.evaluate("n => { while (n--) document.getElementById('watch-next').click() }", 400)
        assert page.get_attribute("#watch-player", "data-stage") == "end"
        for regulation, own in flights.groupby("regulation"):
            page.select_option("#watch-regulation", str(regulation))
            expected = sorted(zip(own.flight, own.slot_used, strict=True))
            assert shown(page, ".watch-flight", "flight", "time") == expected
        balances = shown(page, "[data-balance]", "airline", "balance")
        assert balances == sorted(zip(airlines.airline, -airlines.payment, strict=True))
        assert "Posted prices" in page.inner_text("#watch-prices")
        assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_a_trade_is_played_and_stepped_by_keyboard_and_names_stay_text(browser, tmp_path):
    day = arrivals_day([("A1", "A", 600, 10), (MARKUP, MARKUP, 600, 50)])
    with watching(browser, udpp.run(day, "trading", reference=False), "trading", tmp_path) as page:
        page.select_option("#watch-pace", "trade")
        page.click("#watch-stages [data-stage=market]")
        assert page.inner_text("#watch-caption").startswith(f"Trade 1: A sells its 10:00 slot to {MARKUP}.")
        assert shown(page, ".watch-flight", "flight", "time") == [("A1", 620), (MARKUP, 600)]
        assert shown(page, "[data-balance]", "airline", "balance") == [("A", 200), (MARKUP, -200)]
        page.keyboard.press("ArrowLeft")
        assert shown(page, ".watch-flight", "flight", "time") == [("A1", 600), (MARKUP, 610)]
        assert shown(page, "[data-balance]", "airline", "balance") == [("A", 0), (MARKUP, 0)]

        page.click(".watch-flight[data-flight=A1]")
        page.get_by_text(f"In trade 2, with {MARKUP}, it moves 10 minutes earlier").click()
        assert page.inner_text("#watch-caption").startswith("Trade 2")
        page.keyboard.press("Home")
        assert page.get_attribute("#watch-player", "data-stage") == "announcement"

        page.select_option("#watch-speed", "10")
        page.press("#watch-board", "Space")
        page.wait_for_selector("#watch-player[data-stage=end] #watch-play:text-is('Play')")
        assert page.locator("img").count() == 0
