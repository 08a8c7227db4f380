"""What the machine leaves to this process: cores, memory, and room to load the large libraries."""
