"""The functions that `tollnet` exports, a file for each group."""
