"""The generator of the Markov process (Z_1, ..., Z_d), in which Z_j grows by Z_(j-1) at rate λ_j.

Here d = k - 1 is the number of lenses, the time is the endpoint τ, and Z_0 = 1. The count of paths
is Z_d. For the moments up to order n, a *state* is a multi-index a = (a_1, ..., a_d) with a sum of
at most n. With the unit vectors e_j, the mixed moments M_a = E Π_j Z_j^(a_j) satisfy the triangular
system

    M_0 = 1,    dM_a/dτ = Σ_j λ_j(τ) Σ_(i=1..a_j) C(a_j, i) M_(a - i·e_j + i·e_(j-1)),    e_0 = 0.

At constant rates this system is dM/dτ = L M for a matrix L. Let v_0 be M at τ = 0. Then
v_m = L^m v_0 is m! times the coefficient of τ^m in M, and one product with L is called a *step*.
The kernels in this package compute the moments modulo primes; docs/method.md has the proofs.
"""
