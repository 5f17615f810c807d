"""The messages, and the router and coordinator as state machines: no sockets, no clock."""
