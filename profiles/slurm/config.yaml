# Sends the items' batches and the simulations to Slurm; the rest runs where you
# start it. The nodes must see the study's folder and relpipe's Python at the same paths.
#
#   relpipe run plant.yaml --profile slurm
executor: slurm
jobs: 32
latency-wait: 60
