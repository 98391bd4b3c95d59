from escg_core.plan.stages import TABLE_GROUPS

for group, names in TABLE_GROUPS.items():

    rule:
        name:
            f"{group}_tables"
        localrule: True
        input:
            ancient(PLAN.run_files),  # their names change with their content; dates mean nothing
        output:
            PLAN.tables(names),
        log:
            ROOT / "logs" / f"{group}_tables.log",
        params:
            command=COMMAND,
            order=PLAN.tables_order,
            group=group,
        conda:
            "../../envs/escg.yaml"
        shell:
            "{params.command:q} tables {params.order:q} {params.group} > {log:q} 2>&1"


rule claims:
    localrule: True
    input:
        ancient(PLAN.run_files),
    output:
        ROOT / "claims.csv",
    log:
        ROOT / "logs" / "claims.log",
    params:
        command=COMMAND,
        order=PLAN.claims_order,
    conda:
        "../../envs/escg.yaml"
    shell:
        "{params.command:q} claims {params.order:q} > {log:q} 2>&1"


rule provenance:
    localrule: True
    input:
        ancient(PLAN.run_files),
    output:
        ROOT / "provenance.json",
    log:
        ROOT / "logs" / "provenance.log",
    params:
        command=COMMAND,
        order=PLAN.provenance_order,
    conda:
        "../../envs/escg.yaml"
    shell:
        "{params.command:q} provenance {params.order:q} > {log:q} 2>&1"


rule simulations:
    """Only the runs, without tables or figures."""
    localrule: True
    input:
        PLAN.run_files,
