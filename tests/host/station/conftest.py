import pytest

from support.command_line import pagetra


@pytest.fixture
def log(tmp_path):
    return tmp_path / "heard.db"


@pytest.fixture
def rules(tmp_path):
    """`rules(toml)` gives the path of a file with that text."""

    def save(toml, encoding="utf-8"):
        path = tmp_path / "rules.toml"
        path.write_bytes(toml.encode(encoding))
        return path

    return save


@pytest.fixture(scope="session")
def recording(tmp_path_factory):
    """One page, "Fire at the mill" for RIC 8, as raw audio."""
    path = tmp_path_factory.mktemp("station") / "page.raw"
    result = pagetra("encode", "--ric", 8, "--text", "Fire at the mill", "--rate", 22050, path)
    assert result.status == 0, result.err
    return path
