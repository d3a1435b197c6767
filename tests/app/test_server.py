"""The server without a browser: who may ask, what an upload can do, and what is left behind."""

import io
import os
import time
from contextlib import closing

import pytest

pytest.importorskip("dash")

from support import ROOT, udpp
from udpp.app.server import build_app
from udpp.app.sources import DESCRIPTIONS, Catalogue, open_proposed_scenario, open_uploaded_scenario
from udpp.app.workspaces import Workspaces, new_id
from udpp.models import InputError
from udpp.scenarios import ScenarioSource, built_in_scenarios
from udpp.scenarios.reading.inputs import LARGEST_TABLE

OWN = "http://127.0.0.1:8050"
TAB = "a" * 32
FLIGHTS = (ROOT / "examples" / "flights.csv").read_bytes()


@pytest.fixture
def workspaces():
    with closing(Workspaces()) as own:
        yield own


@pytest.fixture
def ask(workspaces):
    client = build_app(Catalogue(None), workspaces, 8050).server.test_client()
    return lambda method, path, **more: client.open(path, method=method, base_url=OWN, **more)


def upload(ask, name, content, tab=TAB, **more):
    return ask("PUT", f"/tabs/{tab}/uploads", query_string={"name": name}, data=content, **more)


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "stranger.test:8050"},
        {"Host": "127.0.0.1.stranger.test:8050"},
        {"Host": "127.0.0.1:8051"},
        {"Origin": "http://stranger.test"},
        {"Origin": "http://127.0.0.1:8051"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
    ids=str,
)
def test_a_stranger_is_refused(ask, workspaces, headers):
    assert ask("GET", "/_dash-layout", headers=headers).status_code == 403
    assert upload(ask, "flights.csv", FLIGHTS, headers=headers).status_code == 403
    assert not list(workspaces.folder.iterdir())


def test_the_page_may_load_only_from_itself(ask):
    page = ask("GET", "/", headers={"Host": "localhost:8050", "Origin": "http://localhost:8050"})
    assert page.status_code == 200
    assert page.headers["Content-Security-Policy"].startswith("default-src 'self';")


@pytest.mark.parametrize("name", ["../x.csv", "/x.csv", "..\\x.csv", "..", "", "~", "nycflights13:x", "a\0"])
def test_an_upload_stays_in_its_folder_whatever_its_name(ask, workspaces, name):
    assert upload(ask, name, FLIGHTS).status_code == 200
    (stored,) = (path for path in workspaces.folder.rglob("*") if path.is_file())
    assert stored.parent == workspaces.of(TAB).uploads.folder
    assert open_proposed_scenario([stored], None, {}).build().airports == ["HUB1"]


def test_each_tab_has_an_id_of_its_own_which_is_no_path(ask, workspaces):
    assert len({ask("GET", "/_dash-layout").json["props"]["data-tab"] for _ in range(2)}) == 2
    assert upload(ask, "flights.csv", FLIGHTS, tab="%2e%2e").status_code == 400
    assert not list(workspaces.folder.iterdir())


@pytest.mark.parametrize(
    ("name", "content", "size"),
    [
        ("flights.csv", b"flight,origin,destination,off_block\nAB1,LEBL,EDDF,soon\n", None),
        ("flights.csv", b"", LARGEST_TABLE + 5),
        ("s.toml", b'base = "small-hub"\nplugins = ["mine.py"]', None),
    ],
    ids=["bad row", "oversized", "plugin"],
)
def test_a_bad_upload_gets_the_message_of_the_command_line(workspaces, tmp_path, name, content, size):
    (tmp_path / name).write_bytes(content)
    os.truncate(tmp_path / name, size or len(content))
    workspace = workspaces.of(TAB)
    workspace.uploads.add(name, io.BytesIO(content), size or len(content))
    paths = workspace.uploads.paths()
    with pytest.raises(InputError) as refusal:
        open_uploaded_scenario(*paths) if name == "s.toml" else open_proposed_scenario(paths, None, {})
    assert udpp("check", name, cwd=tmp_path).stderr.startswith(f"error: {workspace.explain(refusal.value)}\n")


def test_an_uploaded_scenario_cannot_read_another_tabs_file(ask, workspaces):
    other = new_id()
    upload(ask, "flights.csv", FLIGHTS, tab=other)
    upload(ask, "s.toml", f'base = "small-hub"\nflights = "../../{other}/uploads/flights.csv"')
    (path,) = workspaces.of(TAB).uploads.paths()
    assert ScenarioSource.open(path).build().flights
    with pytest.raises(InputError, match="may name only the files that came with it"):
        open_uploaded_scenario(path)


def test_cancelling_ends_the_process_and_spares_other_tabs(ask, workspaces):
    source = ScenarioSource.open("frankfurt-s3")
    mine, theirs = (workspaces.of(tab).start(source, ["optimum"], "fpfs") for tab in (TAB, new_id()))
    mine.cancel()
    assert (mine.state, theirs.state) == ("cancelled", "running")
    assert mine._process.poll() is not None
    assert ask("GET", f"/tabs/{TAB}/runs/{mine.id}/report.html").status_code == 404

    workspaces.close()
    assert theirs._process.poll() is not None
    assert not workspaces.folder.exists()


def test_a_run_that_fails_says_why(workspaces):
    source = ScenarioSource.open("small-hub", settings={"strategies.markup": {"share": 1, "factor": "x"}})
    job = workspaces.of(TAB).start(source, ["margins"], "fpfs")
    while job.state == "running":
        time.sleep(0.05)
    assert job.state == "failed"
    assert job.step.startswith("scenario.toml: strategies.markup.factor: ")


def test_closing_a_tab_deletes_its_files_for_good(ask, workspaces):
    upload(ask, "flights.csv", FLIGHTS)
    ask("POST", f"/tabs/{TAB}/close")
    assert "Reload the page" in upload(ask, "flights.csv", FLIGHTS).text
    assert not list(workspaces.folder.iterdir())


def test_every_built_in_scenario_is_offered():
    assert sorted(DESCRIPTIONS) == built_in_scenarios()
