"""`python -m fxlab` runs the program."""

import os
import signal
import subprocess
import sys

from fxlab import find_program


def main() -> None:
    try:
        program = str(find_program())
    except FileNotFoundError as error:
        sys.exit(f"fxlab: {error}")
    command = [program, *sys.argv[1:]]
    if sys.platform == "win32":
        # Windows cannot replace a process. Ctrl-C reaches the program too, which must have time to save its result.
        signal.signal(signal.SIGINT, lambda _number, _frame: None)
        sys.exit(subprocess.call(command))
    else:
        os.execv(program, command)


if __name__ == "__main__":
    main()
