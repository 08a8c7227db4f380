"""Write a made-up trace for trace_routes.py: traffic on one lane, where no one overtakes.

    python examples/one_lane_traffic.py TRACE.csv

Vehicles enter at random, each with a speed of its own. A vehicle that catches up with a slower one
stays behind it, so platoons form further down the road.
"""

import argparse
import csv
from random import Random

LENGTH = 3000  # the length of the road, in metres
GAP = 10  # the least distance between two vehicles, in metres
ARRIVALS = 0.45  # the mean number of vehicles that enter per second
SPEEDS = (22, 25)  # the lowest and the highest speed of a free vehicle, in metres per second
START = 300  # seconds before the first snapshot, in which the road fills
PERIOD = 30  # seconds between two snapshots
SNAPSHOTS = 500


def snapshots(rng):
    """Yield a row (time, vehicle, position) for each vehicle in each snapshot."""
    entered, arrival = 0, 0.0
    road = []  # [name, position, speed] of each vehicle, the foremost first
    for second in range(START + SNAPSHOTS * PERIOD):
        while arrival < second + 1:  # start each new vehicle so that it passes 0 at `arrival`
            entered, speed = entered + 1, rng.uniform(*SPEEDS)
            road.append([f"car{entered}", (second - arrival) * speed, speed])
            arrival += rng.expovariate(ARRIVALS)
        ahead = float("inf")
        for vehicle in road:
            ahead = vehicle[1] = min(vehicle[1] + vehicle[2], ahead - GAP)
        road = [vehicle for vehicle in road if vehicle[1] <= LENGTH]
        if second >= START and second % PERIOD == 0:
            yield from ((second, name, f"{position:.1f}") for name, position, _ in road)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("trace")
    with open(parser.parse_args().trace, "w", newline="") as file:
        csv.writer(file).writerows([("time", "vehicle", "position"), *snapshots(Random(1))])
