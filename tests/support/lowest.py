"""Print the lowest version of each dependency that pyproject.toml allows, and the test tools."""

import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[2]
TOOLS = re.compile(r"^(?:pytest|hypothesis|openpyxl|pandas|pixeltable|playwright).*", re.MULTILINE)


def declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    return [*project["dependencies"], *project["optional-dependencies"]["postgresql"]]


if __name__ == "__main__":
    print(*(line.replace(">=", "==") for line in declared()), sep="\n")
    print(*TOOLS.findall((ROOT / "requirements-dev.txt").read_text()), sep="\n")
