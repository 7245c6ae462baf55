"""The result of a fall in a few lines."""

from typing import Any

from strewn.report.words import (
    area_text,
    count_text,
    mass_text,
    mass_with_range_text,
    place_text,
)
from strewn.scenario.fall import Fall


def dust_warnings(scenario: Fall) -> list[str]:
    if all(breakup.dust_fraction for breakup in scenario.breakups):
        return []
    what = "counts, hits and casualties" if scenario.risk else "counts and masses"
    return [
        f"A breakup's dust_fraction is 0, so the stone {what} are upper limits: real falls lose "
        "most of their mass as dust. Set it, and trust the places more than the counts."
    ]


def fireball_lines(summary: dict[str, Any]) -> list[str]:
    if "fireball" not in summary:
        return []
    begin, end = summary["fireball"]["begin"], summary["fireball"]["end"]
    return [
        f"The cameras follow it from {begin['altitude_km']:.1f} km and {begin['speed_km_s']:.2f} "
        f"km/s to {end['altitude_km']:.1f} km and {end['speed_km_s']:.1f} km/s, where the last "
        f"piece weighs about {mass_with_range_text(end)}."
    ]


def breakup_lines(summary: dict[str, Any]) -> list[str]:
    breakups = summary["breakups"]
    if not breakups:
        return []
    first, last = breakups[0], breakups[-1]
    fragments = count_text(sum(each["fragment_count"] for each in breakups))
    when = f"at {first['altitude_km']:.1f} km after {first['time_s']:.1f} s"
    if first["time_s"] < 0:
        when = f"at {first['altitude_km']:.1f} km, {-first['time_s']:.1f} s before the start point"
    if len(breakups) > 1:
        when = (
            f"{len(breakups)} times from {first['altitude_km']:.1f} to {last['altitude_km']:.1f} km"
        )
    return [f"The nominal body breaks {when}, into {fragments} fragments."]


def finds_lines(summary: dict[str, Any]) -> list[str]:
    finds = summary.get("finds")
    if not finds:
        return []
    lines = [f"Finds in the 95% region for their mass: {finds['inside_95']} of {finds['count']}."]
    teachers = ["the other finds"] * (finds["count"] > 1)
    if teachers := teachers + ["the echoes"] * bool(summary.get("echoes", {}).get("used")):
        learned = finds["learned"]
        before, after = (area_text(each["median_area_95_km2"]) for each in (finds, learned))
        lines.append(
            f"Learning from {' and '.join(teachers)} takes that region from {before} to {after}, "
            f"and it holds {learned['inside_95']}."
        )
    return lines


def echo_lines(summary: dict[str, Any]) -> list[str]:
    if not (echoes := summary.get("echoes")):
        return []
    return [f"Echoes that can be stones of this fall: {echoes['used']:,} of {echoes['count']:,}."]


def planning_lines(summary: dict[str, Any]) -> list[str]:
    found = []
    if (search := summary.get("search")) and search["remaining_fraction"] < 1:
        found.append(
            f"{search['remaining_fraction']:.0%} of the stones sought are still to be found."
        )
    if "expected_casualties" in summary.get("risk", {}):
        found.append(f"Expected casualties: {summary['risk']['expected_casualties']:.2g}.")
    return found


def _findable_line(zone: dict[str, Any], many: bool) -> str:
    least, area = mass_text(zone["min_mass_kg"]), area_text(zone["area_km2"]["90"])
    place = place_text(zone["latitude_deg"], zone["longitude_deg"])
    if not many:
        return f"At {least} or more, it likeliest lies at {place}; 90% chance within {area}."
    return (
        f"Those of {least} or more (about {count_text(zone['count'])}) lie thickest at {place}; "
        f"90% of them within {area}."
    )


def lines(summary: dict[str, Any]) -> list[str]:
    found = fireball_lines(summary) + breakup_lines(summary)
    landed, field = summary["landed"], summary["field"]
    if not landed["count"]:
        return [*found, "No stone reaches the ground."]
    total, method = mass_text(landed["mass_kg"]), summary["solver"]["method"]
    if summary["breakups"]:
        found.append(f"On average {count_text(landed['count'])} stones land, {total} in all.")
    else:
        found.append(f"The body lands with probability {landed['fraction']:.3g}, leaving {total}.")
    if (headline := summary["headline"])["min_mass_kg"]:
        found.append(_findable_line(headline, bool(summary["breakups"])))
        if method != "continuum":
            found.append(f"That is by continuum. By {method}, for stones of any mass:")
    if field and not (headline["min_mass_kg"] and method == "continuum"):
        peak = place_text(field["latitude_deg"], field["longitude_deg"])
        if area_km2 := field["area_km2"].get("90"):
            area = area_text(area_km2)
            found.append(f"The field is densest at {peak}; 90% of it lies within {area}.")
        else:
            found.append(
                f"The grid cuts off the field's 90% region. Its densest cell is at {peak}."
            )
    if summary.get("search", {}).get("echoes_used"):
        found.append("That is from before the echoes: search by the report's search plan.")
    return found + finds_lines(summary) + echo_lines(summary) + planning_lines(summary)
