import pytest

from draysim.environment import text
from draysim.environment.errors import InputError
from draysim.environment.text import read_text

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
