import pytest

from vinecore._atomic import replacing


def test_an_interrupted_write_leaves_the_earlier_file_and_nothing_else(tmp_path):
    path = tmp_path / "out.csv"
    path.write_text("earlier")
    with pytest.raises(KeyboardInterrupt), replacing(path) as temporary:
        temporary.write_text("half")
        raise KeyboardInterrupt
    assert path.read_text() == "earlier" and list(tmp_path.iterdir()) == [path]


def test_a_link_and_the_permissions_survive(tmp_path):
    path, link = tmp_path / "out.csv", tmp_path / "link.csv"
    path.write_text("earlier")
    path.chmod(0o640)
    link.symlink_to(path)
    with replacing(link) as temporary:
        temporary.write_text("later")
    assert link.is_symlink() and path.read_text() == "later"
    assert path.stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize(("name", "message"), [(".", "a folder"), ("absent/out.csv", "no folder")])
def test_a_path_that_cannot_be_written(tmp_path, name, message):
    with pytest.raises(ValueError, match=message), replacing(tmp_path / name):
        pass
