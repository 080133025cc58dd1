"""A manuscript as one text: with its inputs, and without comments, verbatim text and what is switched off."""

from __future__ import annotations

import bisect
import os
import re
from pathlib import Path

from symruin.reading.text import decode, read_bytes
from symruin.support import limits
from symruin.support.errors import InputError, within

MARK = "\0"  # stands where a marker did; no text that decodes holds it
HIDDEN = "\x01"  # stands where an equation or a table is commented out, or verbatim

_VERBATIM = r"[vV]erbatim\*?|lstlisting|minted|comment|alltt|filecontents\*?"
_EVENT = re.compile(
    r"(?P<comment>%.*\n?)"
    rf"|\\begin\s*\{{(?P<verbatim>{_VERBATIM})\}}"
    r"|(?P<inline>\\(?:verb\*?|lstinline)(?P<fence>[^A-Za-z\s{\[]).*?(?P=fence)|\\(?:url|href|lstinline)\{[^{}\n]*\})"
    r"|\\(?P<command>input|include|subfile|usepackage)(?![A-Za-z@])\s*(?:\[[^\]]*\]\s*)?"
    r"(?:\{(?P<braced>[^{}]*)\}|(?P<bare>[^\s{}\\%]+))"
    r"|\\let\s*\\[A-Za-z@]+\s*=?\s*\\[A-Za-z@]+|(?P<off>\\iffalse(?![A-Za-z]))"
    r"|(?P<stop>\\endinput(?![A-Za-z])|\\end\s*\{document\})|\\."
)
_MARKER = re.compile(r"(?i)(%+)\s*symruin\s*(?::|(?=check\b))(.*)")
_DISPLAY = re.compile(r"\\begin\s*\{|\\\[|\$\$")
_CONDITIONAL = re.compile(r"%.*|\\(if(?!f\b|thenelse)[A-Za-z@]*|else|fi)(?![A-Za-z])|\\.")


class Source:
    """`markers` holds the words of each marker, in the order of the marks in `text`."""

    def __init__(self, path: Path) -> None:
        self.folder, self.files, self.markers, self.missing = path.parent, list[Path](), list[str](), list[str]()
        self._pieces: list[str] = []
        self._starts: list[int] = []
        self._places: list[tuple[str, int]] = []
        self._length = self._size = 0
        self._in_preamble = False
        self._read(path, ())
        self.text = "".join(self._pieces)

    def place(self, at: int) -> tuple[str, int]:
        """The file and the line of a place in the text."""
        n = bisect.bisect_right(self._starts, at) - 1
        file, line = self._places[n]
        return file, line + self._pieces[n].count("\n", 0, at - self._starts[n])

    def _add(self, text: str, file: str, line: int) -> None:
        if text:
            self._pieces.append(text)
            self._starts.append(self._length)
            self._places.append((file, line))
            self._length += len(text)
            self._in_preamble = (self._in_preamble or r"\documentclass" in text) and r"\begin{document}" not in text

    def _read(self, path: Path, parents: tuple[Path, ...]) -> None:
        file = Path(os.path.relpath(path, self.folder)).as_posix()
        with within(file if parents else str(path), joint=": "):
            if path.resolve() in parents:
                raise InputError("is an input of itself")
            limits.at_most(len(parents), limits.INPUT_DEPTH, r"levels of \input")
            limits.at_most(len(self.files) + 1, limits.INPUT_FILES, "files in a manuscript")
            text = decode(read_bytes(path)).replace(HIDDEN, " ")
            self.files.append(path)
            self._size += len(text)
            limits.at_most(self._size, limits.FILE_BYTES, "characters in a manuscript")
        done, line, at = 0, 1, 0
        while found := _EVENT.search(text, at):
            at = found.end()
            if found.lastgroup is None:
                continue
            self._add(text[done : found.start()], file, line)
            line += text.count("\n", done, found.start())
            if found["stop"]:
                return
            with within(f"{file}, line {line}"):
                stand_in, at = self._stand_in(found, text)
                inputs = self._inputs(found) if found["command"] else []
            for each in inputs:
                self._read(each, (*parents, path.resolve()))
            self._add(stand_in, file, line)
            done, line = at, line + text.count("\n", found.start(), at)
        self._add(text[done:], file, line)

    def _stand_in(self, found: re.Match[str], text: str) -> tuple[str, int]:
        """What takes the place of something that is not text, and where the text goes on."""
        at = found.end()
        if found["comment"]:
            marker = _MARKER.match(found[0])
            if marker and not (len(marker[1]) > 1 and text[at : at + 80].lstrip(" \t").startswith("%")):
                self.markers.append(marker[2].strip())
                return MARK, at
            after_command = re.search(r"\\[A-Za-z]+\Z", text[max(found.start() - 40, 0) : found.start()])
            return HIDDEN if _DISPLAY.search(found[0]) else " " * bool(after_command), at
        if found["verbatim"]:
            if (end := text.find(closing := rf"\end{{{found['verbatim']}}}", at)) < 0:
                raise InputError(f"the {found['verbatim']} is never ended")
            return HIDDEN, end + len(closing)
        if found["off"]:
            depth = 1
            for each in _CONDITIONAL.finditer(text, at):
                word = each[1] or ""
                depth += word.startswith("if") - (word == "fi" or (word == "else" and depth == 1))
                if not depth:
                    return HIDDEN * bool(_DISPLAY.search(text, at, each.start())), each.end()
            raise InputError(r"the \iffalse has no \fi")
        return found[0] * bool(found["inline"] and "$" not in found[0] and "\\" not in found[0][1:]), at

    def _inputs(self, found: re.Match[str]) -> list[Path]:
        """As for TeX, a name is relative to the main file. A package counts only if it lies beside that."""
        name = (found["braced"] or found["bare"] or "").strip().strip('"')
        if found["command"] == "usepackage":
            own = [
                self.folder / f"{each.strip()}.sty" for each in name.split(",") if re.fullmatch(r"\s*[\w-]+\s*", each)
            ]
            return [path for path in own if os.path.isfile(path) and path not in self.files]  # noqa: PTH113
        if "#" in name:  # in the body of a macro
            self.missing.append(name)
            return []
        names = [self.folder / f"{name}.tex", self.folder / name]
        path = next((path for path in names if os.path.isfile(path)), None)  # noqa: PTH113 - takes any length
        if path is None and self._in_preamble:  # such as one of TeX's own files
            self.missing.append(name)
            return []
        if path is None:
            raise InputError(f"there is no file {name!r} to input")
        if not path.resolve().is_relative_to(self.folder.resolve()) and path.resolve().suffix != ".tex":
            raise InputError(f"{name!r} lies outside the manuscript's folder, and is no .tex file")
        return [path]
