import pytest

from draysim.environment import text_files
from draysim.environment.errors import InputError
from draysim.environment.text_files import open_text, read_text, read_toml_text

TEXT = 'name = "Kühne Société"\ndays = 3\n'


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_every_usual_encoding_and_line_end_gives_the_same_text(tmp_path, encoding, end):
    path = tmp_path / "port.toml"
    path.write_bytes(TEXT.replace("\n", end).encode(encoding))
    assert read_text(path) == TEXT


def test_what_is_not_a_readable_text_file_is_refused_with_the_cause(tmp_path, monkeypatch):
    (tmp_path / "picture").write_bytes(b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR")
    (tmp_path / "large").write_bytes(b"a" * (2**20 + 1))
    monkeypatch.setattr(text_files, "MAX_FILE_MB", 1)
    causes = {
        "absent": "does not exist",
        ".": "folder",
        "picture": "not a text file",
        "large": "limit of 1 MB",
    }
    for name, cause in causes.items():
        with pytest.raises(InputError, match=cause):
            read_text(tmp_path / name)


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1252", "São João Logística"),
        ("cp1252", "O\u2019Neil \u2013 Größe"),
        ("mac_roman", "Peña Almacén"),
        ("cp1250", "Łódź Składy"),
        ("cp1251", "Склад Восток"),
        ("cp932", "トヨタ物流センター"),
        ("gb18030", "上海物流中心"),
        ("cp949", "부산 물류센터"),
        ("cp950", "高雄倉儲"),
    ],
)
def test_a_code_page_is_told_from_one_name(tmp_path, encoding, name):
    text = f"name,latitude,longitude\n{name},51.75,4.5\n"
    stream, (note,) = open_text(text.encode(encoding), tmp_path)
    assert stream.read() == text and text.encode(note.split("read as ")[1].split(".")[0]) == text.encode(
        encoding
    )


def test_a_guess_is_named_for_a_file_that_has_no_notes_of_its_own(tmp_path, caplog):
    (tmp_path / "a").write_bytes(TEXT.encode("cp1252"))
    assert read_text(tmp_path / "a") == TEXT and "was read as cp125" in caplog.text


@pytest.mark.parametrize("encoding", ["cp1254", "utf-8", "utf-16"])
def test_a_code_page_that_is_given_is_used_only_for_what_is_not_unicode(tmp_path, encoding):
    stream, notes = open_text("İzmir Şirketi\n".encode(encoding), tmp_path, "cp1254")
    assert (stream.read(), notes) == ("İzmir Şirketi\n", ())


def test_a_code_page_that_is_given_and_does_not_fit_is_refused_by_line(tmp_path):
    with pytest.raises(InputError, match=r"line 2: a character is not valid cp1252.*tables\.encoding"):
        open_text(b"name\nCaf\xe9 \x81x\n", tmp_path, "cp1252")


def test_one_accent_at_the_end_of_a_long_file_is_found(tmp_path):
    text = "name,lat\n" * 100_000 + "Café,1\n"
    assert open_text(text.encode("cp1252"), tmp_path)[0].read() == text


def test_no_break_spaces_in_toml_are_spaces_except_in_quotes(tmp_path):
    (tmp_path / "a").write_text('name\xa0=\xa0"a\xa0b"', "utf-8")
    assert read_toml_text(tmp_path / "a") == 'name = "a\xa0b"'
