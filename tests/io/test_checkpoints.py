"""Restarts, and what happens to checkpoints when things go wrong."""

import json
import os
import resource
import signal
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
import xxhash
from hypothesis import given
from hypothesis import strategies as st

import castro
from castro.io.dataset import Dataset
from castro.io.transfer import reading_rounds
from castro.tools import cli as tools
from castro.tools.header import describe
from support import QUIET, ROOT, assert_same_bits, command, command_line, finest, last_output, run

SMALL_3D = ["amr.n_cell=16 16 16", "amr.max_level=1", "castro.init_shrink=0.5"]
REFINED = [
    "amr.max_level=1",
    "amr.refinement_indicators=a",
    "amr.refine.a.field_name=density",
    "amr.refine.a.gradient=0.1",
]
CASES = {
    "1D": ["double_rarefaction", "amr.ref_ratio=4 2", "castro.small_dens=0.3", "amr.regrid_int=3"],
    "spherical": ["sedov_spherical", "castro.init_shrink=0.3"],
    "cylindrical": ["sedov_spherical", "geometry.coord_sys=1", "castro.init_shrink=0.3", "network.species=A B"],
    "r-z": ["sedov_rz", "amr.max_level=2", "castro.init_shrink=0.3"],
    "gravity, walls": ["rayleigh_taylor", "amr.n_cell=16 32", "castro.split=1", *REFINED],
    "inflow": ["noh", "amr.n_cell=16 16", *REFINED],
    "3D": ["sedov_3d", *SMALL_3D],
}


def into(folder):
    files = [f"amr.plot_file={folder}/plt", f"amr.check_file={folder}/chk", f"amr.data_log={folder}/totals"]
    return [
        *files,
        "castro.sum_interval=1",
        "amr.plot_int=5",
        "amr.derive_plot_vars=ALL",
        "amr.restart=auto",
        "stop_time=-1",
    ]


def contents(folder):
    return {
        path.relative_to(folder): path.read_bytes()
        for path in Path(folder).rglob("*")
        if path.is_file() and path.name != "job_info"
    }


@pytest.mark.parametrize("case", list(CASES))
def test_20_steps_are_7_and_13_in_a_new_process(case):
    name, *overrides = CASES[case]
    run(name, [*overrides, *into("whole"), "max_step=20"])
    run(name, [*overrides, *into("parts"), "max_step=7"])
    command(name, *overrides, *into("parts"), "max_step=20")
    whole, parts = contents("whole"), contents("parts")
    assert Path("chk00020/Header") in whole and [path for path in whole if whole[path] != parts[path]] == []


@pytest.mark.parametrize("case", ["r-z", "gravity, walls", "3D"])
def test_a_restart_can_change_the_ranks_and_the_boxes(case):
    name, *overrides = CASES[case]
    whole = run(name, [*overrides, *into("whole"), "max_step=12"])
    for ranks, steps, size in [(3, 3, 32), (2, 7, 8), (1, 9, 64), (3, 12, 16)]:
        sizes = [f"max_step={steps}", f"amr.max_grid_size={size}", "amr.checkpoint_nfiles=2"]
        command(name, *overrides, *into("parts"), *sizes, ranks=ranks)
    assert_same_bits(castro.load("parts/chk00012"), whole)
    assert Path("parts/totals").read_text() == Path("whole/totals").read_text()


@given(st.lists(st.sets(st.integers(0, 5)), max_size=7))
def test_a_file_has_one_reader_at_a_time(wanted):
    rounds = reading_rounds([sorted(files) for files in wanted])
    assert all(len(set(readers.values())) == len(readers) for readers in rounds)
    assert [{readers[rank] for readers in rounds if rank in readers} for rank in range(len(wanted))] == wanted


def test_a_restart_can_change_the_levels_and_the_physics():
    saved = run("sod", {"max_step": 10})
    for change, finest_level in [
        ({"amr.max_level": 0}, 0),
        ({"amr.max_level": 3}, 3),
        ({"castro.riemann_solver": 2}, 2),
    ]:
        result = run("sod", QUIET | change | {"amr.restart": "sod_chk00010", "max_step": 15})
        assert result.snapshot().finest_level == finest_level
        assert result.totals()["mass"] == pytest.approx(saved.totals()["mass"], rel=1e-14)
    stiffer = castro.Simulation("sod", {"amr.restart": "sod_chk00010", "eos.eos_gamma": 1.8})
    np.testing.assert_allclose(finest(stiffer, "Temp"), 2 * finest(saved, "Temp"))


@pytest.mark.parametrize(
    "change",
    [
        {"amr.n_cell": 64},
        {"geometry.prob_hi": 2},
        {"amr.ref_ratio": 4},
        {"network.species": "C12"},
        {"castro.n_advected": 1},
        {"network.auxiliaries": "Ye"},
        {"amr.restart": "sod_plt00001"},
    ],
)
def test_a_change_that_cannot_work_is_refused_by_name(change):
    run("sod", {"max_step": 1})
    with pytest.raises(castro.InputError, match=f"overrides: .*({next(iter(change))}|is a plotfile)"):
        castro.Simulation("sod", {"amr.restart": "sod_chk00001"} | change)


@pytest.mark.parametrize("order", ["little", "big"])
@pytest.mark.parametrize("bits", [32, 64])
def test_other_byte_orders_and_precisions_are_read(bits, order):
    whole, _ = run("sod", QUIET | {"max_step": 8}), run("sod", {"max_step": 5})
    assert tools.main(["convert", "sod_chk00005", "other", f"--precision={bits}", f"--byte-order={order}"]) == 0
    assert {describe(Dataset.open("other"))[key] for key in ("precision", "byte_order")} == {bits, order}
    restarted = run("sod", QUIET | {"max_step": 8, "amr.restart": "other"})
    np.testing.assert_allclose(finest(restarted), finest(whole), rtol=0 if bits == 64 else 1e-5)


def test_a_checkpoint_of_format_1_always_opens():
    """It is `castro sod amr.n_cell=16 amr.max_level=1 max_step=3`."""
    path = ROOT / "tests/fixtures/checkpoint_format_1"
    simulation = castro.Simulation("sod", QUIET | {"amr.n_cell": 16, "amr.max_level": 1, "amr.restart": path})
    assert simulation.steps == 3 and simulation.snapshot().finest_level == 1
    assert_same_bits(simulation, castro.load(path))
    totals = simulation.totals()
    assert [totals["mass"], totals["gas_energy"], totals["x_momentum"]] == pytest.approx(
        [0.5625, 1.375, 0.9 * simulation.time]
    )
    simulation.run()
    assert finest(simulation, "pressure")[21] == pytest.approx(0.30313, rel=0.02)


def cut(path, keep):
    os.truncate(path, keep % path.stat().st_size)


def flip(path, at):
    raw = bytearray(path.read_bytes())
    raw[at] ^= 1
    path.write_bytes(raw)


DAMAGE = {
    "truncated data": ("Level_1/Cell_D_00000", lambda path: cut(path, 300), "truncated"),
    "last byte lost": ("Level_2/Cell_D_00000", lambda path: cut(path, -1), "truncated"),
    "flipped bit": ("Level_2/Cell_D_00000", lambda path: flip(path, -20), "corrupted"),
    "garbled record": ("Level_0/Cell_D_00000", lambda path: flip(path, 65), "corrupted"),
    "missing data": ("Level_1/Cell_D_00000", Path.unlink, "missing"),
    "changed index": ("Level_1/Cell_H", lambda path: flip(path, 16), "corrupted"),
    "missing checksums": ("Level_0/Checksums", Path.unlink, "missing"),
    "truncated header": ("Header", lambda path: cut(path, 200), "truncated"),
    "empty header": ("Header", lambda path: cut(path, 0), "truncated"),
    "changed header": ("Header", lambda path: flip(path, 170), "corrupted"),
    "missing header": ("Header", Path.unlink, "missing"),
}


@pytest.mark.parametrize("kind", list(DAMAGE))
def test_damage_is_named_and_auto_falls_back(kind, capsys):
    name, damage, word = DAMAGE[kind]
    whole = run("sod", {"max_step": 4, "amr.check_int": 2, "castro.sum_interval": 1})
    log = Path("grid_diag.out").read_text()
    damage(Path("sod_chk00004", name))
    with pytest.raises(castro.CastroError, match=f"sod_chk00004/{name} is .*{word}"):
        castro.Simulation("sod", {"amr.restart": "sod_chk00004"})
    resumed = castro.Simulation("sod", {"amr.restart": "auto", "max_step": 4, "castro.sum_interval": 1})
    assert resumed.steps == 2 and f"sod_chk00004/{name}" in capsys.readouterr().err
    resumed.run()
    assert_same_bits(castro.load("sod_chk00004"), whole)
    assert Path("grid_diag.out").read_text() == log and "mass[g]" in log and len(log.splitlines()) == 6


def test_auto_does_not_start_afresh_over_damaged_checkpoints():
    run("sod", {"max_step": 1})
    Path("sod_chk00001/Header").unlink()
    with pytest.raises(castro.CastroError, match="only damaged checkpoints"):
        castro.Simulation("sod", {"amr.restart": "auto"})


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("Header", "V1.1\n11\n", "V1.1\n99999999999\n"),
        ("Header", "\n0 1 0.0\n", "\n0 999999999999 0.0\n"),
        ("Header", "((0) (31) (0))", "((0) (9999999999) (0))"),
        ("Level_0/Cell_H", "(1 0", "(999999999999 0"),
        ("Level_0/Cell_H", "(31)", "(2000000000)"),
        ("Level_0/Cell_H", "Cell_D_00000 0", "Cell_D_00000 999999999999999"),
        ("Level_0/Cell_H", "Cell_D_00000", "../Header"),
    ],
)
def test_absurd_sizes_are_refused(name, old, new):
    run("sod", {"max_step": 0})
    path = Path("sod_plt00000", name)
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(castro.CastroError, match=r"truncated|corrupted"):
        castro.load("sod_plt00000")


@pytest.mark.parametrize(("version", "n_cell", "message"), [(1, 10**15, "impossible"), (2, 32, "Upgrade castro")])
def test_a_well_formed_but_unusable_checkpoint_header_is_refused(version, n_cell, message):
    run("sod", {"max_step": 0})
    path = Path("sod_chk00000/Header")
    header = json.loads("".join(path.read_text().splitlines()[1:-1]))
    header["geometry"]["n_cell"] = [n_cell]
    text = f"castro checkpoint, format {version}\n{json.dumps(header)}\n"
    path.write_text(f"{text}checksum {xxhash.xxh3_64_hexdigest(text.encode())}\n")
    with pytest.raises(castro.CastroError, match=message):
        castro.load("sod_chk00000")


def test_no_garbled_header_gives_a_traceback():
    run("sedov_rz", {"max_step": 0, "amr.max_level": 1})
    random, opened = np.random.default_rng(0), 0
    for name in ["Header", "Level_1/Cell_H"] * 200:
        path = Path("sedov_rz_plt00000", name)
        good = path.read_bytes()
        at = random.integers(min(len(good), 400))
        path.write_bytes(
            good[:at] + random.choice([b"", b"9", b"-", b"\n", b"\xff", b" ", b"nan"]) + good[at + random.integers(3) :]
        )
        with suppress(castro.CastroError):
            opened += len(describe(Dataset.open("sedov_rz_plt00000"), verify=True)["levels"]) > 0
        path.write_bytes(good)
    assert 0 < opened < 400


def test_old_checkpoints_are_pruned_but_not_another_runs_later_ones():
    run("sod", {"max_step": 9})
    run("sod", {"max_step": 6, "amr.check_int": 1, "amr.check_keep": 2})
    assert sorted(path.name for path in Path().glob("*chk*")) == ["sod_chk00005", "sod_chk00006", "sod_chk00009"]


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_failed_write_leaves_the_last_checkpoint(ranks):
    Path("limited.py").write_text(
        "import resource, sys\nfrom castro import cli\nfrom castro.mesh import launch\nlaunch.world()\n"
        f"resource.setrlimit(resource.RLIMIT_FSIZE, (5000, {resource.RLIM_INFINITY}))\nsys.exit(cli.main())"
    )
    words = ["acoustic_pulse", "amr.check_int=1", "amr.check_keep=1", "amr.restart=auto", "amr.plot_files_output=0"]
    saved = run(words[0], [*words[1:], "max_step=2"])
    result = command("limited.py", *words, ranks=ranks, module=None, check=False)
    assert (
        result.returncode
        and result.stderr.count("cannot write acoustic_pulse_chk00003/Level_0/Cell_D_00000: File too large") == 1
    )
    assert sorted(map(str, Path().iterdir())) == ["acoustic_pulse_chk00002", "limited.py"]
    assert_same_bits(castro.load("acoustic_pulse_chk00002"), saved)


def test_repeated_kills_during_writes_lose_nothing():
    words = [
        "sedov_rz",
        "amr.max_level=2",
        "max_step=30",
        "amr.restart=auto",
        "castro.sum_interval=1",
        "amr.plot_files_output=0",
    ]
    whole = run(words[0], [*words[1:], "amr.checkpoint_files_output=0", "amr.data_log=whole"])
    random, interrupted_writes = np.random.default_rng(0), 0
    for _ in range(5):
        with subprocess.Popen(
            command_line(*words, "amr.check_int=1", "amr.check_keep=1"), stdout=subprocess.PIPE, text=True
        ) as process:
            next(line for line in process.stdout if line.startswith("wrote"))
            while process.poll() is None and not list(Path().glob(".*chk*partial/Level_0")):
                pass
            time.sleep(random.uniform(0, 0.003))
            process.kill()
        interrupted_writes += bool(list(Path().glob(".*partial")))
        assert all(describe(Dataset.open(path), verify=True) for path in Path().glob("sedov_rz_chk?????"))
    assert interrupted_writes
    assert_same_bits(run(words[0], words[1:]), whole)
    assert Path("grid_diag.out").read_text() == Path("whole").read_text()
    assert not list(Path().glob(".*partial"))


ENDLESS = ["acoustic_pulse", "amr.n_cell=16 16", "stop_time=1e9", "amr.restart=auto"]


@pytest.mark.parametrize(
    ("how", "ranks"),
    [
        ("SIGTERM", 1),
        ("SIGUSR1", 1),
        ("SIGINT", 1),
        ("dump_and_stop", 1),
        ("SIGTERM", 2),
        ("SIGUSR1", 2),
        ("SIGINT", 2),
        ("dump_and_stop", 2),
    ],
)
def test_a_run_stops_with_a_checkpoint_when_asked(how, ranks):
    with subprocess.Popen(
        command_line(*ENDLESS, ranks=ranks), stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        next(line for line in process.stdout if line.startswith("STEP = 3 "))
        process.send_signal(getattr(signal, how)) if how.startswith("SIG") else Path(how).touch()
        _, error = process.communicate(timeout=120)
    assert process.returncode == 0 and how in error and not Path("dump_and_stop").exists()
    saved = castro.load(last_output("acoustic_pulse_chk"))
    assert_same_bits(saved, run(ENDLESS[0], [*ENDLESS[1:3], f"max_step={saved.step}", "amr.checkpoint_files_output=0"]))


def test_a_run_stops_ahead_of_its_walltime():
    assert "amr.max_walltime is near" in command(*ENDLESS, "amr.max_walltime=0:02").stderr
    assert castro.load(last_output("acoustic_pulse_chk")).step > 0
