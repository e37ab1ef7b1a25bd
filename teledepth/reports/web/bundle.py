"""Joining the script modules into one file, since a browser loads no module from disk."""

import re
from pathlib import Path

from teledepth.reports.web.folder import MARK

_STATIC = Path(__file__).resolve().parent / "static"
_IMPORT = re.compile(r'^import (\{[^}]*\}|\w+) from "([^"]+)"[^;]*;', re.MULTILINE)
_EXPORT = re.compile(r"^export ((?:async )?(?:const|function|class) (\w+))", re.MULTILINE)


def assets() -> dict[str, str]:
    """The text of each shared file, by its path in the report."""
    texts = {
        "assets/report.css": (_STATIC / "report.css").read_text(encoding="utf-8"),
        "assets/front.js": script("front/main.js"),
        "assets/event.js": script("event/main.js"),
    }
    return {name: f"/* {MARK} */\n{text}" for name, text in texts.items()}


def script(entry: str) -> str:
    """A module and all that it imports, each in a scope of its own under `modules[path]`."""
    joined: dict[str, str] = {}

    def add(path: Path) -> str:
        name = path.resolve().relative_to(_STATIC).as_posix()
        if name not in joined:
            source = path.read_text(encoding="utf-8")
            if path.suffix == ".js":
                names = ", ".join(name for _, name in _EXPORT.findall(source))
                source = _IMPORT.sub(
                    lambda line: f'const {line[1]} = modules["{add(path.parent / line[2])}"];',
                    _EXPORT.sub(r"\1", source),
                )
                source = f"(() => {{\n{source}return {{ {names} }};\n}})()"
            joined[name] = f'modules["{name}"] = {source};\n'
        return name

    add(_STATIC / entry)
    return '"use strict";\nconst modules = {};\n' + "".join(joined.values())
