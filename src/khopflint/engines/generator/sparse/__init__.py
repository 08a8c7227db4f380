"""The sparse kernel, which takes any rates and endpoints, and works on sparse polynomials."""
