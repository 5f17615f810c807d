"""Shortest, widest and delay-bounded path searches."""
