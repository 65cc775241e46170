"""Limits that a container or ``ulimit -v`` sets."""

import subprocess
import sys

import pytest

from fjlib import machine

from support import markov

VERSION_2 = {
    "membership": "0::/pod/job",
    "pod/memory.max": "300000000",
    "pod/memory.current": "250000000",
    "pod/memory.stat": "anon 200000000\ninactive_file 50000000",
    "pod/job/memory.max": "max",
    "pod/job/memory.current": "100",
    "pod/job/cpu.max": "50000 100000",
}
VERSION_1 = {  # inside a container, the group's own folder is the root
    "membership": "5:memory:/docker/abc\n3:cpu,cpuacct:/docker/abc\n1:name=systemd:/",
    "memory/memory.limit_in_bytes": "300000000",
    "memory/memory.usage_in_bytes": "200000000",
    "cpu,cpuacct/cpu.cfs_quota_us": "100000",
    "cpu,cpuacct/cpu.cfs_period_us": "100000",
}


@pytest.mark.parametrize("files", [VERSION_2, VERSION_1])
def test_a_control_groups_limits(sample, files, tmp_path, monkeypatch):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    monkeypatch.setattr(machine, "_MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(machine, "_CGROUPS", tmp_path)
    assert machine.usable_threads() == 1
    with pytest.raises(ValueError, match="144 MB of memory, and 100 MB is available"):
        sample(markov([2, 2]), 2_000_000)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="needs RLIMIT_AS")
def test_a_limit_on_addresses():
    code = """if True:
        import resource, psutil, fjlib as fj
        from fjlib import machine
        law = fj.Exponential(rate=1)
        network = fj.Network(law, [law] * 2, [2, 2])
        fj.sample(network, 1)
        limit = psutil.Process().memory_info().vms + 3 * 10**8
        resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
        print(machine.usable_threads(), len(fj.sample(network, 100_000)))
        fj.sample(network, 10**7)
    """
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stdout == "1 100000\n"
    assert "Refusal: 10,000,000 draws would need about 720 MB" in done.stderr


def test_memory_that_the_system_denies_gets_the_usual_refusal(sample, monkeypatch):
    monkeypatch.setattr("fjlib.limits.available_memory", lambda: 1e30)
    monkeypatch.setattr("fjlib.limits._MOST_PER_RUN", 1e30)
    with pytest.raises(ValueError, match=r"would not give that much; lower n"):
        sample(markov([2, 2]), 10**17)
