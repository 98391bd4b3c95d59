from escg_core.plan.stages import TABLE_GROUPS

# Each job that reads the stored runs, with the files that it writes.
AGGREGATES = {f"{group}_tables": PLAN.tables(names) for group, names in TABLE_GROUPS.items()}
AGGREGATES |= {"claims": PLAN.tables(["claims"]), "provenance": ROOT / "provenance.json"}

for name, files in AGGREGATES.items():

    rule:
        name:
            name
        localrule: True
        input:
            # The name of a file of runs changes with its content. Its date means nothing.
            ancient(PLAN.run_files),
            PLAN.stamp_of(name),
        output:
            files,
        log:
            ROOT / "logs" / f"{name}.log",
        params:
            command=COMMAND,
            stage=name.split("_")[-1],
            order=PLAN.order_of(name),
        conda:
            "../../envs/escg.yaml"
        shell:
            "{params.command:q} {params.stage} {params.order:q} > {log:q} 2>&1"


rule stamp:
    """An empty file named by the digest of a job's settings and code. A new one reruns the job."""
    localrule: True
    output:
        touch(ROOT / "stamps" / "{digest}"),
