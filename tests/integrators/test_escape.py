import numpy as np
import pytest
from PIL import Image

from gpu_ifs import GpuIfsWarning, escape
from gpu_ifs.integrators import escape as driver


def steps_at(point, backend, c=None):
    center = complex(point).real, complex(point).imag
    return escape(c, size=(1, 1), center=center, span=1, backend=backend).density[0, 0]


def test_points_in_and_out_of_the_mandelbrot_set(backend):
    assert [steps_at(c, backend) for c in (0, -1, 1j, -2, 0.25)] == [np.inf] * 5
    # |z| first passes 2 at steps 3, 2 and 30, and the smoothed count lies within one of that.
    assert [steps_at(c, backend) for c in (1, 1 + 1j, 0.26)] == pytest.approx(
        [2.5, 1.5, 29.5], abs=0.75
    )


def test_the_julia_sets_of_0_and_minus_2(backend):
    frame = {"size": (101, 75), "center": (0, 0), "span": 3.75, "backend": backend}
    z = (np.arange(101) - 50 - 1j * (np.arange(75)[:, None] - 37)) / 20
    steps, clear = escape(0, **frame).density, abs(abs(z) - 1) > 1e-4
    assert np.array_equal(np.isinf(steps)[clear], abs(z)[clear] < 1)
    assert steps[abs(z) > 1.01] == pytest.approx(-np.log2(np.log2(abs(z[abs(z) > 1.01]))), abs=1e-3)
    segment = (z.imag == 0) & (abs(z) < 2)
    assert np.array_equal(
        np.isinf(escape("-2,0", **frame).density)[abs(z) != 2], segment[abs(z) != 2]
    )


def test_back_ends_agree_on_a_turned_view_in_many_launches(backend, monkeypatch):
    view = {"size": (45, 31), "center": "-0.7,0.3", "zoom": 5, "rotate": 30, "iterations": 60}
    expected = escape(backend="numpy", **view)
    monkeypatch.setattr(driver, "_STEPS_PER_LAUNCH", 60 * 70)
    found = escape(backend=backend, **view)
    assert np.isclose(found.density, expected.density, atol=0.01).mean() > 0.995
    assert abs(found.pixels.astype(int) - expected.pixels).mean() < 0.1


def test_y_is_up_and_a_constant_past_2_is_no_escape():
    assert np.isinf(escape(size=(1, 3), center=(-0.12, 0), span=2.25, iterations=99).density).all()
    assert np.isinf(steps_at(3, "cpu", c=-6))  # A fixed point.
    upper = escape(1j, size=(1, 3), center=(-1, 0), span=3).density[:, 0]
    assert np.isinf(upper).tolist() == [True, False, False]  # -1 + i is periodic.


def test_colours_have_no_bands():
    row = escape(size=(2000, 1), center=(0.45, 0), span=0.3 / 2000 * 1.2, bits=16).pixels[0, :, :3]
    assert np.ptp(row) > 20_000
    assert abs(np.diff(row.astype(int), axis=0)).max() < 1000


def test_the_command_and_its_limit(cli):
    assert cli("escape", "julia", "--c", "-0.8,0.156", "--size", "64x36", "--transparent")[0] == 0
    assert np.ptp(np.asarray(Image.open("julia.png"))[..., 3]) > 200
    assert cli("escape", "mandelbrot", "--size", "300x300", "-o", "a.npy", "--span", 3)[0] == 0
    assert np.isinf(np.load("a.npy")).mean() * 9 == pytest.approx(1.5066, abs=0.02)  # Its area.
    assert "julia needs --c" in cli("escape", "julia")[2]
    with pytest.warns(GpuIfsWarning, match="past the precision of float32"):
        escape(size=(20, 20), center=(-0.75, 0.1), zoom=1e7)
