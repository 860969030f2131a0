"""fxlab is a program. This package finds the copy that was installed with it."""

from importlib import metadata
from pathlib import Path

__all__ = ["find_program"]


def find_program() -> Path:
    """Give the path of the program that came in the same wheel, whatever is on the PATH."""
    # The installer records where it has put each file, so this holds for any kind of environment.
    distribution = metadata.distribution("fxlab")
    beside_package = Path(__file__).parent.parent / "bin"
    for file in distribution.files or []:
        if file.name in ("fxlab", "fxlab.exe"):
            # `pip install --target` moves the program after it has made the record.
            for path in (beside_package / file.name, Path(str(distribution.locate_file(file)))):
                if path.is_file():
                    return path.resolve()
    raise FileNotFoundError("the package fxlab has lost its program. Install it again.")
