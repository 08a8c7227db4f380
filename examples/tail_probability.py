"""How likely are at least 20 four-hop routes between nodes 350 m apart, with a range of 100 m?

Three independent answers: the true law, proven bounds from moments, and simulation.
"""

import khopflint as kf

h = kf.HopCount(k=4, distance=350, radius=100, density="0.06")  # a relay every 17 m or so

low, high = h.sf_bounds(19, order=16)
hits = h.rvs(1_000_000, random_state=1) >= 20

print(f"true law     {h.sf(19):.6f}")
print(f"from moments {low:.6f} to {high:.6f}")
print(f"simulated    {hits.mean():.6f} +- {hits.std() / len(hits) ** 0.5:.6f}")
