"""Builds each file of cython_src/ into one module of macaon_spacy._kernels."""

import os
import shutil
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

PACKAGE = "macaon_spacy._kernels"
# Cython resolves `cimport` by folder, so the sources are compiled from a copy laid out as the package.
ROOT = Path("build", "cython")
STAGED = ROOT.joinpath(*PACKAGE.split("."))
shutil.copytree("cython_src", STAGED, dirs_exist_ok=True)
for folder in (STAGED, STAGED.parent):
    if not (folder / "__init__.py").exists():
        (folder / "__init__.py").touch()

# Fused multiply-adds would make weights, and so ties between paths, depend on the processor.
FLAGS = (
    ["/O2"] if os.name == "nt" else ["-O3", "-g0", "-std=c++14", "-fno-wrapv", "-fno-math-errno", "-ffp-contract=off"]
)
DIRECTIVES = {"language_level": 3, "boundscheck": False, "cdivision": True, "auto_pickle": False}

extensions = [
    Extension(f"{PACKAGE}.{source.stem}", [(STAGED / source.name).as_posix()], language="c++", extra_compile_args=FLAGS)
    for source in sorted(Path("cython_src").glob("*.pyx"))
]
setup(
    ext_modules=cythonize(extensions, include_path=[str(ROOT)], compiler_directives=DIRECTIVES),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
