# Written by `make docs` from src/strewn/stages/ingest_plan.py. Change a rule there.


# Checks what a flight depends on, and writes it out with the air.
rule ingest:
    input:
        cameras=wiring.files_of("cameras"),
    output:
        air_parquet="{folder}stages/ingest-{key}/air.parquet",
        curtain_parquet="{folder}stages/ingest-{key}/curtain.parquet",
        member_air_parquet="{folder}stages/ingest-{key}/member_air.parquet",
        member_curtains_parquet="{folder}stages/ingest-{key}/member_curtains.parquet",
        profile_parquet="{folder}stages/ingest-{key}/profile.parquet",
        scenario_json="{folder}stages/ingest-{key}/scenario.json",
        facts_json="{folder}stages/ingest-{key}/facts.json",
    log:
        "{folder}logs/ingest-{key}.log",
    group:
        wiring.group
    threads: 1
    resources:
        mem_mb=wiring.memory_mb,
        runtime=wiring.minutes,
    params:
        order=wiring.order,
    shell:
        RUN_JOB
