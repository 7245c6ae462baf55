"""The first job of every kind that flies through air, and the keys that it sees."""

from strewn.engine.jobs import stage_in

INGEST = stage_in(
    "strewn.stages",
    "ingest",
    reads="cameras",
    writes="air curtain member_air member_curtains profile scenario.json",
)
INGEST_KEYS = ("body", "start", "cameras", "planet", "atmosphere", "ground")
