"""Loop-free forwarding trees, one for each destination."""
