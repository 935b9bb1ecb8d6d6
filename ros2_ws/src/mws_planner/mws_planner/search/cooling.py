"""Settings that change in the course of a cooling."""

Fade = tuple[float, float]
"""From the first value to the last, geometrically."""


def geometric_cooling(fade: Fade, share: float) -> float:
    return float(fade[0] * (fade[1] / fade[0]) ** share)
