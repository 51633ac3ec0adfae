"""Box algebra against brute force on arrays of cells."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from castro.mesh import boxes as box
from castro.mesh import regions
from castro.mesh.batch import batches
from castro.mesh.communicator import Communicator
from castro.mesh.copy_plan import CopyPlan
from castro.mesh.distribution import chop_for_ranks, distribute
from castro.mesh.exact_sum import ExactSums
from castro.mesh.geometry import Geometry
from castro.mesh.grids import Grids
from castro.mesh.launch import thread_count
from castro.mesh.multifab import Layout, MultiFab

seeds = st.integers(0, 2**32 - 1).map(np.random.default_rng)


def random_grids(random):
    dims = random.integers(1, 4)
    n_cell = tuple(random.integers(1, 14, dims).tolist())
    geometry = Geometry((0.0,) * dims, (1.0,) * dims, n_cell, tuple(random.random(dims) < 0.5))
    boxes = box.chop(geometry.domain, random.integers(1, 7, 3))[0]
    boxes = boxes[(random.random(len(boxes)) < 0.6) | (np.arange(len(boxes)) == 0)]
    return Grids(geometry, boxes, np.zeros(len(boxes), np.int64))


def cells_of(boxes):
    return sorted(tuple(lo + cell) for lo, hi in boxes for cell in np.ndindex(*(hi - lo)))


@given(seeds)
def test_overlaps_and_remainders_partition_a_region(random):
    grids = random_grids(random)
    geometry, period = grids.geometry, grids.geometry.domain[0, 1]
    corner = random.integers(-6, 10, 3) * geometry.along_axes(1)
    region = box.from_corners(corner, corner + 1 + random.integers(0, 12, 3) * geometry.along_axes(1))
    found, covered = grids.overlaps(region), set(cells_of(grids.boxes))
    inside = cells_of(geometry.clip(region)) if box.is_filled(geometry.clip(region))[0] else []
    assert cells_of(found.cells) == [cell for cell in inside if tuple(cell % period) in covered]
    assert cells_of(grids.uncovered(region)[0]) == [cell for cell in inside if tuple(cell % period) not in covered]
    assert (box.intersect(found.grid_cells, grids.boxes[found.grid]) == found.grid_cells).all()
    assert ((found.cells - found.grid_cells) % period == 0).all()


@given(seeds)
def test_chopping_keeps_the_cells_and_the_alignment(random):
    unit = random.integers(1, 4, 3)
    whole = box.from_corners(-2 * unit, unit * random.integers(1, 5, 3))
    longest = unit * random.integers(1, 4, 3)
    pieces = box.chop(whole, longest, unit)[0]
    assert cells_of(pieces) == cells_of(whole)
    assert (box.sizes(pieces) <= longest).all() and (pieces % unit == 0).all()


@given(seeds)
def test_coarsening_gives_the_smallest_cover(random):
    corner, ratio = random.integers(-20, 20, 3), random.integers(1, 5, 3)
    fine = box.from_corners(corner, corner + random.integers(1, 6, 3))
    assert cells_of(box.coarsen(fine, ratio)) == sorted({tuple(cell // ratio) for cell in cells_of(fine)})


@given(seeds)
def test_ghost_exchange_copies_each_covered_cell(random):
    grids = random_grids(random)
    layout, period = Layout(grids, 4, Communicator()), grids.geometry.domain[0, 1]
    field, truth, covered = MultiFab(layout, 2), random.random((2, *period)), np.zeros(period, bool)
    for number, cells in enumerate(layout.boxes):
        field.view(number)[:] = truth[:, *box.slices(cells, 0)]
        covered[box.slices(cells, 0)] = True
    CopyPlan.for_ghosts(layout).run(field.data, field.data)
    wraps = np.array(grids.geometry.periodic + (True,) * (3 - grids.geometry.dims))[:, None, None, None]
    for number, (lo, hi) in enumerate(layout.grown_boxes):
        index = np.indices(hi - lo) + lo[:, None, None, None]
        image = index % period[:, None, None, None]
        known = (wraps | (index == image)).all(axis=0) & covered[*image]
        assert np.array_equal(field.view(number, ghosts=True), truth[:, *image] * known)


@given(seeds, st.integers(1, 200))
def test_batches_visit_cells_once_and_in_order(random, limit):
    grids = random_grids(random)
    table, length = regions.packed(grids.boxes)
    data = np.arange(float(length))[None]
    parts = [batch.gather(data)[0] for batch in batches(grids.geometry, table, limit)]
    assert np.array_equal(np.concatenate(parts), data[0])
    assert max(map(len, parts)) < 2 * limit


@given(st.lists(st.floats(-1e300, 1e300), max_size=50))
def test_sums_are_exact(values):
    sums = ExactSums(1)
    for part in np.array_split(np.array(values), 3):
        sums.add(0, part)
    assert sums.totals(Communicator()) == [math.fsum(values)]


def test_a_sum_with_a_nan_is_nan():
    sums = ExactSums(1)
    sums.add(0, np.array([1.0, np.nan]))
    assert math.isnan(sums.totals(Communicator())[0])


@given(seeds, st.integers(2, 9), st.sampled_from(["knapsack", "morton"]))
def test_no_rank_exceeds_its_share_by_more_than_a_box(random, ranks, strategy):
    boxes = random_grids(random).boxes
    costs = random.random(len(boxes)) + 0.01
    owners = distribute(boxes, ranks, strategy, costs)
    assert owners.max() < ranks
    assert np.bincount(owners, costs).max() <= costs.sum() / ranks + costs.max()


def test_boxes_follow_the_curve_unless_the_knapsack_balances_better():
    boxes = box.chop(box.from_corners(0, [64, 64, 64]), 8)[0]
    owners = distribute(boxes, 8)
    assert all((np.ptp(boxes[owners == rank].reshape(-1, 3), axis=0) == 32).all() for rank in range(8))
    assert distribute(boxes[:4], 2).tolist() == [0, 0, 1, 1]
    assert distribute(boxes[:4], 2, costs=np.array([3.0, 3, 1, 1])).tolist() == [0, 1, 0, 1]


@pytest.mark.parametrize("half_width", [16, 32, 48, 80])
def test_levels_about_one_place_are_cut_alike(half_width):
    boxes = box.chop(box.from_corners(200 - half_width, [200 + half_width] * 3), 16)[0]
    assert np.array_equal(distribute(boxes, 8), (boxes[:, box.LO] >= 200) @ [1, 2, 4])


@pytest.mark.parametrize("ranks", [2, 3, 7])
def test_one_box_is_cut_to_share(ranks):
    boxes = chop_for_ranks(box.from_corners(0, [128, 128, 128]), ranks, np.array([8, 8, 8]))
    loads = np.bincount(distribute(boxes, ranks), box.volumes(boxes))
    assert loads.sum() == 128**3 and loads.max() <= 1.15 * 128**3 / ranks


def test_ranks_share_cores_unless_told_otherwise(monkeypatch):
    node, socket = set(range(16)), set(range(8))
    monkeypatch.delenv("OMP_NUM_THREADS")
    assert thread_count(node, [node] * 4) == 4
    assert thread_count(socket, [socket, socket, node - socket, node - socket]) == 4
    assert thread_count({0}, [{0}] * 3) == 1
    monkeypatch.setenv("OMP_NUM_THREADS", "6")
    assert thread_count(node, [node] * 4) == 6


def test_boxes_far_apart_on_a_deep_level_are_found():
    geometry = Geometry((0.0,) * 3, (1.0,) * 3, (2**30,) * 3, (False,) * 3)
    boxes = box.from_corners([[0] * 3, [2**30 - 8] * 3], [[8] * 3, [2**30] * 3])
    assert Grids(geometry, boxes, np.zeros(2, np.int64)).overlaps(geometry.domain).grid.tolist() == [0, 1]
