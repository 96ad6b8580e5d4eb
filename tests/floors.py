"""Print pip constraints that pin each dependency of the product to the floor that it declares."""

import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
extras = project["optional-dependencies"]
for requirement in project["dependencies"] + extras["dask"] + extras["pandas"] + extras["race"]:
    name, floor = requirement.split(">=")
    print(f"{name.partition('[')[0]}=={floor}")
