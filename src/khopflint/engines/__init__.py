"""The two algorithms. Each turns a validated question into a plan; they share no arithmetic."""
