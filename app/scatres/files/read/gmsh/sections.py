"""The sections of an MSH file, text or binary, as streams of numbers."""

import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scatres.errors import InputError
from scatres.files.read.text import decoded, read_bytes

AGAIN = "copy or save the mesh again"
HEADER = re.compile(rb"^\s*\$MeshFormat\s+(\S+)\s+([01])\s+(\d+)[ \t\r]*\n", re.MULTILINE)
BINARY = re.compile(rb"\$MeshFormat\s+\S+\s+1\s")
START = re.compile(rb"\s*\$(\w+)[ \t\r]*\n")
FORTRAN = bytes.maketrans(b"dD", b"ee")


class Section:
    """The numbers of one section. `types` maps int, size and real to binary types, or is None for text."""

    def __init__(self, name: str, body: bytes, line: int, types: dict[str, str] | None) -> None:
        self.name, self.body, self.line, self.types, self.done = name, body, line, types, 0
        if types is None:
            words = body.translate(FORTRAN).split()
            try:
                self.numbers = np.array(words, float)
            except ValueError:
                raise self._stray_word() from None

    def _stray_word(self) -> InputError:
        for number, row in enumerate(self.body.split(b"\n"), self.line):
            for word in row.split():
                try:
                    float(word.translate(FORTRAN))
                except ValueError:
                    return InputError(
                        f"line {number}: {word.decode(errors='replace')!r} is not a number; {AGAIN}"
                    )
        return self.damaged("a word that is no number")

    def damaged(self, fault: str) -> InputError:
        where = f"${self.name}" if self.types else f"${self.name}, from line {self.line - 1},"
        return InputError(f"the section {where} has {fault}; {AGAIN}")

    def records(self, count: int, **fields: tuple[str, int]) -> list[NDArray[Any]]:
        """`count` records of `fields`, each a kind and a width: one table for each field."""
        if self.types:
            record = np.dtype([(name, self.types[kind], (width,)) for name, (kind, width) in fields.items()])
            step, length = record.itemsize, len(self.body)
        else:
            step, length = sum(width for _, width in fields.values()), len(self.numbers)
        start, self.done = self.done, self.done + count * step
        if count < 0 or self.done > length:
            raise self.damaged("fewer entries than it announces")
        if self.types:
            table = np.frombuffer(self.body, record, count, start)
            columns = [table[name] for name in fields]
        else:
            rows = self.numbers[start : self.done].reshape(count, step)
            columns = np.hsplit(rows, np.cumsum([width for _, width in fields.values()])[:-1])
        return [self._typed(column, kind) for column, (kind, _) in zip(columns, fields.values(), strict=True)]

    def _typed(self, column: NDArray[Any], kind: str) -> NDArray[Any]:
        if kind == "real":
            return column.astype(float)
        if not self.types and not ((column == np.round(column)) & (np.abs(column) < 2**53)).all():
            raise self.damaged("a fraction where a whole number belongs")
        return column.astype(np.int64)

    def take(self, kind: str, count: int) -> NDArray[Any]:
        return self.records(count, value=(kind, 1))[0][:, 0]

    def one(self, kind: str) -> int:
        return int(self.take(kind, 1)[0])

    def text_count(self) -> int:
        """The count that opens a section of version 2, which is text even in a binary file."""
        if not self.types:
            return self.one("size")
        if not (match := re.match(rb"\s*(\d{1,12})\r?\n", self.body)):
            raise self.damaged("no count")
        self.done = match.end()
        return int(match[1])

    def finish(self) -> None:
        if self.body[self.done :].strip() if self.types else self.done < len(self.numbers):
            raise self.damaged("more entries than it announces")


class Sections:
    """An MSH file of `version` 2 or 4."""

    def __init__(self, path: Path) -> None:
        data = read_bytes(path)
        if not BINARY.search(data[:4096]):
            data = decoded(data).encode() + b"\n"
        if not (header := HEADER.search(data)):
            raise InputError(
                "is not a gmsh mesh: it has no $MeshFormat section. Save it from gmsh as MSH 4.1 or 2.2; "
                "if it is a script that you trust, name it .geo"
            )
        version = header[1].decode(errors="replace")
        if version not in ("2", "2.0", "2.1", "2.2", "4.1"):
            raise InputError(f"has the format MSH {version}; save it from gmsh as MSH 4.1 or 2.2")
        self.version, self.types = int(version[0]), None
        if header[2] == b"1":
            order = {b"\1\0\0\0": "<", b"\0\0\0\1": ">"}.get(data[header.end() : header.end() + 4])
            if order is None or header[3] not in (b"4", b"8"):
                raise InputError(f"has a damaged binary header; {AGAIN}")
            self.types = {"int": f"{order}i4", "size": f"{order}i{header[3].decode()}", "real": f"{order}f8"}
        self.bodies: dict[str, tuple[bytes, int]] = {}
        self._split(data, header.start())

    def _split(self, data: bytes, position: int) -> None:
        while (position := data.find(b"$", position)) >= 0:
            start = START.match(data, position)
            end = data.find(b"$End" + start[1], position) if start else -1
            if start is None or end < 0:
                section = data[position : position + 20].split()[0].decode(errors="replace")
                raise InputError(f"is cut off in the section {section}; {AGAIN}")
            name = start[1].decode()
            if name in self.bodies and name in ("Nodes", "ParametricNodes", "Elements"):
                raise InputError(f"has two ${name} sections; save one mesh in a file")
            self.bodies[name] = data[start.end() : end], data.count(b"\n", 0, start.end()) + 1
            position = end + 1

    def stream(self, name: str) -> Section:
        if name not in self.bodies:
            raise InputError(f"has no ${name} section: it is cut off, or was saved before meshing; {AGAIN}")
        return Section(name, *self.bodies[name], self.types)

    def names(self) -> tuple[tuple[int, int, str], ...]:
        """The dimension, number and name of each named physical group."""
        body, _ = self.bodies.get("PhysicalNames", (b"", 0))
        rows = re.findall(r'^[ \t]*(\d)[ \t]+(-?\d+)[ \t]+"?(.*?)"?[ \t]*$', decoded(body), re.MULTILINE)
        return tuple((int(dimension), abs(int(number)), name) for dimension, number, name in rows)
