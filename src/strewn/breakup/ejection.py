"""The velocity that a breakup adds to a fragment (Limonta et al. 2021, section 2.4, appendix C).

Each law is a speed scale, which depends on the fragment, times a random *unit ejection*, which
does not. Unit ejections have shape (3, n): along the flight, to its right, and above it.
"""

from functools import cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from strewn.physics.lanewise import Lanes
from strewn.scenario.draws import quick_normals

LOG10_SPEED_SIGMA = 0.4
_LOG_SIGMA = LOG10_SPEED_SIGMA * np.log(10)
_SEPARATION = 0.5  # C, in parent diameters.
_REGISTER_FACTOR = 0.34
_RING_LAWS = ("passey_melosh", "register")

# A ring or a point has no density in three dimensions, so tracers get this much extra spread:
# in ring speeds, or in m/s where there is no ejection.
_RING_BLUR, _POINT_BLUR = 0.1, 1.0


def nasa_median_speed_m_s(area_to_mass_m2_kg: Lanes) -> Lanes:
    """Eq 15: the explosion law of the NASA standard breakup model."""
    return 10**1.85 * np.exp(0.2 * np.log(area_to_mass_m2_kg))


def nasa_collision_median_speed_m_s(area_to_mass_m2_kg: Lanes) -> Lanes:
    """The collision law of the same model (Johnson et al. 2001)."""
    return 10**2.9 * np.exp(0.9 * np.log(area_to_mass_m2_kg))


def separation_speed_m_s(
    pressure_pa: Lanes, size_ratio: Lanes, density_kg_m3: Lanes, separation: Lanes = _SEPARATION
) -> Lanes:
    """Eq 44 with its factor of 3/2: v √(1.5 C (D₁/D₂) ρ/ρ_m), where `pressure_pa` is ρv²."""
    return np.sqrt(1.5 * separation * size_ratio * pressure_pa / density_kg_m3)


def speed_scale_m_s(
    law: str, area_to_mass_m2_kg: Lanes, size_ratio: Lanes, pressure_pa: Lanes, density_kg_m3: Lanes
) -> Lanes:
    """`size_ratio` is the body's diameter over the fragment's."""
    if law == "nasa":
        return nasa_median_speed_m_s(area_to_mass_m2_kg)
    if law == "none":
        return 1.0
    factor = _REGISTER_FACTOR if law == "register" else 1.0
    return factor * separation_speed_m_s(pressure_pa, size_ratio, density_kg_m3)


def _ring(angle_rad: np.ndarray) -> np.ndarray:
    return np.stack([np.zeros_like(angle_rad), np.cos(angle_rad), np.sin(angle_rad)])


def draw_unit_ejections(
    law: str, count: int, rng: np.random.Generator, quick: bool = False
) -> np.ndarray:
    """Isotropic with a lognormal speed of median 1; on a ring across the flight; or zero.

    `quick` draws may be in single precision.
    """
    if law in _RING_LAWS:
        return _ring(rng.uniform(0, 2 * np.pi, count))
    if law == "none":
        return np.zeros((3, count))
    x, y, z, speed = normals = (
        quick_normals(4, count, rng) if quick else rng.standard_normal((4, count))
    )
    return normals[:3] * (np.exp(_LOG_SIGMA * speed) / np.sqrt(x * x + y * y + z * z))


def lognormal_log_density(speed: Lanes, dimensions: int = 3) -> Lanes:
    """Eqs 14, 16 and 17: ln of the density of an isotropic unit ejection with this speed."""
    surface = 4 * np.pi * speed**2 if dimensions == 3 else 2 * np.pi * speed
    exponent = -0.5 * (np.log(speed) / _LOG_SIGMA) ** 2
    return exponent - np.log(np.sqrt(2 * np.pi) * _LOG_SIGMA * speed * surface)


def draw_with_density(
    law: str, pairs: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Opposite pairs of unit ejections that fill three dimensions, and ln of their density."""
    unit = draw_unit_ejections(law, pairs, rng)
    if law == "nasa":
        shares = (np.arange(pairs) + 0.5) / pairs  # Even quantiles always reach into the tail.
        speed = np.exp(_LOG_SIGMA * np.array([NormalDist().inv_cdf(share) for share in shares]))
        unit, log_density = (
            speed * unit / np.linalg.norm(unit, axis=0),
            lognormal_log_density(speed),
        )
    else:
        blur = _POINT_BLUR if law == "none" else _RING_BLUR
        normals = rng.standard_normal((3 if law == "none" else 2, pairs))
        log_density = (-0.5 * normals**2 - np.log(np.sqrt(2 * np.pi) * blur)).sum(0)
        if law == "none":
            unit = blur * normals
        else:
            radius = 1 + blur * normals[1]
            unit = np.stack([blur * normals[0], *(radius * unit[1:])])
            log_density -= np.log(2 * np.pi * radius)
    return np.hstack([unit, -unit]), np.tile(log_density, 2)


class SigmaPoints(NamedTuple):
    """A law as Gaussian components, each with the mean and covariance of its own few points."""

    unit: np.ndarray
    component: np.ndarray
    weight: np.ndarray  # Of each point. They add up to 1.


@cache
def nested_gaussians(count: int) -> tuple[np.ndarray, np.ndarray]:
    """Weights and widths of the centred Gaussians likeliest to give the lognormal ejection.

    Found by expectation-maximisation on a quadrature of the law itself, so there is no noise.
    """
    z = np.linspace(-4.5, 4.5, 181)
    mass, speed2 = np.exp(-0.5 * z**2), np.exp(2 * _LOG_SIGMA * z)
    mass /= mass.sum()
    variance = np.exp(2 * _LOG_SIGMA * np.linspace(-2.2, 2.8, count))[:, None] / 3
    weight = np.full((count, 1), 1 / count)
    for _ in range(200):
        log_share = np.log(weight) - 1.5 * np.log(variance) - speed2 / (2 * variance)
        share = np.exp(log_share - log_share.max(0))
        share *= mass / share.sum(0)
        weight = share.sum(1, keepdims=True)
        variance = (share * speed2).sum(1, keepdims=True) / (3 * weight)
    return weight.ravel(), np.sqrt(variance.ravel())


def sigma_points(law: str, detail: int) -> SigmaPoints:
    """Six points for each unit of `detail`: as nested Gaussians, or as arcs of the ring."""
    if law == "none":
        return SigmaPoints(np.zeros((3, 0)), np.zeros(0, int), np.zeros(0))
    if law in _RING_LAWS:
        arcs = 3 * detail
        angles = (np.arange(arcs)[:, None] + [-0.45, 0.45]) * 2 * np.pi / arcs
        component = np.arange(arcs).repeat(2)
        return SigmaPoints(_ring(angles.ravel()), component, np.full(2 * arcs, 0.5 / arcs))
    weights, widths = nested_gaussians(detail)
    unit = np.kron(np.sqrt(3) * widths, np.hstack([np.eye(3), -np.eye(3)]))
    return SigmaPoints(unit, np.arange(detail).repeat(6), weights.repeat(6) / 6)
