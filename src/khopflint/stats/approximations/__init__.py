"""Series that approximate the law of the count, and proven bounds on it, from its moments."""
