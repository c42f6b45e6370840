import os

import pytest

from drs.errors import ModelError, ModelWarning
from drs.files.text import read_text, write_atomically

TEXT = 'name = "Tubarão 港"\nrate = 3500\n'


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_unicode_is_read_in_any_form(tmp_path, encoding, mark, end):
    (tmp_path / "a").write_bytes((mark + TEXT.replace("\n", end)).encode(encoding))
    assert read_text(tmp_path / "a") == TEXT


@pytest.mark.parametrize(
    ("text", "page"),
    [
        ("Tubarão,São Luís,5 €", "cp1252"),
        ("Förderband,Größe,20 °C", "cp1252"),
        ("Tubarão,Göteborg,Coruña", "cp1252"),
        ("Świnoujście,przenośnik,Łódź", "cp1250"),
        ("Новороссийск,конвейер", "cp1251"),
        ("コンベヤ,3500", "cp932"),
        ("Förderband,Größe", "cp850"),
    ],
)
def test_a_code_page_is_told_from_the_letters_and_reported(tmp_path, text, page):
    (tmp_path / "a").write_bytes(f"name\n{text}".encode(page))
    with pytest.warns(ModelWarning, match=f"{page}, so line 2"):
        assert read_text(tmp_path / "a") == f"name\n{text}"


def test_an_unclear_code_page_is_refused_unless_named(tmp_path):
    (tmp_path / "a").write_bytes("name\n秦皇岛港口".encode("gbk"))
    with pytest.raises(ModelError, match=r"line 2.*UTF-8"):
        read_text(tmp_path / "a")
    assert read_text(tmp_path / "a", encoding="gbk") == "name\n秦皇岛港口"


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"PK\x03\x04abc", "not a text file"),
        (bytes(range(64)), "not a text file"),
        (bytes(64), "not a text file"),
        (b"a" * 101, "limit of 100 bytes"),
        ("a\nb".encode("utf-16")[:-1], "line 2.*damaged"),
    ],
)
def test_what_is_not_text_is_refused(tmp_path, data, cause):
    (tmp_path / "a").write_bytes(data)
    with pytest.raises(ModelError, match=cause):
        read_text(tmp_path / "a", most_bytes=100)


def test_a_wrong_path_is_explained(tmp_path):
    (tmp_path / "yard.toml").touch()
    with pytest.raises(ModelError, match=r"did you mean .*yard\.toml"):
        read_text(tmp_path / "yrad.toml")
    with pytest.raises(ModelError, match="is a folder"):
        read_text(tmp_path)
    with pytest.raises(ModelError, match="is a folder"):
        write_atomically(tmp_path, "a")


def test_writing_makes_folders_and_keeps_permissions(tmp_path):
    path = tmp_path / "new" / "a"
    write_atomically(path, b"old")
    path.chmod(0o640)
    mode = path.stat().st_mode
    write_atomically(path, TEXT)
    assert (path.read_bytes(), path.stat().st_mode) == (TEXT.encode(), mode)


def test_a_failed_write_leaves_the_old_file_alone(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    write_atomically(tmp_path / "a", "old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(ModelError, match="no space left"):
        write_atomically(tmp_path / "a", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
