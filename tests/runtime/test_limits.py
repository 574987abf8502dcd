"""A job keeps to the memory and the threads that it is given."""

import pytest

from scatres.runtime import memory, threads

V2, V1 = "cgroup2 cgroup2 rw", "cgroup cgroup rw,memory"
UNLIMITED = 2**63 - 4096


@pytest.mark.parametrize(
    ("groups", "top", "system", "limits"),
    [
        ("0::/job/step/task", "/", V2, {"job": 5000, "job/step": 7000, "job/step/task": "max", "other": 10}),
        ("0::/", "/", V2, {".": 5000}),
        ("5:cpu:/other\n4:memory:/job/step\n0::/", "/", V1, {".": UNLIMITED, "job": 5000, "other": 10}),
        ("4:cpu,memory:/box/7/job", "/box/7", V1, {".": 7000, "job": 5000}),
        ("4:memory:/elsewhere", "/box/7", V1, {".": 5000}),
    ],
)
def test_the_lowest_limit_above_the_process_counts(tmp_path, groups, top, system, limits):
    for group, limit in limits.items():
        (folder := tmp_path / "groups" / group).mkdir(parents=True, exist_ok=True)
        (folder / ("memory.max" if system == V2 else "memory.limit_in_bytes")).write_text(f"{limit}\n")
    assert memory._on_this_machine(tmp_path) > 1e8
    (tmp_path / "cgroup").write_text(f"{groups}\n")
    (tmp_path / "mountinfo").write_text(
        f"20 1 8:1 / / rw - ext4 disk rw\n30 20 0:26 {top} {tmp_path / 'groups'} rw shared:4 - {system}\n"
    )
    assert memory._on_this_machine(tmp_path) == 5000


@pytest.mark.parametrize(
    ("variable", "expected"), [("MKL_NUM_THREADS", 1), ("OPENBLAS_NUM_THREADS", 2), ("OMP_NUM_THREADS", 2)]
)
def test_only_its_own_variables_free_openblas(monkeypatch, variable, expected):
    for name in ("OMP_NUM_THREADS", *threads._VARIABLES.values()):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv(variable, "2")
    pools = threads._pools().select(internal_api="openblas")
    with pools.limit(limits=2), threads.one_thread():
        assert max(pool["num_threads"] for pool in pools.info()) == expected
