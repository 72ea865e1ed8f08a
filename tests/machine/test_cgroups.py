import pytest

from cvxpy_ndreg.machine import cgroups, memory, threads

GIB = 2**30


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """Lay out /proc/self and the groups' files. A mount is its folder, root, type and options."""

    def lay_out(membership, mounts, files):
        table = ["22 1 8:1 / / rw,relatime shared:1 - ext4 /dev/sda1 rw"]
        for folder, root, kind, options in mounts:
            point = str(tmp_path / folder).replace("\\", r"\134").replace(" ", r"\040")
            table.append(f"30 22 0:26 {root} {point} rw,nosuid shared:9 - {kind} {kind} {options}")
        for name, text in (files | {"cgroup": membership, "mountinfo": "\n".join(table)}).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n", "utf-8")

    monkeypatch.setattr(cgroups, "PROCESS", tmp_path)
    monkeypatch.setattr(threads, "usable_cores", lambda: 64)
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    cgroups.cpu_quota.cache_clear()
    yield lay_out
    cgroups.cpu_quota.cache_clear()


def test_the_least_limit_of_nested_groups_counts(machine):
    files = {
        "unified fs/jobs/cpu.max": "250000 100000",
        "unified fs/jobs/memory.max": 4 * GIB,
        "unified fs/jobs/7/cpu.max": "800000 100000",
        "unified fs/jobs/7/memory.max": GIB,
        "unified fs/jobs/7/step/cpu.max": "max 100000",
        "unified fs/jobs/7/step/memory.max": "max",
        "unified fs/other/cpu.max": "1000 100000",
    }
    machine("0::/jobs/7/step", [("unified fs", "/", "cgroup2", "rw")], files)
    assert threads.available_threads() == 3
    assert memory.memory_limit() == GIB


def test_version_1_keeps_each_controller_in_its_own_tree(machine):
    files = {
        "cpu/a/cpu.cfs_quota_us": 50000,
        "cpu/a/cpu.cfs_period_us": 100000,
        "cpu/a/b/cpu.cfs_quota_us": -1,
        "cpu/a/b/cpu.cfs_period_us": 100000,
        "memory/c/memory.limit_in_bytes": GIB,
        "memory/c/d/memory.limit_in_bytes": 9223372036854771712,
        "memory/a/memory.limit_in_bytes": 1,
    }
    mounts = [("cpu", "/", "cgroup", "rw,cpu,cpuacct"), ("memory", "/", "cgroup", "rw,memory")]
    machine("5:cpuset:/x\n4:memory:/c/d\n1:cpu,cpuacct:/a/b\n0::/", mounts, files)
    assert (cgroups.cpu_quota(), cgroups.memory_quota()) == (1, GIB)


@pytest.mark.parametrize("root", ["/docker/abc", "/elsewhere"])
def test_a_container_sees_its_own_group_at_the_top_and_is_bound_by_those_above(machine, root):
    files = {"m/memory.limit_in_bytes": 2 * GIB, "m/memory.stat": f"cache 5\nhierarchical_memory_limit {GIB}"}
    machine("4:memory:/docker/abc", [("m", root, "cgroup", "rw,memory")], files)
    assert cgroups.memory_quota() == GIB


def test_a_quota_above_the_cores_changes_nothing(machine):
    machine("0::/", [("fs", "/", "cgroup2", "rw")], {"fs/cpu.max": "12800000 100000"})
    assert threads.available_threads() == 64


def test_without_control_groups_there_is_no_limit(machine):
    assert (cgroups.cpu_quota(), cgroups.memory_quota(), threads.available_threads()) == (None, None, 64)


@pytest.mark.parametrize(
    ("value", "count"), [("3", 3), (" 4,2", 4), ("999", 64), ("0", 64), ("", 64), ("-2", 64), ("many", 64)]
)
def test_a_schedulers_count_of_threads_is_a_limit_too(monkeypatch, value, count):
    monkeypatch.setattr(threads, "usable_cores", lambda: 64)
    monkeypatch.setattr(threads, "cpu_quota", lambda: None)
    monkeypatch.setenv("OMP_NUM_THREADS", value)
    assert threads.available_threads() == count
