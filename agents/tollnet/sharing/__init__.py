"""Least-cost design for traffic classes that share bandwidth."""
