# Lets `snakemake --configfile plant.yaml` run with no other flag.
cores: all
keep-going: true
scheduler: greedy
quiet: [rules, host]
# Outputs are named by their content, so Snakemake needs no records of its own to judge them.
rerun-triggers: [mtime]
drop-metadata: true
rerun-incomplete: true
# Snakemake's lock would outlive a killed run. relpipe holds one that the system releases.
nolock: true
# Each rule hands its job to a worker process, so Snakemake need not start one around it.
force-use-threads: true
# All but source-cache, which Snakemake would keep in a home that a service account may lack.
shared-fs-usage: [persistence, input-output, software-deployment, software-deployment-cache, sources, storage-local-copies]
