#!/usr/bin/env python3
"""Run slurm-array.sh on a real one-node Slurm, kill one task, run it again, and compare with a plain run.

Needs root, and Debian's slurmctld, slurmd, slurm-client, munge and iproute2. The daemons run in
namespaces of their own, which have only a loopback interface and end with this program.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from batches import report, require, results
from corpus import DEFAULT_FOLDER
from programs import REPOSITORY, ToolError, locate, output_of, run_tool

SHARDS = 3
VICTIM = 2

CONFIGURATION = """
ClusterName=secateur
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
SlurmctldLogFile={folder}/slurmctld.log
SlurmdLogFile={folder}/slurmd.log
MailProg=/bin/true
ProctrackType=proctrack/pgid
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0
NodeName=localhost NodeAddr=127.0.0.1 CPUs={shards}
PartitionName=all Nodes=localhost Default=YES State=UP
"""

# While the file `hold` exists, the victim stops after two files, so that it is killed in mid-run.
COMPILER = """#!/bin/sh
if [ "${{SLURM_ARRAY_TASK_ID:-}}" = {victim} ] && [ -e hold ]; then
    echo >> hold
    [ "$(wc -l < hold)" -le 2 ] || sleep 600
fi
exec cc "$@"
"""


def wait_until(holds: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + 120
    while not holds():
        if time.monotonic() > deadline:
            logs = "".join(log.read_text()[-1500:] for log in sorted(Path().glob("*.log")))
            raise ToolError(f"waited in vain until {what}\n{logs}")
        time.sleep(0.2)


def start_slurm(folder: Path) -> None:
    # The resolver gives no address on a host whose only one is 127.0.0.1.
    for command in "ip link set lo up", "ip address add 127.0.0.2/8 dev lo", "hostname localhost":
        output_of(command.split())
    Path("munge.key").write_bytes(os.urandom(64))
    Path("munge.key").chmod(0o600)
    Path("slurm.conf").write_text(CONFIGURATION.format(folder=folder, shards=SHARDS))
    os.environ["SLURM_CONF"] = str(folder / "slurm.conf")
    files = [f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "log", "pid", "seed")]
    output_of(["munged", "--force", f"--socket={folder}/munge.socket", *files])
    for daemon in "slurmctld", "slurmd":
        subprocess.Popen([locate(daemon), "-D"], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    state = [locate("sinfo"), "--noheader", "--format=%T"]
    wait_until(lambda: b"idle" in subprocess.run(state, capture_output=True).stdout, "the node is idle")


def try_array(secateur: str, inputs: Path) -> None:
    Path("compiler").write_text(COMPILER.format(victim=VICTIM))
    Path("hold").touch()
    os.environ.update(SECATEUR=secateur, CC="sh compiler")
    script: list[str | Path] = [
        REPOSITORY / "tools/slurm-array.sh",
        inputs,
        "--emit",
        "facts",
        "--out",
        "shared",
    ]
    job = output_of(["sbatch", "--parsable", f"--array=1-{SHARDS}", *script]).decode().strip()
    wait_until(lambda: len(Path("hold").read_text()) > 2, "the task has done two files")
    output_of(["scancel", "--signal=KILL", "--full", f"{job}_{VICTIM}"])
    wait_until(lambda: not output_of(["squeue", "--noheader"]), "the array has ended")
    require(
        len(report(Path("shared"), f"report.{VICTIM}-of-{SHARDS}.jsonl")) == 2, "a task is killed in mid-run"
    )
    partial = len(report(Path("shared")))
    Path("hold").unlink()
    os.environ["SHARDS"] = str(SHARDS)
    job = output_of(["sbatch", "--parsable", f"--array={VICTIM}", *script]).decode().strip()
    wait_until(lambda: not output_of(["squeue", "--noheader"]), "the task has run again")
    require("(2 already done)" in Path(f"slurm-{job}_{VICTIM}.out").read_text(), "it goes on where it was")
    output_of([secateur, "batch", inputs, "--emit", "facts", "--out", "plain"])
    plain = results(Path("plain"))
    require(
        partial < len(plain) and results(Path("shared")) == plain,
        f"all {len(plain)} results are a plain run's",
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("secateur")
    parser.add_argument("--corpus", type=Path, default=DEFAULT_FOLDER)
    parser.add_argument("--inside", action="store_true", help=argparse.SUPPRESS)
    args = parser.parse_args()
    if os.getppid() != 1 or not args.inside:
        namespaces = ["--net", "--uts", "--pid", "--mount-proc", "--fork", "--kill-child"]
        # The shell is the first process, and reaps the orphans of the task that is killed.
        shell = ["sh", "-c", '"$@" --inside; exit $?', "sh", sys.executable, *sys.argv]
        return subprocess.run([locate("unshare"), *namespaces, *shell]).returncode
    secateur, inputs = locate(args.secateur), (args.corpus / "source/lua").absolute()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        os.chdir(folder)
        start_slurm(Path(folder))
        try_array(secateur, inputs)
    return 0


if __name__ == "__main__":
    run_tool(main)
