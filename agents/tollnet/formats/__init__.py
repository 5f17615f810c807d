"""Reading, writing and generating scenarios."""
