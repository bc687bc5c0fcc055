"""Time and peak memory on recogniser lattices, against a peer: python benchmarks/speech.py LATTICE...

Each row is a new process. The peer is a blank French pipeline that only decompresses the files and splits their lines.
"""

import argparse
import os
import subprocess
import sys

PROGRAMS = {
    "peer": """
import gzip, spacy
spacy.blank("fr")
for name in sys.argv[1:]:
    with (gzip.open if name.endswith(".gz") else open)(name, "rt") as file:
        [line.split() for line in file]
""",
    "read": """
import macaon_spacy
nlp = macaon_spacy.load("speech")
docs = [doc for name in sys.argv[1:] for doc in macaon_spacy.read(name, nlp.vocab)]
""",
    "read and annotate, all Docs kept": """
import macaon_spacy
nlp = macaon_spacy.load("speech")
docs = list(nlp.pipe(doc for name in sys.argv[1:] for doc in macaon_spacy.read(name, nlp.vocab)))
""",
}


def cost(program: str, files: list[str]) -> tuple[float, float]:
    """Processor seconds and peak megabytes."""
    process = subprocess.Popen([sys.executable, "-c", "import sys\n" + program, *files])
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit("a run failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lattices", nargs="+")
    files = parser.parse_args().lattices
    costs = {name: cost(program, files) for name, program in PROGRAMS.items()}
    peer_seconds, peer_megabytes = costs["peer"]
    print("| Work | Seconds | Times the peer | Peak MB | Times the peer |\n|---|---|---|---|---|")
    for name, (seconds, megabytes) in costs.items():
        time = f"{seconds:.1f} | {seconds / peer_seconds:.2f}"
        print(f"| {name} | {time} | {megabytes:.0f} | {megabytes / peer_megabytes:.2f} |")


if __name__ == "__main__":
    main()
