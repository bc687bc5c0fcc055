"""How long each command takes on a tiny input, as a share of `python -c "import spacy"`. The target is under 0.5.

Run it as `python benchmarks/startup.py`. Each figure is the best of five runs.
"""

import subprocess
import sys
import sysconfig
import time
from collections.abc import Sequence
from pathlib import Path

RUNS = 5
SCRIPTS = Path(sysconfig.get_path("scripts"))
TEXT = b"Le chat dort."
STAGES = ("maca_segmenter", "maca_tokenizer", "maca_lexer", "maca_tagger", "maca_anamorph", "maca_chunker")


def timed(command: Sequence[str | Path], content: bytes) -> tuple[float, bytes]:
    """The seconds of the quickest run, and the output."""
    durations = []
    for _ in range(RUNS):
        start = time.perf_counter()
        result = subprocess.run(command, input=content, capture_output=True, check=True)
        durations.append(time.perf_counter() - start)
    return min(durations), result.stdout


def main() -> None:
    reference, _ = timed([sys.executable, "-c", "import spacy"], b"")
    print("| Command | Seconds | Share |\n|---|--:|--:|")
    print(f'| `python -c "import spacy"` | {reference:.2f} | 1.00 |')

    def report(line: str, content: bytes) -> bytes:
        program, *arguments = line.split()
        seconds, output = timed([SCRIPTS / program, *arguments], content)
        print(f"| `{line}` | {seconds:.2f} | {seconds / reference:.2f} |", flush=True)
        return output

    report("macaon annotate", TEXT)
    xml = report("txt2macaon", TEXT)
    for stage in STAGES:
        xml = report(stage, xml)
    for program in ("macaon2txt", "maca2txt", "macaon2lorg", "macaon convert"):
        report(program, xml)
    report("htk2macaon", report("macaon2htk", xml))
    report("fsm2macaon", report("maca_conv --to fst", xml))
    report("lorg2macaon", b"( (NP (DET Le) (NOUN chat)))")
    report("maca_select -t p", b"<p>" + TEXT + b"</p>")


if __name__ == "__main__":
    main()
