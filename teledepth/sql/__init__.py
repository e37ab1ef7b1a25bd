"""Views, functions and example queries, as .sql files.

The files in schema/ are run in order of name, and again whenever one changes. They only create or
replace, so a researcher's own views on ours survive; a view may gain columns at its end.
"""

import hashlib
from pathlib import Path

FOLDER = Path(__file__).parent


def schema_text() -> str:
    paths = sorted((FOLDER / "schema").glob("*.sql"))
    return "\n".join(path.read_text(encoding="utf-8") for path in paths)


def digest() -> str:
    return hashlib.sha256(schema_text().encode()).hexdigest()
