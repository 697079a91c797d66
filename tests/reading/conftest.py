import pytest

from refprice_xl.inputs.settings import Settings
from refprice_xl.reading.sources import open_source


def read(source, **settings):
    return open_source(source).read(Settings().updated(settings))


def columns(table, *names):
    """Each provider's values, by its ID."""
    values = zip(*(table[name].tolist() for name in names), strict=True)
    return {own: row if len(names) > 1 else row[0] for own, row in zip(table["provider_id"], values, strict=True)}


@pytest.fixture
def text(tmp_path):
    def write(content, name="table.csv", encoding="utf-8"):
        (tmp_path / name).write_bytes(content.encode(encoding))
        return tmp_path / name

    return write
