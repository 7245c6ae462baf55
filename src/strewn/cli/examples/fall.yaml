# A fall. Keys carry their units, and file paths are relative to this file.
# Any physical number may be a distribution:
#   {mean: 17, sigma: 0.3}    {min: 16, max: 18}    {min: 0.01, max: 10, log: true}
title: My fall

body:
  mass_kg: {min: 30, max: 120, log: true}  # or diameter_m
  density_kg_m3: 3400                      # an ordinary chondrite

start:                                     # any point of the fireball's path
  time_utc: 2025-01-15T21:30:00
  latitude_deg: 48.0
  longitude_deg: 11.0
  altitude_km: 80
  speed_km_s: {mean: 15, sigma: 0.1}       # relative to the ground
  flight_path_angle_deg: -50               # from the horizon; negative going down
  heading_deg: 120                         # direction of travel, clockwise from north

# Wind moves small stones by kilometres. Before you search, get the day's winds and the terrain
# with `strewn fetch` and this file's name, or give a profile of your own:
# atmosphere: {model: profile, file: wind.csv, distance_km: 80, age_h: 3}  # from the fall

ground:
  altitude_m: 500                          # or file: terrain.tif

# Leave this out to fly the body whole, as from the end of the fireball.
breakups:
  - altitude_km: {min: 30, max: 36}        # or strength_pa
    min_mass_kg: 0.005
    max_mass_kg: 2
    dust_fraction: 0.8                     # an assumption: stone counts scale with 1 minus this

# finds: {file: finds.csv}                 # name, latitude_deg, longitude_deg, mass_g
