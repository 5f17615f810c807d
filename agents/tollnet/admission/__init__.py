"""Admitting requests one by one, with best-effort traffic and shared backups."""
