"""The paper's recursions over set partitions, summed slab by slab; see docs/method.md."""
