"""The generator of the Markov process (Z_1, ..., Z_d), in which Z_j grows by Z_(j-1) at rate λ_j.

With Z_0 = 1, the count of paths is Z_d. The mixed moments M_a = E Π_j Z_j^(a_j), one for each
multi-index a with |a| <= n, satisfy the triangular system

    M_0 = 1,    dM_a/dτ = Σ_j λ_j(τ) Σ_(i=1..a_j) C(a_j, i) M_(a - i·e_j + i·e_(j-1)),    e_0 = 0.

At constant rates that is dM/dτ = L M, and v_m = L^m v_0 is m! times the coefficient of τ^m. Every
kernel here solves this system modulo primes; docs/method.md has the proofs.
"""
