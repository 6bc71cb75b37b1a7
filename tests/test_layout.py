import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
FOLDERS = ("app", "experiments", "agents", "environment", "solver", "benchmarks", "docs", "examples", "tests")


def test_a_script_saved_in_any_folder_still_finds_the_standard_library():
    """Python looks for a module in the script's own folder first."""
    files = [file for folder in FOLDERS for file in (ROOT / folder).rglob("*.py")]
    modules = [file.parent if file.stem == "__init__" else file for file in files]
    assert [module for module in modules if module.stem in sys.stdlib_module_names] == []
