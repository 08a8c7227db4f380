"""The cores and the memory that this process may use, and imports that respect a memory limit."""
