# One body, from orbit or entry to the ground. Keys carry their units.
# Any physical number may be a distribution:
#   {mean: 17, sigma: 0.3}    {min: 16, max: 18}    {min: 0.01, max: 10, log: true}
kind: trajectory
title: My capsule

body:
  mass_kg: 45
  area_m2: 0.52                            # or density_kg_m3, for a stone
  ablation: none                           # or basic, radiative, both

start:                                     # or frame: ecef, eci, radar, elements, tle
  time_utc: 2025-01-15T10:00:00
  latitude_deg: 41.5
  longitude_deg: -122.5
  altitude_km: 125
  speed_km_s: {mean: 12.4, sigma: 0.002}   # relative to the ground
  flight_path_angle_deg: {mean: -8.4, sigma: 0.03}
  heading_deg: {mean: 100, sigma: 0.03}

# planet: {gravity: harmonics}             # the default is j2

# `strewn fetch` with this file's name gets the day's winds and the terrain.
atmosphere:
  model: nrlmsise00                        # or profile, with a file of winds
  density_factor: {mean: 1, sigma: 0.05}   # the model's error

drag:
  model: constant                          # or sphere, or table
  coefficient: {mean: 1.5, sigma: 0.05}
  free_molecular_coefficient: 2.0
  lift_to_drag: 0

# fragmentation: {model: cascade, strength_pa: 1.5e6}   # or pancake, separation

ground:
  altitude_m: 1300

# stop: {duration_s: 864000}               # the default is one day

solver:
  trajectories: 2048                       # draws of the uncertain inputs
