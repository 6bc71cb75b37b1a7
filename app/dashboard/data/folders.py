"""Where the dashboard looks for results that were saved."""

from pathlib import Path


def folders_with(manifest: str, home: Path) -> dict[str, Path]:
    """By name, in order: `home` or the folders up to two levels below it that hold this file."""
    found = (path.parent for depth in range(3) for path in home.glob("[!.]*/" * depth + manifest))
    return dict(sorted((folder.relative_to(home).as_posix(), folder) for folder in found))
