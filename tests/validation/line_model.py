"""One climbing line at small slopes, apart from the engine, so that it can also be cut up as the paper does.

The line is y(z), on equal segments. Its top segment grows to twice that length and is then halved. It feels the misfit,
its core tension, and Brown's self-force from itself and its mirror image, cut off at the core radius. Everything is
linear in y, so one cycle of growth is a matrix, and the steady shape is its fixed point.
"""

import enum

import numpy as np

from theory import Array, Thread

STEPS_A_SEGMENT = 16


class End(enum.Enum):
    """How the node on the surface moves. The paper does not say."""

    SLIDES = enum.auto()  # At once, to where its forces balance, as in the engine.
    UPRIGHT = enum.auto()  # By Eq. 23 like any other, with f = 0 one segment further on. It is extended along z.
    ONWARD = enum.auto()  # Likewise, but it is extended along the line's own direction.


def kinks(heights: Array) -> Array:
    """The matrix that takes values at the nodes to the change of their slope at each inner node."""
    slopes = np.diff(np.eye(len(heights)), axis=0) / np.diff(heights)[:, None]
    return np.asarray(np.diff(slopes, axis=0), dtype=np.float64)


def kink_potential(distance: Array, radius: float) -> Array:
    """Its second derivative is the force from a unit kink: 1 / 2d outside the core, and d / 2ρ² within."""
    outer = np.maximum(distance, radius)
    inner = np.minimum(distance, radius)
    return np.asarray(inner**3 / (12 * radius**2) + outer * np.log(outer / radius) / 2 - (outer - radius) / 4)


def force_per_length(line: Thread, heights: Array) -> Array:
    """The matrix that takes (y, 1) to the force at each node but the lowest."""
    count = len(heights)
    mirrored = np.concatenate([heights, 2 * heights[-1] - heights[-2::-1]])
    bend = kinks(mirrored)
    bend_of_y = bend @ np.vstack([np.eye(count), np.eye(count)[-2::-1]])
    potential = kink_potential(np.abs(mirrored[:, None] - mirrored[1:-1]), line.core_radius)
    nodal = line.core_tension * bend_of_y[:count - 1] + line.elastic_tension * bend[:count - 1] @ potential @ bend_of_y
    lengths = (mirrored[2:] - mirrored[:-2])[:count - 1] / 2
    return np.column_stack([nodal / lengths[:, None], np.full(count - 1, line.force)])


def climb(line: Thread, heights: Array, duration: float, end: End) -> Array:
    """The matrix of a backward Euler step of (y, 1). No volume passes the lowest segment."""
    force = force_per_length(line, heights)
    beyond = np.append(heights, 2 * heights[-1] - heights[-2])
    padded = np.vstack([force[0], force, np.zeros_like(force[0])])
    velocity = -line.mobility * kinks(beyond) @ padded / ((beyond[2:] - beyond[:-2]) / 2)[:, None]
    after, before = np.eye(len(heights) + 1), np.eye(len(heights) + 1)
    after[1:-1] -= duration * velocity
    if end is End.SLIDES:
        after[-2], before[-2] = force[-1], 0
    return np.asarray(np.linalg.solve(after, before), dtype=np.float64)


def steady_slope(line: Thread, segment: float, end: End = End.SLIDES) -> float:
    """Of the line that is left behind in a thick film."""
    count = max(round(15 * line.boundary_layer / segment), 20)
    heights = segment * np.arange(count, dtype=np.float64)
    rise = segment / STEPS_A_SEGMENT
    cycle = np.eye(count + 1)
    for _ in range(STEPS_A_SEGMENT):
        if end is End.ONWARD:
            cycle[-2] += (cycle[-2] - cycle[-3]) * rise / (heights[-1] - heights[-2])
        heights[-1] += rise
        cycle = climb(line, heights, rise / line.growth_rate, end) @ cycle
    # Halve the top segment, drop the lowest node, and measure y from the next.
    cycle = np.vstack([cycle[1:-2], (cycle[-3] + cycle[-2]) / 2, cycle[-2]]) - cycle[1]
    shape = np.linalg.solve(np.eye(count) - cycle[:, :-1], cycle[:, -1])
    return float(shape[2] - shape[1]) / segment


def converged_slope(line: Thread) -> float:
    """Segments half as long change it by under 1 %."""
    return steady_slope(line, line.boundary_layer / 6)
