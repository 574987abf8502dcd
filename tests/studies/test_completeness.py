"""A list is called complete only if it is: short surface waves, seams, bands, ghosts, and the evidence."""

import numpy as np
import pytest
from agreement import assert_right, assert_same
from stacks import Stack, random_stack

import scatres
from scatres import AccuracyWarning, Disk, InputError, Obstacle, Polygon, Polyline, Problem, Sphere, Square
from scatres.meshing import domain
from scatres.solvers.reduced import refine
from scatres.studies.shared import orders

REACTIVE = Stack([1.0], [{"admittance": 0.02 - 40j}]), (3.01, 3.11, -0.05, 0)
SHORT = {
    "a reactive wall": (*REACTIVE, 8),
    "a metal near ε = -1": (Stack([1.0], [{"permittivity": -1.03 + 0.001j}], "TE"), (8, 8.5, -0.2, 0), 6),
    "a gap over a metal": (
        Stack([0.9, 0.92, 1.0], [{"permittivity": e} for e in (-9 + 0.01j, 4, -9 + 0.01j)], "TE"),
        (3.7, 4, -0.1, 0),
        2,
    ),
    "an absorbing wall, beside the imaginary axis": (
        Stack([1.0], [{"admittance": 30 - 1j}]),
        (0.02, 0.05, -1.08, -1.01),
        4,
    ),
}
SILVER = {"infinity": 5.0, "drude": [{"plasma": 2.0, "damping": 0.016}]}


def incomplete(cause, *given, **settings):
    with pytest.warns(AccuracyWarning):
        spectrum = scatres.solve(*given, **settings)
    assert not spectrum.as_dict()["complete"]
    assert any(cause in shortfall for shortfall in spectrum.shortfalls), spectrum.shortfalls
    return spectrum


@pytest.mark.parametrize("name", SHORT)
def test_short_surface_waves_are_found(name):
    stack, region, least = SHORT[name]
    spectrum, exact = scatres.solve(stack.problem(), region, 1e-3), stack.roots(region)
    assert len(exact) >= least
    assert_right(spectrum, exact, 1e-3)
    assert spectrum.evidence.resolved


def test_a_metal_that_is_a_function_has_its_plasmons():
    stack, region, _ = SHORT["a metal near ε = -1"]
    graded = Problem([Obstacle(Disk(), permittivity=lambda x: -1.03 + 0.001j + 0 * x[0])], "TE")
    assert_right(scatres.solve(graded, region, 1e-3), stack.roots(region), 1e-3)


def test_a_mesh_that_the_user_sizes_too_coarsely_is_not_complete():
    spectrum = incomplete(
        "nodes to the shortest", REACTIVE[0].problem(), REACTIVE[1], degree=4, mesh_size=0.3
    )
    assert spectrum.evidence.resolved is False
    assert spectrum.evidence.nodes_per_wavelength < 1


def test_refinement_goes_on_until_the_shortest_wave_is_resolved():
    stack, region = Stack([1.0], [{"admittance": 0.02 - 12j}]), (3, 3.2, -0.05, 0)
    spectrum = scatres.solve(stack.problem(), region, 1e-2, mesh_size=0.5)
    assert len(spectrum)
    assert_right(spectrum, stack.roots(region), 1e-2)


def test_a_medium_whose_sign_changes_is_never_complete():
    graded = Problem([Obstacle(Disk(), permittivity=lambda x: 3 * x[0] + 0.5j)], "TE")
    spectrum = incomplete("changes its sign", graded, (0.5, 1, -0.2, 0), degree=3)
    assert spectrum.evidence.resolved is None


@pytest.mark.slow
def test_a_solid_has_its_surface_waves():
    admittance, region = 0.01 - 12j, (0.95, 1.03, -0.02, 0)
    exact = Stack([1.0], [{"admittance": admittance}], sphere=True).roots(region)
    spectrum = scatres.solve(Problem([Obstacle(Sphere(), admittance=admittance)], space="3d"), region, 1e-2)
    assert len(exact) == 23
    assert_right(spectrum, exact, 1e-2)


@pytest.mark.slow
def test_a_coat_that_is_a_function_keeps_the_orders_of_the_plasmons():
    stack = Stack([0.7, 1.0], [{"permittivity": SILVER}, {"permittivity": 2.25}], "vector", True)
    coat, region = Obstacle(Disk(), permittivity=lambda x: 2.25 + 0 * x[0]), (0.6, 0.78, -0.05, 0)
    problem = Problem([coat, Obstacle(Disk(0.7), permittivity=SILVER)], "vector", space="axisymmetric")
    spectrum = scatres.solve(problem, region, 1e-3)
    assert spectrum.left_out
    assert max(spectrum.settings["orders"]) > max(r.order for r in spectrum) >= 5
    assert_right(spectrum, stack.roots(region, spectrum.left_out), 1e-3)


def capsule(*permittivities):
    shapes = (
        Polygon([(0, -0.7), (0.3, -0.7), (0.3, 0.7), (0, 0.7)]),
        *(Disk(0.3, center=(0, z)) for z in (-0.7, 0.7)),
    )
    parts = [Obstacle(shape, permittivity=e) for shape, e in zip(shapes, permittivities, strict=True)]
    return Problem(parts, "vector", space="axisymmetric")


def test_equal_metals_that_touch_are_one_body():
    """The value is from independent hp finite elements with a spherical DtN map, to 5e-10."""
    spectrum = scatres.solve(capsule(*[SILVER] * 3), (0.3, 0.6, -0.05, 0), 1e-4, orders=[0])
    assert not spectrum.left_out
    assert_right(spectrum, [0.4780792105278 - 0.01274130568861j], 1e-4, 5e-10)
    with pytest.raises(InputError, match="one body"):
        scatres.sensitivity(spectrum, "obstacle.2.permittivity.infinity")


def test_a_seam_of_the_glass_on_a_metal_is_no_corner():
    def rod(*coats):
        parts = [
            *(Obstacle(shape, permittivity=2) for shape in coats),
            Obstacle(Disk(0.5), permittivity=SILVER),
        ]
        return scatres.solve(Problem(parts, "TE"), (0.55, 0.72, -0.2, 0), 1e-3)

    halves = (Polygon([(0, -1), (x, -1), (x, 1), (0, 1)]) for x in (-1, 1))
    whole, seamed = rod(Polygon([(-1, -1), (1, -1), (1, 1), (-1, 1)])), rod(*halves)
    assert seamed.left_out == whole.left_out == ()
    assert_same(seamed, whole)


def test_a_wider_band_never_lists_less():
    pipe = Problem([Obstacle(Polyline([(0, 0), (30, 0), (60, 300)]))], space="axisymmetric", unit="mm")
    narrow, wide = (
        scatres.solve(pipe, band=("100 Hz", top), orders=[0], tol=1e-2) for top in ("1 kHz", "5 kHz")
    )
    assert min(narrow.q) < 20
    assert wide.k[: len(narrow)] == pytest.approx(narrow.k, rel=1e-2)
    assert "Q >= 1, and a linewidth of at most" in repr(wide)


def test_a_band_that_is_mostly_left_out_is_not_complete():
    bar = Problem([Obstacle(Square(), permittivity=SILVER)], "TE")
    spectrum = incomplete("of the region was searched", bar, (0.62, 0.84, -0.1, 0), 1e-2)
    assert 0 < spectrum.evidence.searched < 0.5
    assert f"in the {int(100 * spectrum.evidence.searched)} % of the region that was searched" in repr(
        spectrum
    )


def spoil(monkeypatch, error):
    """Make the solver's refinement leave its first value with this error."""
    measured = refine._measured

    def spoilt(*given):
        pairs, corrections = measured(*given)
        pairs.errors[:1] = error
        return pairs, corrections

    monkeypatch.setattr(refine, "_measured", spoilt)


def test_a_mode_that_is_taken_for_a_ghost_stays_in_the_count(monkeypatch):
    spoil(monkeypatch, 1.0)
    spectrum = incomplete("counts 2 values", Problem([Obstacle(Disk())]), (0.3, 1, -1, -0.4), degree=4)
    assert (len(spectrum), spectrum.expected) == (1, 2)
    assert (spectrum.evidence.found, spectrum.evidence.counted) == (1, 2)


def test_a_refinement_that_stalls_on_a_fixed_discretisation_is_a_shortfall(monkeypatch):
    spoil(monkeypatch, 1e-6)
    incomplete("stalled", Problem([Obstacle(Disk())]), (0.3, 1, -1, -0.4), degree=4)


BALL = Stack([1.0], [{"admittance": 0.01 - 5j}], sphere=True), (1.0, 1.3, -0.1, 0)


def test_the_evidence_tells_how_the_orders_were_bounded(tmp_path):
    hard = Problem([Obstacle(Disk())], space="axisymmetric")
    proved, chosen = (scatres.solve(hard, (0.5, 1.5, -1.2, 0), 1e-3, orders=m) for m in (None, [1]))
    lined = scatres.solve(BALL[0].problem(), BALL[1], 1e-3)
    assert [each.evidence.orders for each in (proved, chosen, lined)] == ["proved", "chosen", "asymptotic"]
    assert_right(lined, BALL[0].roots(BALL[1]), 1e-3)
    assert proved.as_dict()["evidence"]["counted"] == proved.evidence.found == 3
    proved.save(tmp_path)
    assert scatres.load(tmp_path).evidence == proved.evidence


def test_a_bound_on_the_orders_that_the_results_contradict_is_unknown(monkeypatch):
    monkeypatch.setattr(orders, "SURFACE_SAFETY", 0.4)
    assert (
        incomplete("highest azimuthal order", BALL[0].problem(), BALL[1], 1e-3).evidence.orders == "unknown"
    )


def checks_of(stack, region):
    with pytest.warns(AccuracyWarning):
        result = scatres.verify(stack.problem(), region, tol=1e-2, solvers=["reduced", "nleigs"])
    assert not result.agree
    return {check["name"]: check["passed"] for check in result.as_dict()["checks"]}


def test_verify_finds_what_the_mesh_hides(monkeypatch):
    monkeypatch.setattr(domain.Domain, "surface_wavenumbers", lambda *_: np.zeros(0))
    assert checks_of(Stack([1.0], [{"admittance": 0.01 - 20j}]), (2, 2.06, -0.05, 0)) == {"finer mesh": False}


@pytest.mark.slow
def test_verify_finds_what_the_bound_on_the_orders_hides(monkeypatch):
    monkeypatch.setattr(orders, "SURFACE_SAFETY", 0.4)
    assert checks_of(*BALL) == {"finer mesh": True, "next orders": False}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(36))
def test_random_stacks_have_their_exact_roots(seed):
    stack, region = random_stack(seed)
    spectrum = scatres.solve(stack.problem(), region, 1e-4)
    assert_right(spectrum, stack.roots(region, spectrum.left_out), 1e-4, 1e-11)
