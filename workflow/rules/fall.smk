# Written by `make docs` from src/strewn/stages/fall/plan.py. Change a rule there.


# Solves the fireball's path and flight from its camera files.
rule cameras:
    output:
        cameras_parquet="{folder}stages/cameras-{key}/cameras.parquet",
        track_parquet="{folder}stages/cameras-{key}/track.parquet",
        seen_parquet="{folder}stages/cameras-{key}/seen.parquet",
        bright_flight_parquet="{folder}stages/cameras-{key}/bright_flight.parquet",
        facts_json="{folder}stages/cameras-{key}/facts.json",
    log:
        "{folder}logs/cameras-{key}.log",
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


# Flies the whole body to each breakup.
rule trajectory:
    input:
        cameras=wiring.files_of("cameras"),
        ingest=wiring.files_of("ingest"),
    output:
        trajectory_parquet="{folder}stages/trajectory-{key}/trajectory.parquet",
        terrain_parquet="{folder}stages/trajectory-{key}/terrain.parquet",
        facts_json="{folder}stages/trajectory-{key}/facts.json",
    log:
        "{folder}logs/trajectory-{key}.log",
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


# Draws the fragments of each size bin, or lists the Monte Carlo batches.
rule sample:
    input:
        cameras=wiring.files_of("cameras"),
        ingest=wiring.files_of("ingest"),
        trajectory=wiring.files_of("trajectory"),
    output:
        draws_parquet="{folder}stages/sample-{key}/draws.parquet",
        fragments_parquet="{folder}stages/sample-{key}/fragments.parquet",
        facts_json="{folder}stages/sample-{key}/facts.json",
    log:
        "{folder}logs/sample-{key}.log",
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


# Flies one shard of the bins, or of the batches, to the ground.
rule propagate:
    input:
        cameras=wiring.files_of("cameras"),
        ingest=wiring.files_of("ingest"),
        trajectory=wiring.files_of("trajectory"),
        sample=wiring.files_of("sample"),
    output:
        landings_parquet="{folder}stages/propagate-{key}/landings.parquet",
        snapshots_parquet="{folder}stages/propagate-{key}/snapshots.parquet",
        facts_json="{folder}stages/propagate-{key}/facts.json",
    log:
        "{folder}logs/propagate-{key}.log",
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


# The Gaussian mixture of each bin on the ground, and what makes it wide.
rule fit:
    input:
        cameras=wiring.files_of("cameras"),
        ingest=wiring.files_of("ingest"),
        trajectory=wiring.files_of("trajectory"),
        sample=wiring.files_of("sample"),
        propagate=wiring.files_of("propagate"),
    output:
        mixture_parquet="{folder}stages/fit-{key}/mixture.parquet",
        causes_parquet="{folder}stages/fit-{key}/causes.parquet",
        facts_json="{folder}stages/fit-{key}/facts.json",
    log:
        "{folder}logs/fit-{key}.log",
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


# The Gaussian mixture of each bin in flight, fitted to the carried density.
rule fit_cloud:
    input:
        cameras=wiring.files_of("cameras"),
        propagate=wiring.files_of("propagate"),
    output:
        cloud_parquet="{folder}stages/fit_cloud-{key}/cloud.parquet",
        cloud_mixture_parquet="{folder}stages/fit_cloud-{key}/cloud_mixture.parquet",
        facts_json="{folder}stages/fit_cloud-{key}/facts.json",
    log:
        "{folder}logs/fit_cloud-{key}.log",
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


# The field on its grid, from mixtures or from counted landings.
rule footprint:
    input:
        cameras=wiring.files_of("cameras"),
        propagate=wiring.files_of("propagate"),
        fit=wiring.files_of("fit"),
    output:
        footprint_parquet="{folder}stages/footprint-{key}/footprint.parquet",
        mass_range_parquet="{folder}stages/footprint-{key}/mass_range.parquet",
        facts_json="{folder}stages/footprint-{key}/facts.json",
    log:
        "{folder}logs/footprint-{key}.log",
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


# The fall line, and the finds and echoes with what they teach.
rule products:
    input:
        cameras=wiring.files_of("cameras"),
        ingest=wiring.files_of("ingest"),
        trajectory=wiring.files_of("trajectory"),
        fit=wiring.files_of("fit"),
    output:
        fall_line_parquet="{folder}stages/products-{key}/fall_line.parquet",
        member_fall_lines_parquet="{folder}stages/products-{key}/member_fall_lines.parquet",
        finds_parquet="{folder}stages/products-{key}/finds.parquet",
        echoes_parquet="{folder}stages/products-{key}/echoes.parquet",
        learned_parquet="{folder}stages/products-{key}/learned.parquet",
        facts_json="{folder}stages/products-{key}/facts.json",
    log:
        "{folder}logs/products-{key}.log",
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


# The radar table, the search map and the risk, all from flights already made.
rule planning:
    input:
        cameras=wiring.files_of("cameras"),
        ingest=wiring.files_of("ingest"),
        trajectory=wiring.files_of("trajectory"),
        sample=wiring.files_of("sample"),
        propagate=wiring.files_of("propagate"),
        fit=wiring.files_of("fit"),
        products=wiring.files_of("products"),
    output:
        radar_parquet="{folder}stages/planning-{key}/radar.parquet",
        search_parquet="{folder}stages/planning-{key}/search.parquet",
        search_next_parquet="{folder}stages/planning-{key}/search_next.parquet",
        risk_parquet="{folder}stages/planning-{key}/risk.parquet",
        shapes_parquet="{folder}stages/planning-{key}/shapes.parquet",
        facts_json="{folder}stages/planning-{key}/facts.json",
    log:
        "{folder}logs/planning-{key}.log",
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


# Where to search for stones that a person can find, and for each decade of mass.
rule zones:
    input:
        cameras=wiring.files_of("cameras"),
        fit=wiring.files_of("fit"),
    output:
        zones_parquet="{folder}stages/zones-{key}/zones.parquet",
        outlines_parquet="{folder}stages/zones-{key}/outlines.parquet",
        facts_json="{folder}stages/zones-{key}/facts.json",
    log:
        "{folder}logs/zones-{key}.log",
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


# The field for Google Earth, a GIS, a handheld GPS and a spreadsheet.
rule exports:
    input:
        cameras=wiring.files_of("cameras"),
        trajectory=wiring.files_of("trajectory"),
        footprint=wiring.files_of("footprint"),
        products=wiring.files_of("products"),
        planning=wiring.files_of("planning"),
        zones=wiring.files_of("zones"),
    output:
        strewn_field_kmz="{folder}stages/exports-{key}/strewn_field.kmz",
        strewn_field_geojson="{folder}stages/exports-{key}/strewn_field.geojson",
        strewn_field_gpx="{folder}stages/exports-{key}/strewn_field.gpx",
        strewn_field_tif="{folder}stages/exports-{key}/strewn_field.tif",
        fall_line_csv="{folder}stages/exports-{key}/fall_line.csv",
        radar_csv="{folder}stages/exports-{key}/radar.csv",
        facts_json="{folder}stages/exports-{key}/facts.json",
    log:
        "{folder}logs/exports-{key}.log",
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


# `summary.json` and the page.
rule report:
    input:
        cameras=wiring.files_of("cameras"),
        ingest=wiring.files_of("ingest"),
        trajectory=wiring.files_of("trajectory"),
        fit=wiring.files_of("fit"),
        fit_cloud=wiring.files_of("fit_cloud"),
        footprint=wiring.files_of("footprint"),
        products=wiring.files_of("products"),
        planning=wiring.files_of("planning"),
        zones=wiring.files_of("zones"),
    output:
        summary_json="{folder}stages/report-{key}/summary.json",
        report_html="{folder}stages/report-{key}/report.html",
        facts_json="{folder}stages/report-{key}/facts.json",
    log:
        "{folder}logs/report-{key}.log",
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
