"""Print pip constraints that pin each run-time dependency to its lower bound in pyproject.toml."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
extras = project["optional-dependencies"]
for requirement in project["dependencies"] + extras["fast"] + extras["plot"]:
    if not (bound := re.match(r"([\w.-]+)>=([\w.]+)", requirement)):
        raise SystemExit(f"{requirement} has no lower bound; give it one in pyproject.toml")
    print(f"{bound[1]}=={bound[2]}")
