"""Random families of jobs, for choice.py.

A family has one job for every size from 2 on. The size is the order of the moment or the cumulant,
or for a joint quantity the sum of its powers.
"""

from fractions import Fraction
from random import Random

import khopflint as kf

SINGLE = ["moment", "cumulant"] * 2 + ["moments", "cumulants", "central_moment", "factorial_moment"]


class Dice(Random):
    """A random generator with a limit `longest` for `number`, which is huge for one seed in 8."""

    def __init__(self, seed):
        super().__init__(seed)
        self.longest = 10**12 if seed % 8 else 10**400


def number(random):
    top = random.choice([3, 9, 9, 100, 10**4, random.longest])
    x = Fraction(random.randint(1, top), random.choice([1, random.randint(1, top)]))
    return 1 / x if top > 10**12 and random.random() < 0.3 else x


def density(random, letter):
    kind, size = random.choice(["numbers", "names", "both"]), random.choice([2, 2, 2, 3, 3, 4])
    named = [kind == "names" or (kind == "both" and random.random() < 0.5) for _ in range(size)]
    entries = [f"{letter}{i}" if name else number(random) for i, name in enumerate(named)]
    return kf.Density([x if random.random() < 0.85 else 0 for x in entries[:-1]] + entries[-1:])


def rates(random, d):
    def any_rate(j):
        return random.choice([number(random), "l0", f"l{j}", density(random, f"c{j}_")])

    return random.choice(
        [
            "lam",
            "lam",
            number(random),
            [number(random) for _ in range(d)],
            [f"l{j}" for j in range(d)],
            [random.choice(["a", "b", number(random)]) for _ in range(d)],
            density(random, "c"),
            density(random, "c"),
            [any_rate(j) for j in range(d)],
        ]
    )


def family(seed):
    """The name of a function of khopflint, and a function that gives its arguments for a size."""
    random = Dice(seed)
    k = random.choice([2, 3, 3, 3, 4, 4, 4, 5, 5, 6, 8, 12])
    common = {"k": k, "lam": rates(random, k - 1)}
    if random.random() < 0.35:
        common["tau"] = random.choice(["tau", number(random)])
        return random.choice(SINGLE), lambda size: common | {"n": size}
    named, joins = random.choice([1, 1, 1, 0.6, 0.3, 0]), random.choice([0, 0, 0.3, 0.6, 0.9])
    repeats, unit, start = random.random() < 0.5, number(random), random.random()

    def arguments(size):
        """Each unit of size adds a new endpoint, or repeats an old one or raises its power."""
        random, taus, powers = Random(start), [], []
        for i in range(size):
            if i < 2 or random.random() >= joins:
                taus.append(f"t{i}" if random.random() < named else unit * (i + 1))
                powers.append(1)
            elif repeats:
                at = random.randrange(len(taus))
                taus.insert(at, taus[at])
                powers.append(1)
            else:
                powers[random.randrange(len(taus))] += 1
        return common | {"taus": taus, "powers": powers}

    return random.choice(["joint_moment", "joint_cumulant"]), arguments
