"""What the form calls each key, and which come first. A key needs no entry here."""

_START = (
    "start.time_utc start.latitude_deg start.longitude_deg start.altitude_km start.speed_km_s "
    "start.flight_path_angle_deg start.heading_deg"
)
_BODY = "body.mass_kg body.density_kg_m3"
_BREAKUPS = "breakups.altitude_km breakups.min_mass_kg breakups.max_mass_kg breakups.dust_fraction"
_SURROUNDINGS = "atmosphere.model atmosphere.file ground.altitude_m"

# Shown at once, with every key that is required or has a value. Lists are not numbered here.
FIRST = {
    "fall": f"title {_START} {_BODY} {_BREAKUPS} {_SURROUNDINGS} finds.file",
    "cameras": f"title cameras.files {_BODY} {_BREAKUPS} {_SURROUNDINGS} finds.file",
    "trajectory": f"title {_START} {_BODY} drag.model {_SURROUNDINGS} solver.trajectories",
    "orbital_breakup": "title parent.type parent.mass_kg parent.start.frame event.model "
    "event.cause event.min_length_m decay.duration_days",
}

_UNITS = {
    "deg": "°",
    "deg_s": "°/s",
    "rad_s": "rad/s",
    "km_s": "km/s",
    "m_s": "m/s",
    "kg_m3": "kg/m³",
    "m2_kg": "m²/kg",
    "s2_m2": "s²/m²",
    "m3_s2": "m³/s²",
    "j_kg": "J/kg",
    "j_kg_k": "J/(kg K)",
    "k_km": "K/km",
    "m2": "m²",
    "km2": "km²",
    "pa": "Pa",
    "j": "J",
    "k": "K",
    "utc": "UTC",
} | {unit: unit for unit in ("kg", "km", "m", "s", "h", "min", "days")}
_NAMES = {"raan": "RAAN", "gm": "GM", "f107": "F10.7", "url": "URL"}


def label_of(key: str) -> str:
    """`Speed (km/s)` for `speed_km_s`."""
    ending = max((each for each in _UNITS if key.endswith(f"_{each}")), key=len, default=None)
    words = key.removesuffix(f"_{ending}").split("_")
    name = " ".join(_NAMES.get(word, word) for word in words)
    return name[0].upper() + name[1:] + (f" ({_UNITS[ending]})" if ending else "")
