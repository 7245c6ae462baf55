"""Chooses and flies the few fragments from which `continuum` builds the whole cloud."""

from dataclasses import replace
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from strewn.breakup import ejection
from strewn.breakup.fall import asteroid
from strewn.density.budget import (
    Allocation,
    allocate,
    has_one_size,
    node_variables,
    probed_point_variables,
    swept_key,
)
from strewn.density.roles import Role
from strewn.flight.ends import End
from strewn.flight.integrators import Integrator, dormand_prince_54
from strewn.flight.propagate import State
from strewn.flight.variables import lift_variables, wind_variables
from strewn.flight.world import FAIR, PRECISE, QUICK, World
from strewn.physics.drag import diameter_m, sphere_area_to_mass_m2_kg
from strewn.scenario.body import given_mass_kg
from strewn.scenario.draws import even_draws, random_draws
from strewn.scenario.fall import Fall

_TRACER_PAIRS, _COMPANION_PAIRS = 64, 24
_COMPANION_ROUNDS = 10
_SNAPSHOT_TIMES_S = 2 ** np.arange(-1, 14, 2 / 3)  # After the release.
_SNAPSHOT_STEPS = dormand_prince_54(0.02)
_POSITION, _VELOCITY = ["x_m", "y_m", "z_m"], ["vx_m_s", "vy_m_s", "vz_m_s"]
_UNIT = ["along", "right", "above"]
_LABELS = ["source", "bin", "size_fraction", "role", "draw", "component", "weight"]


def _joined(tables: list[pd.DataFrame]) -> pd.DataFrame:
    tables = [table for table in tables if len(table)]
    return (
        pd.concat(tables, ignore_index=True) if tables else pd.DataFrame({"source": [], "bin": []})
    )


def probes(names: list[str]) -> pd.DataFrame:
    """Each variable alone, at plus and then minus one sigma."""
    return pd.DataFrame(np.kron(np.eye(len(names)), [[1], [-1]]), columns=names)


def _companions(names: list[str], rng: np.random.Generator) -> pd.DataFrame:
    """Opposite pairs of draws, with no correlation and even quantiles of each variable.

    So few random draws would miss a spread by a quarter. These give that of a linear response
    exactly, unless there are more variables than pairs.
    """
    if not names:
        return pd.DataFrame()
    shares = 0.5 + (np.arange(_COMPANION_PAIRS) + 0.5) / (2 * _COMPANION_PAIRS)
    sizes = np.array([NormalDist().inv_cdf(share) for share in shares])
    draws = random_draws(names, _COMPANION_PAIRS, rng).to_numpy()
    for _ in range(_COMPANION_ROUNDS):
        even = np.sign(draws) * sizes[np.abs(draws).argsort(0).argsort(0)]
        left, _, right = np.linalg.svd(even, full_matrices=False)
        draws = left @ right  # The nearest orthogonal matrix.
    draws /= np.sqrt((draws**2).mean(0))
    return pd.DataFrame(np.vstack([draws, -draws]), columns=names)


def _draws(scenario: Fall, plan: Allocation, rng: np.random.Generator) -> pd.DataFrame:
    """Every draw that any flight uses, with the role of those flights."""
    wind = wind_variables(scenario)[: 2 * plan.wind_modes]
    nodes = even_draws(node_variables(scenario), plan.nodes, rng)
    nodes = nodes.set_axis(nodes.index + 1).reindex(range(1 + plan.nodes), fill_value=0.0)
    lift = lift_variables(scenario)
    names = node_variables(scenario) + probed_point_variables(scenario) + wind + lift
    gauged = nodes if plan.nodes else nodes[:0]
    parts = {
        Role.NODE: nodes,
        Role.WIND_GAUGE: gauged.assign(**{wind[0]: 1.0}) if wind else nodes[:0],
        Role.SCATTER_GAUGE: gauged.assign(**dict.fromkeys(lift[:2], np.sqrt(0.5))),
        Role.WIND_PROBE: probes(wind),
        Role.POINT_PROBE: probes(probed_point_variables(scenario)),
        Role.LIFT_PROBE: probes(lift),
        Role.COMPANION: _companions(names, rng),
    }
    tables = (
        part.reindex(columns=names, fill_value=0.0).astype(float).assign(role=int(role))
        for role, part in parts.items()
    )
    return pd.concat(tables, ignore_index=True)


def _pattern(
    draws: pd.DataFrame, law: str, plan: Allocation, rng: np.random.Generator
) -> pd.DataFrame:
    """The flights of one bin. All bins share it, so that results vary smoothly with size."""
    plain = pd.DataFrame({"role": draws["role"], "draw": draws.index})
    plain["right"] = 1.0 * (plain["role"] == Role.SCATTER_GAUGE)
    if law == "none":
        lifts = (plain["role"] == Role.LIFT_PROBE).any()
        plain = plain[lifts | (plain["role"] != Role.SCATTER_GAUGE)].assign(right=0.0)
    points = ejection.sigma_points(law, plan.ejection_detail)
    unit, log_density = ejection.draw_with_density(law, _TRACER_PAIRS, rng)
    parts = [
        plain,
        pd.DataFrame(points.unit.T, columns=_UNIT).assign(
            role=int(Role.EJECTION), component=points.component, weight=points.weight
        ),
        pd.DataFrame(unit.T, columns=_UNIT).assign(role=int(Role.TRACER), log_density=log_density),
    ]
    pattern = pd.concat(parts, ignore_index=True).fillna(0)
    return pattern.astype({"role": "int8", "draw": "int32", "component": "int16"})


def _released(
    world: World[Fall], index: int, source: asteroid.Source, rows: pd.DataFrame
) -> pd.DataFrame:
    """Adds each fragment's first state, its share of the count and its density (eq 21)."""
    source = source.take(rows["draw"].to_numpy() % len(source))
    world = world.at(world.draws.iloc[rows["draw"]])
    fraction = rows["size_fraction"].to_numpy()
    mass_kg = asteroid.mass_at_kg(world, source, fraction)
    state = asteroid.release(world, index, source, mass_kg, rows[_UNIT].to_numpy().T)
    scale_m_s = asteroid.ejection_scale_m_s(world, index, source, mass_kg)
    area_to_mass = sphere_area_to_mass_m2_kg(mass_kg, world.scenario.body.density_kg_m3)
    in_velocity = rows["log_density"].to_numpy() - 3 * np.log(np.maximum(scale_m_s, 1e-30))
    return rows[_LABELS].assign(
        count=source.count * source.sizes.density(fraction),
        log_density=asteroid.joint_log_density(source, fraction, area_to_mass, in_velocity),
        time_s=state.time_s,
        mass_kg=mass_kg,
        **dict(zip(_POSITION + _VELOCITY, [*state.position_m, *state.velocity_m_s], strict=True)),
    )


def _swept(world: World[Fall], body: asteroid.Source) -> asteroid.Source:
    """A body of uniformly uncertain size, as one stone from the matching power law."""
    given, density = world.given.body, world.scenario.body.density_kg_m3
    size, by_mass = given.mass_kg or given.diameter_m, given.mass_kg is not None
    ends = [given_mass_kg(end, None if by_mass else end, density) for end in (size.low, size.high)]
    least, most = (diameter_m(mass_kg, density) for mass_kg in ends)
    exponent = 0.0 if size.log else -3.0 if by_mass else -1.0
    return replace(body, min_diameter_m=least, max_diameter_m=most, size_exponent=exponent)


def sample(world: World[Fall]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The table of draws, and the fragments of every source and size bin.

    `count` is the number of stones per unit of `size_fraction`, in the fragment's draw.
    """
    scenario, plan = world.given, allocate(world.given)
    rng = np.random.default_rng(scenario.seed)
    draws = _draws(scenario, plan, rng)
    world = world.at(draws.drop(columns="role"))
    tables = []
    for index, source in enumerate(asteroid.sources(world)):
        counts = np.broadcast_to(source.count, len(draws))[draws["role"] == Role.NODE]
        if not counts[bool(plan.nodes) :].any():
            continue
        source = _swept(world, source) if swept_key(scenario) else source
        pattern = _pattern(draws, asteroid.ejection_law(scenario, index), plan, rng)
        fractions = np.linspace(0, 1, 1 if has_one_size(scenario, index) else plan.bins)
        bins = pd.DataFrame({"bin": range(len(fractions)), "size_fraction": fractions})
        rows = bins.merge(pattern, how="cross").assign(source=index)
        tables.append(_released(world, index, source, rows))
    return world.draws, _joined(tables)


def _start(world: World[Fall], rows: pd.DataFrame) -> tuple[World[Fall], State, str]:
    """The world, first states and shape variable of fragments from one source."""
    state = State(
        rows["time_s"].to_numpy(),
        rows[_POSITION].to_numpy().T,
        rows[_VELOCITY].to_numpy().T,
        rows["mass_kg"].to_numpy(),
    )
    shape = asteroid.shape_variable(world.given, rows["source"].iloc[0])
    return world.at(world.draws.iloc[rows["draw"]]), state, shape


def _land(world: World[Fall], rows: pd.DataFrame, integrator: Integrator) -> pd.DataFrame:
    world, state, shape = _start(world, rows)
    least_kg = world.given.stop.min_mass_kg * 1e-3
    end = world.fly(
        state, shape, integrator, carry_density=True, min_mass_kg=least_kg, min_energy_j=None
    )
    downrange_km, crossrange_km = world.track.ranges_km(end.position_m)
    return rows[[*_LABELS, "count"]].assign(
        landed=end.end == End.LANDED,
        release_mass_kg=state.mass_kg,
        flight_time_s=end.time_s - state.time_s,
        downrange_km=downrange_km,
        crossrange_km=crossrange_km,
        log10_mass_kg=np.log10(end.mass_kg),
        log10_energy_j=np.log10(0.5 * end.mass_kg * end.speed_m_s**2 + 1e-300),
        log_density_gain=end.log_density_gain,
    )


def _snapshots(world: World[Fall], rows: pd.DataFrame) -> pd.DataFrame:
    tracers = rows[rows["role"] == Role.TRACER]
    nominal, state, shape = _start(world.at(world.draws[[]]), tracers)
    flown_s = pd.Series(nominal.fly(state, shape, QUICK).time_s - state.time_s, tracers["bin"])
    rows = rows[rows["role"] >= Role.TRACER]
    aloft_s = 0.999 * rows["bin"].map(flown_s.groupby("bin").min()).to_numpy()
    taken = _SNAPSHOT_TIMES_S[:, None] < aloft_s
    if not taken.any():
        return pd.DataFrame()
    world, first, shape = _start(world, rows)
    now, gain, values = first, np.zeros(len(rows)), []
    for after_s, flown in zip(_SNAPSHOT_TIMES_S, taken[taken.any(1)], strict=False):
        end_time_s = np.where(flown, first.time_s + after_s, now.time_s)
        now = world.fly(now, shape, _SNAPSHOT_STEPS, carry_density=True, end_time_s=end_time_s)
        gain = gain + now.log_density_gain
        values.append(np.vstack([now.position_m, now.speed_m_s, gain]))
    time, row = np.nonzero(taken)
    order = np.argsort(rows["bin"].to_numpy()[row], kind="stable")
    time, row = time[order], row[order]
    found, rows = np.array(values)[time, :, row].T, rows.iloc[row].reset_index(drop=True)
    downrange_km, crossrange_km = world.track.ranges_km(found[:3])
    rows["after_s"] = _SNAPSHOT_TIMES_S[time]
    return rows[["source", "bin", "after_s", "role", "count"]].assign(
        release_mass_kg=rows["mass_kg"],
        time_s=rows["time_s"] + rows["after_s"],
        downrange_km=downrange_km,
        crossrange_km=crossrange_km,
        altitude_km=world.height_m(found[:3]) / 1e3,
        speed_km_s=found[3] / 1e3,
        log_density=rows["log_density"] + found[4],
    )


def land(world: World[Fall], fragments: pd.DataFrame) -> pd.DataFrame:
    """Flies the fragments behind the footprint to the ground, in the world of their draws.

    The least mass and energy are not applied here but after blending, where they cut sharply.
    """
    if fragments.empty:
        return _joined([])
    rows = fragments[fragments["role"] < Role.TRACER]
    # The nodes' errors average out, while the nominal flight's is counted once for each probe.
    many = rows["role"].isin([Role.NODE, Role.WIND_GAUGE, Role.SCATTER_GAUGE]) & (rows["draw"] > 0)
    groups: Any = rows.groupby(["source", many])
    parts = [_land(world, own, FAIR if rough else PRECISE) for (_, rough), own in groups]
    return pd.concat(parts).loc[rows.index].reset_index(drop=True)


def snapshots(world: World[Fall], fragments: pd.DataFrame) -> pd.DataFrame:
    """Tracers and companions, at each snapshot time before any tracer of their bin is down."""
    return _joined([_snapshots(world, rows) for _, rows in fragments.groupby("source")])
