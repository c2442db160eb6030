"""From CMMS exports to a maintenance report: snakemake --configfile plant.yaml"""

from relpipe.archive.publish import check_owner, publish
from relpipe.pipeline.driver import Driver

driver = Driver(workflow, checkpoints, check_owner, publish)


wildcard_constraints:
    study="[a-z0-9_-]+",
    key="[0-9a-f]+",


rule all:
    """Archive the run and replace the report's folder in one step."""
    input:
        results=driver.everything,
    log:
        driver.summary_log,
    localrule: True
    run:
        driver.publish()


# ingest, fit, optimise, bootstrap, learn, advise -> the plant's analyses -> results and the report
# A rule of priority -1 has little waiting for it, so it takes a core that would else be idle.
# One of a priority above 0 holds up a long chain.
include: "workflow/rules/items.smk"
include: "workflow/rules/plant.smk"
include: "workflow/rules/report.smk"


onsuccess:
    driver.finish()


onerror:
    driver.explain_failure()
