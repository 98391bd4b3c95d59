from escg_core.plan.report import caption, front_page

config.update(front_page(PLAN))


report: "../report/study.rst"


rule figure:
    localrule: True
    input:
        lambda wildcards: PLAN.figure_inputs(wildcards.stem),
    output:
        png=report(
            ROOT / "{stem}.png",
            caption="../report/figure.rst",
            category="Figures",
            labels=lambda wildcards: {"figure": Path(wildcards.stem).name},
        ),
        pdf=ROOT / "{stem}.pdf",
    log:
        ROOT / "logs" / "{stem}.log",
    wildcard_constraints:
        stem="(figures|supplement)/[^/]+",
    params:
        command=COMMAND,
        order=lambda wildcards: PLAN.order_of(wildcards.stem),
        caption=lambda wildcards: caption(PLAN, wildcards.stem),
    conda:
        "../../envs/escg.yaml"
    shell:
        "{params.command:q} figure {params.order:q} > {log:q} 2>&1"


rule publish:
    """Copy the figures, their tables and the provenance to results/published."""
    localrule: True
    input:
        PLAN.targets,
    log:
        ROOT / "logs" / "publish.log",
    params:
        command=COMMAND,
        order=PLAN.order_of("publish"),
    conda:
        "../../envs/escg.yaml"
    shell:
        "{params.command:q} publish {params.order:q} > {log:q} 2>&1"
