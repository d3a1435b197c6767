import pandas as pd
import pytest

from udpp.models import InputError
from udpp.models.files import replacing, require_writable
from udpp.models.table_files import csv_text


def test_text_that_looks_like_a_formula_stays_text():
    table = pd.DataFrame(
        {"name": ["=1+1", "@x", "-2+3", " +1", "-01:30", "VLG"], "cost": -1.5, "fixed": True}
    )
    cells = [line.split(",") for line in csv_text(table).splitlines()[1:]]
    assert [row[0] for row in cells] == ["'=1+1", "'@x", "'-2+3", "' +1", "-01:30", "VLG"]
    assert cells[0][1:] == ["-1.5", "true"]


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "result.txt"
    path.write_text("old")
    with pytest.raises(InputError, match=r"result\.txt.*No space"), replacing(path) as scratch:
        scratch.write_text("half")
        raise OSError(28, "No space left on device")
    assert [(item.name, item.read_text()) for item in tmp_path.iterdir()] == [("result.txt", "old")]


def test_a_file_is_no_folder_for_results(tmp_path):
    (tmp_path / "taken").touch()
    with pytest.raises(InputError, match="not a folder"):
        require_writable(tmp_path / "taken" / "results")
