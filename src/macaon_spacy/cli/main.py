"""The entry point: turns errors, closed pipes and Ctrl-C into an exit status. It imports the rest only then."""

import os
import sys
import warnings
from pathlib import Path
from typing import Any

from macaon_spacy.errors import MacaonError

FAILED, INTERRUPTED, PIPE_CLOSED = 1, 130, 141


def report(program: str, message: object) -> None:
    print(f"{program}: {message}", file=sys.stderr)


def run(program: str, arguments: list[str]) -> int:
    def show_warning(message: object, *_: Any, **__: Any) -> None:
        report(program, f"warning: {message}")

    try:
        with warnings.catch_warnings():
            warnings.showwarning = show_warning
            from macaon_spacy.cli.commands import execute

            status = execute(program, arguments)
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains when it flushes at exit
        return PIPE_CLOSED
    except KeyboardInterrupt:
        return INTERRUPTED
    except MemoryError:
        report(program, "there is not enough memory; split the input, or prune it with -n or --beam")
        return FAILED
    except (MacaonError, OSError) as error:
        report(program, error)
        return FAILED
    return status


def main() -> int:
    """Every command starts here, and is told by the name under which it was called."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # nothing here uses them, and starting threads takes time
    name = Path(sys.argv[0]).stem.removesuffix("-script")
    return run(name, sys.argv[1:])
