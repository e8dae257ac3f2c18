"""What the installed package says of itself."""

import re
from importlib.metadata import metadata
from pathlib import Path

import pytest
import streamer_discharge as sd

ROOT = Path(__file__).parents[2]
PACKAGE = metadata("streamer-discharge")


def found(pattern: str, file: str) -> str:
    return str(re.findall(pattern, (ROOT / file).read_text(encoding="utf-8"), re.MULTILINE)[0])


@pytest.mark.parametrize(
    ("file", "pattern"),
    [
        ("CITATION.cff", r"^version: (.*)"),
        ("CHANGELOG.md", r"^## (.*)"),
        ("kernel/ports/Cargo.toml", r'^version = "(.*)"'),
    ],
)
def test_the_version_is_the_same_everywhere(file: str, pattern: str) -> None:
    assert found(pattern, file) == PACKAGE["Version"] == sd.__version__


def test_the_links_of_each_description_work_on_a_package_index() -> None:
    descriptions = [str(PACKAGE.json["description"])]
    for crate in [".", "kernel"]:
        readme = ROOT / crate / found(r'^readme = "(.*)"', f"{crate}/Cargo.toml")
        descriptions.append(readme.read_text(encoding="utf-8"))
    for description in descriptions:
        links = re.findall(r"\]\((.*?)\)", description)
        assert links and all(link.startswith("https://") for link in links)
