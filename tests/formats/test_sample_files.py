"""Files that people made with other programs, from the folder that GPU_IFS_SAMPLES names."""

import json
import os
from pathlib import Path

import numpy as np
import pytest

from gpu_ifs import InputError, render
from gpu_ifs.formats.sources import read_entries
from gpu_ifs.model.system import System3D

FOLDER = Path(os.environ["GPU_IFS_SAMPLES"]).resolve()
FILES = sorted(path for path in FOLDER.rglob("*") if path.suffix.lower() in (".ifs", ".csv"))
FLAME_FILES = sorted(FOLDER.rglob("*.flam[e3]"))
# Every entry is read. Rendering them all takes minutes, so by default every fifth one is.
STRIDE = int(os.environ.get("GPU_IFS_SAMPLE_STRIDE", "5"))


def walks_off(system):
    """Return whether a plain chaos game diverges, as a second opinion on a refusal."""
    rows, rng = (
        np.array([each.coefficients for each in system.maps], float),
        np.random.default_rng(0),
    )
    x = y = 1.0
    for a, b, c, d, e, f in rng.choice(
        rows, 5000, p=np.array(system.probabilities, float)
    ).tolist():
        x, y = a * x + b * y + e, c * x + d * y + f
    return not abs(x) + abs(y) < 1e30


@pytest.mark.filterwarnings("ignore:.*probabilit")
@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_entries_render_or_are_refused_for_a_true_cause(path):
    for number, entry in enumerate(read_entries(path)):
        try:
            scene = entry.build()
        except InputError:
            assert entry.is_remark
            continue
        if number % STRIDE and not isinstance(scene.system, System3D):
            continue
        try:
            picture = render(scene, size=(64, 48), spp=10)
        except InputError as error:
            assert "diverges" in str(error)
            assert walks_off(scene.system)
        else:
            assert picture.density.sum() > 0.9, entry.name
            assert np.count_nonzero(picture.density) > 20, entry.name


@pytest.mark.filterwarnings("ignore::gpu_ifs.GpuIfsWarning")
@pytest.mark.parametrize("path", FLAME_FILES, ids=lambda path: path.name)
def test_flames_are_listed_and_render_or_name_what_we_lack(path, cli):
    status, output, _ = cli("list", path, "--json")
    listed, text = json.loads(output), path.read_text(errors="replace")
    assert (status, len(listed)) == (0, text.count("<flame "))
    if "<xform" not in text:
        return
    for number, (told, entry) in enumerate(zip(listed, read_entries(path, True), strict=True)):
        assert "which gpu-ifs lacks" in told.get("error", "which gpu-ifs lacks")
        scene = entry.build()
        if number % STRIDE == 0 and "error" not in told:
            assert np.count_nonzero(render(scene, size=(64, 48), spp=10).density) > 20, entry.name
