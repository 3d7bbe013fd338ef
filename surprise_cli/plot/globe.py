"""From latitudes and longitudes to meters on a flat map.

The projection is the azimuthal equidistant one. Around its center, north is up and a meter is
equally long in every direction, wherever on the globe that is: the date line and the poles are
places like any other.
"""

import numpy as np

from surprise_cli.arrays import FloatArray

RADIUS = 6_371_009.0
"""The mean radius of the earth, in meters."""

Position = tuple[float, float]
"""A latitude and a longitude, in degrees."""


def center_of(lat: FloatArray, lon: FloatArray) -> Position:
    """The middle of the box around the positions in space. At least one of them is known."""
    lat, lon = np.radians(lat), np.radians(lon)
    across = np.cos(lat)
    x, y, z = (
        (np.nanmin(axis) + np.nanmax(axis)) / 2
        for axis in (across * np.cos(lon), across * np.sin(lon), np.sin(lat))
    )
    if x * x + y * y + z * z < 1e-4:  # A track around the globe is seen from a pole.
        return 90.0 if z >= 0 else -90.0, 0.0
    return float(np.degrees(np.arctan2(z, np.hypot(x, y)))), float(np.degrees(np.arctan2(y, x)))


def projected(lat: FloatArray, lon: FloatArray, center: Position) -> tuple[FloatArray, FloatArray]:
    """How many meters each position lies east and north of the center."""
    middle, lat, turn = np.radians(center[0]), np.radians(lat), np.radians(lon - center[1])
    across, up = np.cos(lat), np.sin(lat)
    east, ahead = across * np.sin(turn), across * np.cos(turn)
    north = np.cos(middle) * up - np.sin(middle) * ahead
    sine = np.hypot(east, north)
    angle = np.arctan2(sine, np.sin(middle) * up + np.cos(middle) * ahead)
    stretch = RADIUS * angle / np.maximum(sine, 1e-300)
    return east * stretch, north * stretch


def position_text(position: Position) -> str:
    """Such as "43.52250 N 1.50516 E"."""
    lat, lon = round(position[0], 5), round((position[1] + 180) % 360 - 180, 5)
    return f"{abs(lat):.5f} {'S' if lat < 0 else 'N'} {abs(lon):.5f} {'W' if lon < 0 else 'E'}"


def scale_bar(most: float) -> tuple[float, str]:
    """The longest round distance of up to `most` meters, and its text."""
    power = 10.0 ** np.floor(np.log10(most))
    meters = float(max((step for step in (2, 5) if step * power <= most), default=1) * power)
    return meters, f"{meters / 1000:,g} km" if meters >= 1000 else f"{meters:g} m"
