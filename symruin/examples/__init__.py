"""The bundled models: those of the five papers, and a few textbook ones."""

from pathlib import Path


def paths() -> dict[str, Path]:
    """The model files by name."""
    return {path.stem: path for path in sorted(Path(__file__).parent.glob("*.toml"), key=lambda p: p.stem)}
