"""The `secateur` command."""

import signal
import sys

from ._secateur import run_command


def main() -> int:
    # Python would see an interrupt only after the command has ended.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return run_command(sys.argv[1:])


if __name__ == "__main__":
    sys.exit(main())
