"""One endpoint and constant rates: the univariate, multivariate and three-hop kernels.

All three give their batches the layout that `OneEndpointJob` describes.
"""
