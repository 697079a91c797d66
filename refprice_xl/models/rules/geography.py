"""Who is within reach of whom, by great circle, without a table of all pairs."""

from collections.abc import Iterator

import numpy as np

from ...inputs.providers import Floats, Ints

EARTH_MILES = 3958.8
_BLOCK = 128


def neighbours(latitude: Floats, longitude: Floats, origins: Ints, miles: float) -> Iterator[tuple[int, Ints]]:
    """Each origin with the places within `miles` of it, itself included. NaN is nowhere."""
    north, east = np.radians(latitude), np.radians(longitude)
    points = np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    angle = min(miles / EARTH_MILES, np.pi) + 1e-12
    chord = 2 * np.sin(angle / 2)
    places = np.flatnonzero(~np.isnan(points[0]))
    places = places[np.argsort(north[places], kind="stable")]
    origins = origins[np.argsort(north[origins], kind="stable")]
    for start in range(0, len(origins), _BLOCK):
        block = origins[start : start + _BLOCK]
        low, high = np.searchsorted(north[places], [north[block[0]] - angle, north[block[-1]] + angle])
        band = places[low:high]
        near = sum((axis[block, None] - axis[band]) ** 2 for axis in points) <= chord**2
        for origin, row in zip(block.tolist(), np.asarray(near), strict=True):
            yield origin, band[row]
