"""Measures acadmm beside its peers, for docs/performance.md."""
