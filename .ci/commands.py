"""Runs the commands that a page of the manual shows: python3 .ci/commands.py PAGE FOLDER.

Commands of Cargo and pip run in the checkout. All others run in FOLDER, which gets a copy of docs/examples,
so that they find no other file and leave none behind.
"""

import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).parents[1]


def main(page: Path, folder: Path) -> None:
    shutil.copytree(ROOT / "docs/examples", folder / "docs/examples")
    blocks = re.findall(
        r"^```(sh|python)\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )
    if not blocks:
        sys.exit(f"{page} shows no commands")
    for language, text in blocks:
        for command in text.splitlines() if language == "sh" else [text]:
            print(f"$ {command}", flush=True)
            started, place = time.monotonic(), ROOT if command.startswith(("cargo ", "pip ")) else folder
            subprocess.run(
                ["bash" if language == "sh" else sys.executable, "-c", command], cwd=place, check=True
            )
            print(f"({time.monotonic() - started:.0f} s)", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
