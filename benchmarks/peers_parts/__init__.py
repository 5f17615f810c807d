"""The sections of peers.py, and the drivers of the peers."""
