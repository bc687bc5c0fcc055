"""The compiled modules of cython_src/, with their stubs."""
