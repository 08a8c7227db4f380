"""The pointwise kernel: one count at proportional constant rates, evaluated at one point at a time.

With d lenses and order n, write a state a as n sorted *particles* p_1 <= ... <= p_n on the *levels*
0 to d. Level j > 0 holds a_j of them, and level 0 holds the rest. Then the polynomials
V(p) = Σ_m v_m[a] x^m obey

    V(0, ..., 0) = 1,
    V(p) = x Σ_(j>0) w_j Σ_(i=1..a_j) C(a_j, i) V(p with i particles moved from level j to j - 1).

Lens j has the rate w_j λ, where the w_j are integers. The sum has at most n terms, whatever d is.
The moment of order n is V(d, ..., d), with x^m read as (λτ)^m / m!. A *sweep* is one pass over the
states, which evaluates that polynomial at a number x modulo a prime. `plan.py` rebuilds the
polynomials from such values, with a `Grid`. "Many hops" in docs/method.md has the proofs.
"""
