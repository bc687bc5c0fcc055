"""The work of maca_parser that is not in a kernel."""
