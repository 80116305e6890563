import pytest

from dashvox.engines.native import open_tables
from dashvox.reference.lists.entries import make_list
from dashvox.reference.lists.filled import with_lists


@pytest.fixture(scope="session")
def filled():
    """Tables with these entries in their first slot. The C code must make the same list as the reference."""

    def fill(tables, entries, spellers=()):
        image = open_tables(tables)
        made = image.make_list(entries, image.list_size(entries, spellers), spellers)
        assert made == (make_list(tables, entries, spellers), len(entries), "")
        image.check_list(made[0])
        return with_lists(tables, {0: made[0]})

    return fill
