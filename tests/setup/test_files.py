import os
import stat

import pytest

from pitchedu import InputError
from pitchedu.files import atomic_write

posix = pytest.mark.skipif(os.name != "posix", reason="needs links, modes and named pipes")


def test_the_file_changes_only_when_the_block_ends(tmp_path):
    path = tmp_path / "track.csv"
    path.write_text("old")
    with atomic_write(str(path)) as temporary:
        temporary.write_text("new")
        assert (temporary.suffix, path.read_text()) == (".csv", "old")
    assert path.read_text() == "new"
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("error", "seen"), [(KeyboardInterrupt, KeyboardInterrupt), (OSError(28, "Full"), InputError)]
)
def test_a_failure_loses_nothing_and_leaves_nothing(tmp_path, error, seen):
    path = tmp_path / "track.csv"
    path.write_text("old")
    with pytest.raises(seen), atomic_write(path) as temporary:
        temporary.write_text("half")
        raise error
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(("name", "cause"), [(".", "is a folder"), ("none/a.csv", "no folder")])
def test_a_bad_place_is_refused_before_any_work(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause), atomic_write(tmp_path / name):
        pytest.fail("the block ran")


@posix
def test_a_link_and_the_permissions_survive(tmp_path):
    real, link = tmp_path / "real.csv", tmp_path / "link.csv"
    real.touch(0o600)
    link.symlink_to(real)
    with atomic_write(link) as temporary:
        temporary.write_text("new")
    assert link.is_symlink()
    assert (real.read_text(), stat.S_IMODE(real.stat().st_mode)) == ("new", 0o600)


@posix
def test_a_pipe_is_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with atomic_write(pipe) as temporary:
        assert temporary == pipe
    assert pipe.is_fifo()
