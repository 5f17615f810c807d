"""Placing LSPs: the central answers, and the steps that routers take against link prices."""
