"""Any rates and any endpoints, on sparse polynomials."""
