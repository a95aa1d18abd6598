"""Runs the commands of the tutorial, and compares what they print with what it shows.

Usage: tutorial_test.py FIXSCALE TUTORIAL [--rewrite]
"""

import difflib
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

BLOCK = re.compile(r"```console\n\$ (.*)\n((?:.*\n)*?)```")


def without_times(text: str) -> list[str]:
    return re.sub(r"[\d.e+]+\s+CPU\s+s", "CPU s", text).split()


def main() -> None:
    program, tutorial = Path(sys.argv[1]).resolve(), Path(sys.argv[2])
    environment = {**os.environ, "PATH": f"{program.parent}:{os.environ['PATH']}"}
    faults: list[str] = []
    with tempfile.TemporaryDirectory() as folder:
        def replay(block: re.Match[str]) -> str:
            command, shown = block.groups()
            printed = subprocess.run(command, shell=True, check=True, cwd=folder, env=environment,
                                     text=True, stdout=subprocess.PIPE,
                                     stderr=subprocess.STDOUT).stdout
            # What a run reaches in a given time depends on the machine.
            if "--time" in command:
                assert re.search(r"^ +nu +0\.6", printed, re.MULTILINE), printed
                return block[0]
            if without_times(printed) != without_times(shown):
                faults.extend(difflib.unified_diff(shown.splitlines(), printed.splitlines()))
            return f"```console\n$ {command}\n{printed}```"

        text, count = BLOCK.subn(replay, tutorial.read_text())
    assert count >= 5, "the tutorial's commands were not found"
    if "--rewrite" in sys.argv:
        tutorial.write_text(text)
    elif faults:
        raise SystemExit("\n".join(faults))


if __name__ == "__main__":
    main()
