"""Finding an instance, by path, catalogue name or generator, and reading it."""

import os
from pathlib import Path
from typing import Any

from ..errors import InputError, blaming, suggest
from ..folders import cache_folder
from ..problem import catalogue
from ..problem.generate import generate, is_generated
from ..problem.instance import Instance
from ..validation import validate
from .options import InputOptions
from .tables import parse_table
from .text import read_text
from .tsplib import is_tsplib, parse_tsplib

TSPLIB_SUFFIXES = (".tsp", ".atsp")
SUFFIXES = (*TSPLIB_SUFFIXES, ".csv", ".tsv", ".txt", ".dat")
"""Of the files in a folder that are taken for instances."""


def plain_suffix(path: Path) -> str:
    return Path(path.name.lower().removesuffix(".gz")).suffix


def read(source: str | os.PathLike[str], **options: Any) -> Instance:
    """Read a TSPLIB file or a table, a catalogue instance, or one like `clustered:2000`.

    `options` are the settings under `input`, such as `encoding` or `decimal`.
    """
    return load(source, validate(InputOptions, options))


def load(source: str | os.PathLike[str], options: InputOptions, folder: Path = Path()) -> Instance:
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a path or an instance's name, not a {type(source).__name__}")
    text = os.fspath(source)
    path = folder / os.path.expanduser(text)
    if not os.path.isfile(path):
        if is_generated(text):
            return generate(text)
        if text.lower() in catalogue.entries():
            path = _locate(catalogue.entries()[text.lower()])
        elif not os.path.exists(path):
            hint = suggest(text, catalogue.entries(), listing=False) if text.isalnum() else ""
            raise InputError(f"{path}: no such file{hint}")
    return read_file(path, options)


def read_file(path: Path, options: InputOptions) -> Instance:
    plain = Path(path.stem) if path.suffix.lower() == ".gz" else path
    with blaming(path):
        text = read_text(path, options.encoding)
        if text.lstrip()[:15].lower().startswith(("<!doctype", "<html", "<?xml")):
            raise InputError("this is an HTML or XML page, not an instance")
        if is_tsplib(text):
            return parse_tsplib(text, plain.stem, options.decimal)
        return parse_table(text, plain.stem, options)


def _locate(entry: catalogue.Entry) -> Path:
    data = [Path(folder) for folder in os.environ.get("HGA_DATA", "").split(os.pathsep) if folder]
    for folder in [*data, cache_folder()]:
        for place in (folder, folder / "instances"):
            for path in (place / entry.file_name, place / f"{entry.file_name}.gz"):
                if path.is_file():
                    return path
    raise InputError(
        f"{entry.name} is not under HGA_DATA or in the cache; get it with: hga fetch {entry.name}"
    )
