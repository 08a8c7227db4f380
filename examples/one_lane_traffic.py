"""Write a made-up trace for trace_routes.py: traffic on one lane, where no one overtakes.

    python examples/one_lane_traffic.py TRACE.csv

Vehicles enter at random, each with a speed of its own. One that catches up stays behind, so
platoons form further down the road.
"""

import argparse
import csv
from random import Random

LENGTH, GAP = 3000, 10  # metres: of the road, and the least between two vehicles
ARRIVALS, SPEEDS = 0.45, (22, 25)  # per second, and metres per second
START, PERIOD, SNAPSHOTS = 300, 30, 500  # seconds to fill the road, and between two snapshots


def snapshots(chance):
    entered, arrival = 0, 0.0
    road = []  # [name, position, speed] of each vehicle, the foremost first
    for second in range(START + SNAPSHOTS * PERIOD):
        while arrival < second + 1:  # a vehicle starts so far back that it enters just then
            entered, speed = entered + 1, chance.uniform(*SPEEDS)
            road.append([f"car{entered}", (second - arrival) * speed, speed])
            arrival += chance.expovariate(ARRIVALS)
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
