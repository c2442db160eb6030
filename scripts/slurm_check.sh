#!/usr/bin/env bash
# Runs the example once locally and once through Slurm, and compares the two results.json.
#
# Needs root on Debian, and installs slurmctld, slurmd and munge. The cluster is this machine, in
# namespaces of its own: it has no network but loopback, its settings are mounted over
# /etc/slurm for it alone, and its daemons end with the script.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
relpipe=$checkout/.venv-slurm/bin/relpipe
study=${STUDY:-$checkout/configs/plant.yaml}

if [ "${1:-}" != inside ]; then
    if ! command -v slurmctld slurmd munged ip | wc -l | grep -qx 4; then
        apt-get update -qq
        DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
            slurmctld slurmd slurm-client munge iproute2
    fi
    exec unshare --net --mount --uts --pid --fork --mount-proc --kill-child "$0" inside
fi

work=$(mktemp -d)
chmod 755 "$work"
mkdir "$work"/{etc,state,spool,local,cluster}
hostname localhost
ip link set lo up
# Slurm resolves no name at all on a host whose only address is 127.0.0.1.
ip address add 127.0.0.2/8 dev lo

cat > "$work/etc/slurm.conf" <<CONF
ClusterName=relpipe
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$work/munge.socket
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SlurmdParameters=config_overrides
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
MpiDefault=none
JobCompType=jobcomp/filetxt
JobCompLoc=$work/jobs.txt
MinJobAge=3600
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
SlurmctldLogFile=$work/slurmctld.log
SlurmdLogFile=$work/slurmd.log
NodeName=localhost NodeAddr=127.0.0.1 CPUs=$(nproc) RealMemory=8000
PartitionName=main Nodes=ALL Default=YES State=UP
CONF
echo CgroupPlugin=cgroup/v1 > "$work/etc/cgroup.conf"
mount --bind "$work/etc" /etc/slurm

(umask 077; head -c 128 /dev/urandom > "$work/munge.key")
munged --force --key-file "$work/munge.key" --socket "$work/munge.socket" \
    --pid-file "$work/munge.pid" --log-file "$work/munge.log" --seed-file "$work/munge.seed"
slurmctld
slurmd
for _ in $(seq 30); do
    [ "$(sinfo --noheader --format %T 2>/dev/null)" = idle ] && break
    sleep 1
done
sinfo

(cd "$work/local" && "$relpipe" run "$study")
# This cluster has no accounting database, which the last two options say.
(cd "$work/cluster" && "$relpipe" run "$study" --profile slurm \
    --slurm-init-seconds-before-status-checks 5 --slurm-no-account --slurm-status-command squeue)

jobs=$(grep -c JobState=COMPLETED "$work/jobs.txt")
cmp "$work"/local/reports/*/results.json "$work"/cluster/reports/*/results.json
echo "Slurm ran $jobs jobs, and results.json equals the local run's byte for byte."
rm -rf "$work"
