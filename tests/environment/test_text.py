import pytest

from draysim.environment.errors import InputError
from draysim.environment.files import text
from draysim.environment.files.text import read_text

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
    monkeypatch.setattr(text, "MAX_FILE_MB", 1)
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
        ("cp850", "Größe Straße"),
        ("cp1250", "Łódź Składy"),
        ("cp1251", "Склад Восток"),
        ("cp932", "トヨタ物流センター"),
        ("gb18030", "上海物流中心"),
        ("cp949", "부산 물류센터"),
        ("cp950", "高雄倉儲"),
    ],
)
def test_a_code_page_is_told_from_one_name(tmp_path, encoding, name):
    assert text.decode(f"name\n{name}\n".encode(encoding), tmp_path) == (f"name\n{name}\n", encoding)


def test_what_could_be_korean_or_chinese_is_not_guessed_in_silence(tmp_path):
    (tmp_path / "a").write_bytes('name = "大港"'.encode("gbk"))
    with pytest.raises(InputError, match="Korean or Chinese"):
        read_text(tmp_path / "a")


def test_a_code_fence_is_dropped_and_lines_keep_their_numbers(tmp_path):
    (tmp_path / "a").write_text(f"```toml\n{TEXT}```\n", "utf-8")
    assert read_text(tmp_path / "a") == f"\n{TEXT}"


def test_a_stray_byte_in_utf8_is_refused_by_line_and_does_not_garble_the_rest(tmp_path):
    (tmp_path / "a").write_bytes(TEXT.encode() + b"caf\xe9\n")
    with pytest.raises(InputError, match="line 3: a character is not valid utf-8"):
        read_text(tmp_path / "a")


def test_no_break_spaces_in_toml_are_spaces_except_in_quotes(tmp_path):
    (tmp_path / "a").write_text('name\xa0=\xa0"a\xa0b"', "utf-8")
    assert text.read_toml_text(tmp_path / "a") == 'name = "a\xa0b"'
