"""One stage a module: lattice in, lattice out."""
