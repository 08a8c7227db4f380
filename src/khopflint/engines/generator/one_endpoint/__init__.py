"""One endpoint and constant rates: the univariate, multivariate and three-hop kernels.

All three give their residues in the layout that `OneEndpointJob` describes.
"""
