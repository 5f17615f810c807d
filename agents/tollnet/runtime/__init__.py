"""The asyncio shell around the protocol: brokers, logs, stored state and deployment."""
