import pytest

from support.reported import small_study


@pytest.fixture(scope="session")
def study(tmp_path_factory):
    vary = {"rate": [4, 6], "policy.swap": ["arrivals", "both"]}
    contrasts = [{"setting": "policy.swap", "baseline": "arrivals"}]
    return small_study(tmp_path_factory.mktemp("study"), seeds=2, vary=vary, contrasts=contrasts)
