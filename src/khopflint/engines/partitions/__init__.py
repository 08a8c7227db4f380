"""Privault's recursions over set partitions, summed by the slab sweep; see docs/method.md."""
