"""Fails unless two CSV files have the same text, and the same numbers to 1e-9, or to that share of those above 1."""

import csv
import math
import sys


def gap(first: str, second: str) -> float:
    if first == second:
        return 0
    try:
        share = abs(float(first) - float(second)) / max(1, abs(float(first)))
    except ValueError:
        return math.inf
    return math.inf if math.isnan(share) else share


def cells_of(path: str) -> list[str]:
    with open(path, encoding="utf-8", newline="") as file:
        return [cell for row in csv.reader(file) for cell in row]


pairs = zip(cells_of(sys.argv[1]), cells_of(sys.argv[2]), strict=True)
largest, first, second = max((gap(*pair), *pair) for pair in pairs)
print(f"{sys.argv[2]}: the largest difference is {largest:.1e}")
if largest > 1e-9:
    sys.exit(f"{first} became {second}")
