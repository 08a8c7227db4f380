"""The Markov generator of (Z_1, ..., Z_d), acting on mixed moments; see docs/method.md."""
