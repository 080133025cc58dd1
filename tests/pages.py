"""The fenced examples of the README and the manual."""

import re
import shlex
from pathlib import Path

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

_FENCE = re.compile(r"(?:`([\w.-]+)`:\n\n)?^```(\w+)\n(.*?)^```$", re.DOTALL | re.MULTILINE)


def blocks(page):
    """The file name that introduces a block, its language, and its text."""
    return _FENCE.findall(page.read_text(encoding="utf-8"))


def commands(text):
    """The arguments of each command in a console block, and the output shown."""
    for part in re.split(r"^\$ symruin ", text, flags=re.MULTILINE)[1:]:
        line, _, shown = part.partition("\n")
        yield shlex.split(line), shown
