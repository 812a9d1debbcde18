"""The command line. Commands import what they need when they run, so that `--help` answers at once."""

import sys

from moortwin.core.errors import InputError


def main() -> None:
    from moortwin.cli.app import command_line

    try:
        command_line()(prog_name="moortwin")
    except InputError as error:
        print(f"moortwin: {error}", file=sys.stderr)
        sys.exit(2)
    except SystemError as error:  # what numba makes of Ctrl-C during a kernel
        cause: BaseException | None = error
        while isinstance(cause, SystemError):
            cause = cause.__cause__
        if not isinstance(cause, KeyboardInterrupt):
            raise
        sys.exit(130)
