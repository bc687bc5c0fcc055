"""A whole corpus through `macaon annotate`: python benchmarks/corpus.py TREEBANK.conllu

The treebank's sentences are repeated to make up each corpus. Throughput is by the wall clock, start-up included, so it
needs two idle cores. Memory is the peak of the resident sizes of the command and its worker, added up.
"""

import argparse
import re
import subprocess
import sysconfig
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import cycle
from pathlib import Path

import psutil

MACAON = Path(sysconfig.get_path("scripts"), "macaon")
TOKENS_IN_A_FILE = 2000
# About six seconds in one process, each.
TIMED_TOKENS = {"conllu": 180_000, "macaon": 80_000}

Sentences = list[tuple[str, int]]


def sentences_of(treebank: Path) -> Sentences:
    """Each text, with its number of tokens."""
    blocks = treebank.read_text(encoding="utf-8").split("\n\n")
    texts = ((re.search(r"^# text = (.*)", block, re.MULTILINE), block) for block in blocks)
    return [(text[1], len(re.findall(r"^\d+\t", block, re.MULTILINE))) for text, block in texts if text]


def make_corpus(folder: Path, sentences: Sentences, tokens: int, files: int) -> Path:
    folder.mkdir()
    supply = cycle(sentences)
    for number in range(files):
        with (folder / f"{number}.txt").open("w", encoding="utf-8") as file:
            missing = tokens // files
            while missing > 0:
                text, length = next(supply)
                file.write(text + "\n\n")
                missing -= length
    return folder


def command(corpus: Path, target: str, jobs: int) -> list[str | Path]:
    return [MACAON, "annotate", corpus, "-o", f"{corpus}-{target}-{jobs}/", "--to", target, "--jobs", str(jobs)]


def seconds(corpus: Path, target: str, jobs: int) -> float:
    start = time.perf_counter()
    subprocess.run(command(corpus, target, jobs), check=True, stderr=subprocess.DEVNULL)
    return time.perf_counter() - start


def peak_megabytes(corpus: Path, target: str) -> float:
    peak = 0
    with psutil.Popen(command(corpus, target, 1), stderr=subprocess.DEVNULL) as job:
        while job.poll() is None:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, sum(each.memory_info().rss for each in (job, *job.children())))
            time.sleep(0.1)
        if job.returncode:
            raise subprocess.CalledProcessError(job.returncode, job.args)
    return peak / 1e6


def compare_throughput(folder: Path, sentences: Sentences, scale: float) -> None:
    print("| Output | Tokens a second, one process | Two | Ratio (target: 1.7) |\n|---|--:|--:|--:|")
    for target, full_size in TIMED_TOKENS.items():
        tokens = int(full_size * scale)
        corpus = make_corpus(folder / target, sentences, tokens, max(2, tokens // TOKENS_IN_A_FILE))
        one, two = (tokens / seconds(corpus, target, jobs) for jobs in (1, 2))
        print(f"| {target} | {one:,.0f} | {two:,.0f} | {two / one:.2f} |", flush=True)


def compare_memory(folder: Path, sentences: Sentences, scale: float, target: str) -> None:
    sizes = (int(1e6 * scale), int(1e7 * scale))

    def row(is_one_file: bool) -> str:
        shape, peaks = "one file" if is_one_file else "many files", []
        for tokens in sizes:
            files = 1 if is_one_file else max(1, tokens // TOKENS_IN_A_FILE)
            peaks.append(peak_megabytes(make_corpus(folder / f"{shape} {tokens}", sentences, tokens, files), target))
        return f"| {shape} | {peaks[0]:.0f} | {peaks[1]:.0f} | {peaks[1] / peaks[0]:.2f} |"

    print(f"\n| Corpus, to {target} | Peak MB, {sizes[0]:,} tokens | {sizes[1]:,} | Ratio |\n|---|--:|--:|--:|")
    with ThreadPoolExecutor() as side_by_side:
        print(*side_by_side.map(row, (False, True)), sep="\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("treebank", type=Path)
    parser.add_argument("--scale", type=float, default=1, help="a factor on the size of every corpus")
    parser.add_argument(
        "--to", default="text", help="the output of the memory runs; ten million tokens are 12 GB of MACAON XML"
    )
    arguments = parser.parse_args()
    sentences = sentences_of(arguments.treebank)
    with tempfile.TemporaryDirectory() as folder:
        compare_throughput(Path(folder), sentences, arguments.scale)
        compare_memory(Path(folder), sentences, arguments.scale, arguments.to)


if __name__ == "__main__":
    main()
