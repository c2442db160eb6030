"""From CMMS exports to a maintenance report: snakemake --configfile plant.yaml"""

from relpipe.nightly.driver import Driver

driver = Driver(workflow, checkpoints)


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


include: "workflow/rules/ingest.smk"
include: "workflow/rules/fit.smk"
include: "workflow/rules/optimise.smk"
include: "workflow/rules/bootstrap.smk"
include: "workflow/rules/diagram.smk"
include: "workflow/rules/bands.smk"
include: "workflow/rules/programmes.smk"
include: "workflow/rules/simulate.smk"
include: "workflow/rules/simulation.smk"
include: "workflow/rules/fmea.smk"
include: "workflow/rules/rcm.smk"
include: "workflow/rules/human_error.smk"
include: "workflow/rules/criticality.smk"
include: "workflow/rules/overhaul.smk"
include: "workflow/rules/results.smk"
include: "workflow/rules/charts.smk"
include: "workflow/rules/html.smk"
include: "workflow/rules/pdf.smk"
include: "workflow/rules/workbook.smk"


onsuccess:
    driver.finish()


onerror:
    driver.explain_failure()
