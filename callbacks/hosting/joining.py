"""Our JavaScript modules as one, so that a class which arrives together asks for few files.

Each module becomes a function that returns its exports. That keeps their meaning as long as
imports form no circle and nothing exported is assigned again; anything else is refused.
"""

import re
from collections.abc import Mapping

IMPORT = re.compile(r'^import (?:(?:\* as (\w+)|(\{[\w\s,]*\})) from )?"\./(\w+)\.js";', re.M)
EXPORT = re.compile(r"^export ((?:const|(?:async )?function) (\w+))", re.M)
LEFT_OVER = re.compile(r"^(?:import|export)\b.*", re.M)


def joined(sources: Mapping[str, str], entry: str) -> str:
    """The entry keeps its exports. The others run before it, in the order a browser would."""
    parts: dict[str, str] = {}

    def add(name: str, importers: tuple[str, ...]) -> None:
        if name in importers:
            raise ValueError(f"The modules {', '.join(importers)} import each other.")
        if name in parts:
            return
        for _, _, imported in IMPORT.findall(sources[name]):
            add(f"{imported}.js", (*importers, name))
        code = IMPORT.sub(_binding, sources[name])
        exports, plain = [found[1] for found in EXPORT.findall(code)], EXPORT.sub(r"\1", code)
        if unknown := LEFT_OVER.search(plain):
            raise ValueError(f"{name} has a line that cannot be joined: {unknown[0]}")
        module = (
            f"const ${name[:-3]} = (() => {{\n{plain}\nreturn {{ {', '.join(exports)} }};\n}})();"
        )
        parts[name] = code if name == entry else module

    add(entry, ())
    return "\n".join(parts.values())


def _binding(line: re.Match[str]) -> str:
    whole, some, module = line.groups()
    names = whole or (some and re.sub(r"\s+as\s", ": ", some))
    return f"const {names} = ${module};" if names else ""
