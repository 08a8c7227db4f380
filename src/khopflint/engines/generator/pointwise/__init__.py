"""The pointwise kernel: one count at one constant rate, by a sweep for each evaluation point.

Write a state as n sorted *particles* on the levels 0 to d, with a_j of them on level j. Then the
polynomials V(p) = Σ_m v_m[a] x^m obey

    V(0, ..., 0) = 1,
    V(p) = x Σ_(j>0) Σ_(i=1..a_j) C(a_j, i) V(p with i particles moved from level j to j - 1),

which is n terms at most, whatever d is. The moment of order n is V(d, ..., d), with x^m read as
(λτ)^m / m!. A sweep evaluates it at a number x modulo a prime, and `plan.py` rebuilds the
polynomials from such values, with a `Grid`. docs/method.md has the proofs.
"""
