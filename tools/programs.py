"""How the tools act as commands: finding and running other programs, reading arguments, and failing."""

import shutil
import subprocess
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NoReturn

REPOSITORY = Path(__file__).resolve().parent.parent
CLANG = "clang-19"


class ToolError(Exception):
    """Something that a tool needs is missing or has failed; the message is for the user."""


def locate(program: str) -> str:
    """The absolute path of a program, given by its name or by a path."""
    found = shutil.which(program)
    if found is None:
        raise ToolError(f"cannot find the program `{program}`; tools/README.md lists what to install")
    return str(Path(found).absolute())


def output_of(command: Sequence[str | Path], cwd: Path | None = None) -> bytes:
    """The standard output of a command that must succeed."""
    words = [str(word) for word in command]
    done = subprocess.run([locate(words[0]), *words[1:]], cwd=cwd, capture_output=True, check=False)
    if done.returncode != 0:
        reason = done.stderr.decode(errors="replace").strip()
        raise ToolError(f"`{' '.join(words)}` exited with {done.returncode}:\n{reason}")
    return done.stdout


def select(names: Sequence[str], known: Sequence[str], what: str) -> list[str]:
    """The known names that were asked for, or all of them if none was."""
    for name in names:
        if name not in known:
            raise ToolError(f"no {what} is named `{name}`; choose from {', '.join(known)}")
    return [name for name in known if name in names or not names]


def positive(text: str) -> int:
    """A count given on the command line."""
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def run_tool(main: Callable[[], int]) -> NoReturn:
    """Exit with the status that `main` returns, or with 2 and a message if it cannot do its job."""
    try:
        sys.exit(main())
    except ToolError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
