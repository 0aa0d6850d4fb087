"""Lark's parsers, built on first use."""

import os
from functools import cache
from importlib.util import cache_from_source
from pathlib import Path

from lark import Lark


@cache
def parser(grammar: Path, *starts: str, **options: str | bool) -> Lark:
    """The LALR parser of a grammar file.

    Its tables take longer to build than a short count, so they are kept where Python keeps its bytecode. Lark's own
    choice is the shared temporary folder, where anyone could plant a file for it to unpickle.
    """
    tables = Path(cache_from_source(str(grammar))).with_suffix(".tables")
    kept = str(tables) if os.access(tables.parent, os.W_OK) else False
    return Lark(grammar.read_text("utf-8"), parser="lalr", start=list(starts), cache=kept, **options)
