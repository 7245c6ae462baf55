# An invented fireball, filmed by three invented cameras. Nothing here was observed.
# In truth, 60 kg entered at 15 km/s and flared at 33 km. Its last piece, of 4.9 kg, landed at
# 48.9262 N, 3.3673 E. The files are written by:
#   python -m strewn.validation.fall.invented.example config/scenarios
title: An invented fireball from three cameras
body: {density_kg_m3: 3400}
cameras:
  files:
    - invented-cameras/north.ecsv
    - invented-cameras/east.ecsv
    - invented-cameras/south.ecsv
atmosphere: {model: profile, file: invented-wind.csv, distance_km: 0, age_h: 0}
ground: {altitude_m: 130}
