"""A sweep's folder: its runs, and the manifest that says what they are."""

from pathlib import Path

from draysim.experiments.execution.run_store import RunStore
from draysim.experiments.sweeps.manifest import MANIFEST, Manifest, differences, read_manifest


class Store(RunStore):
    def __init__(self, folder: Path) -> None:
        super().__init__(folder, "sweep")

    def check(self, asked: Manifest) -> Manifest | None:
        """Refuse a folder that holds anything but this experiment. Gives the stored manifest, if any."""
        with self._writing():
            if not (self.folder / MANIFEST).exists():
                self.check_unused()
                return None
            stored = read_manifest(self.folder)
        self.check_same_model(stored.versions)
        self.check_no_differences(differences(stored, asked))
        return stored

    def save_manifest(self, manifest: Manifest) -> None:
        self.save_file(self.folder / MANIFEST, f"{manifest.model_dump_json(indent=1)}\n".encode())
