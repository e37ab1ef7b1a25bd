"""Views, functions and example queries, as .sql files.

The files in schema/ are run in order of name, and again whenever one changes. They only create or
replace, so a researcher's own views on ours survive; a view may gain columns at its end.
"""

import hashlib
import re
from pathlib import Path
from typing import Literal, NamedTuple

FOLDER = Path(__file__).parent


def schema_text() -> str:
    paths = sorted((FOLDER / "schema").glob("*.sql"))
    return "\n".join(path.read_text(encoding="utf-8") for path in paths)


def digest() -> str:
    return hashlib.sha256(schema_text().encode()).hexdigest()


def names_of(kind: Literal["view", "function"]) -> list[str]:
    return re.findall(rf"^create or replace {kind} (\w+)", schema_text(), re.MULTILINE)


class Example(NamedTuple):
    """A worked query. Its file begins with a comment whose first line is the question."""

    question: str
    query: str


def examples() -> dict[str, Example]:
    paths = sorted((FOLDER / "examples").glob("*.sql"))
    texts = {path.stem: path.read_text(encoding="utf-8") for path in paths}
    return {
        name: Example(text.splitlines()[0].removeprefix("-- "), text)
        for name, text in texts.items()
    }
