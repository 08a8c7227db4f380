"""The multivariate kernel, for rates that are not proportional. Each state a has a polynomial V_a:

    V_0 = 1,    V_a = Σ_j x_j Σ_(i=1..a_j) C(a_j, i) V_(a - i·e_j + i·e_(j-1)),

where x_j is lens j's rate times τ, and a term of total degree m stands for itself divided by m!.
The rate of each lens is an integer, its *weight*, times the variable of one *axis*. The
coefficients of a polynomial lie in a dense array with those axes, which is called a *box*.

The boxes of all states together are far larger than the answer. So the first few axes are *at
points*: their variables are given the values 1, 2, 3, ..., and the boxes keep only the other axes.
A *sweep* computes the small boxes of all states at one point of that grid.

- `sweep.pyx` has the sweeps. `job.py` chooses the axes at points, and groups sweeps into batches.
- `finish.pyx` turns the results of all sweeps into the whole box of each order, with the help of
  `interpolation.pyx`, and for cumulants of `logarithm.pyx`.
- `driver.py` runs both stages, and `costs.py` has their work and memory.

"A rate for each lens" in docs/method.md has the proofs.
"""
