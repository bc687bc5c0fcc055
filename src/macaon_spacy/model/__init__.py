"""Compiled tables on disk."""
