"""Tours that no public set has: random, degenerate, and public ones with their cities shuffled."""

import math
import random
from collections.abc import Callable
from pathlib import Path

Points = list[tuple[int, int]]
SIDE = 1_000_000


def uniform(count: int, rng: random.Random) -> Points:
    return [(rng.randrange(SIDE), rng.randrange(SIDE)) for _ in range(count)]


def clustered(count: int, rng: random.Random) -> Points:
    """Clusters as in the DIMACS challenge: a hundred cities, normally spread around each centre."""
    centres = uniform(max(1, count // 100), rng)
    spread = SIDE / math.sqrt(count)
    chosen = [rng.choice(centres) for _ in range(count)]
    return [(round(rng.gauss(x, spread)), round(rng.gauss(y, spread))) for x, y in chosen]


def collinear(count: int, rng: random.Random) -> Points:
    return [(3 * step, 4 * step) for step in rng.sample(range(10 * count), count)]


def slanted(count: int, rng: random.Random) -> Points:
    """Cities on a slanted line, where rounding breaks the triangle inequality."""
    return [(step, 2 * step) for step in rng.sample(range(10 * count), count)]


def grid(count: int, rng: random.Random) -> Points:
    columns = math.isqrt(count)
    points = [(100 * (place % columns), 100 * (place // columns)) for place in range(count)]
    return rng.sample(points, count)


def duplicate(count: int, rng: random.Random) -> Points:
    places = [(rng.randrange(1000), rng.randrange(1000)) for _ in range(count // 4)]
    return [rng.choice(places) for _ in range(count)]


Shape = Callable[[int, random.Random], Points]


def write(folder: Path, shape: Shape, count: int, seed: int) -> Path:
    path = folder / f"{shape.__name__}{count}-{seed}.tsp"
    head = [f"NAME: {path.stem}", "TYPE: TSP", f"DIMENSION: {count}", "EDGE_WEIGHT_TYPE: EUC_2D"]
    points = shape(count, random.Random(seed))
    rows = [f"{city + 1} {x} {y}" for city, (x, y) in enumerate(points)]
    path.write_text("\n".join([*head, "NODE_COORD_SECTION", *rows, "EOF", ""]))
    return path


def shuffled(folder: Path, original: Path, seed: int) -> Path:
    """A copy of a TSPLIB file of coordinates, with its cities in a random order."""
    head, _, body = original.read_text().partition("NODE_COORD_SECTION")
    places = [row.split()[1:] for row in body.partition("EOF")[0].splitlines() if row.strip()]
    random.Random(seed).shuffle(places)
    rows = [" ".join([str(city + 1), *place]) for city, place in enumerate(places)]
    path = folder / f"{original.stem}-{seed}.tsp"
    path.write_text("\n".join([head + "NODE_COORD_SECTION", *rows, "EOF", ""]))
    return path
