"""Print output, read back by other libraries than those that wrote it where there are any."""

import io
from pathlib import Path

import numpy as np
import OpenEXR
import png
import pytest
import tifffile
from PIL import Image, ImageCms

from gpu_ifs import GpuIfsWarning, InputError, Scene, System, load, render
from gpu_ifs.formats.settings import size_and_dpi
from gpu_ifs.imaging import image, writers
from gpu_ifs.model.tone import PALETTES
from support import DATA

SMALL = {"size": (90, 70), "spp": 30}
SQUARE = System.from_table([[0.5, 0, 0, 0.5, x, y] for x in (0, 0.5) for y in (0, 0.5)])


@pytest.fixture(autouse=True)
def short_strips(monkeypatch, tmp_path):
    monkeypatch.setattr(image, "_STRIP_PIXELS", 1000)
    monkeypatch.chdir(tmp_path)


def to_linear(levels):
    return np.where(levels < 0.04045, levels / 12.92, ((levels + 0.055) / 1.055) ** 2.4)


@pytest.mark.parametrize(
    ("given", "pixels", "dpi"),
    [
        ((None, "24x36in", None), (7200, 10800), 300),
        ((None, "60 x 90 in", 300), (18000, 27000), 300),
        ((None, "50,8x25.4cm", "100"), (2000, 1000), 100),
        ((None, "127mm x 2in", 10), (50, 20), 10),
        ((None, "A2", None), (4961, 7016), 300),
        ((None, "a4-landscape", 150), (1754, 1240), 150),
        (("1000x500", "10x5in", None), (1000, 500), 100),
        (("1000x500", None, 72), (1000, 500), 72),
    ],
)
def test_print_sizes(given, pixels, dpi):
    assert size_and_dpi(*given) == (pixels, dpi)


@pytest.mark.parametrize("suffix", [".png", ".tif"])
@pytest.mark.parametrize("bits", [8, 16])
@pytest.mark.parametrize("transparent", [False, True])
def test_png_and_tiff_hold_the_pixels_resolution_and_profile(suffix, bits, transparent):
    picture = render(load("fern"), bits=bits, transparent=transparent, dpi=240, **SMALL)
    picture.save("a" + suffix)
    expected = picture.pixels[..., : 3 + transparent]
    assert expected.dtype == f"uint{bits}"
    with Image.open("a" + suffix) as opened:  # Pillow keeps the top 8 bits.
        assert np.array_equal(opened, expected >> (bits - 8))
        assert opened.info["dpi"] == pytest.approx((240, 240), abs=0.02)
        profile = ImageCms.ImageCmsProfile(io.BytesIO(opened.info["icc_profile"]))
        assert "sRGB" in ImageCms.getProfileDescription(profile)
    if suffix == ".png":
        full = np.array(list(png.Reader(bytes=Path("a.png").read_bytes()).read()[2]))
    else:
        full = tifffile.imread("a.tif")
    assert np.array_equal(full.reshape(expected.shape), expected)


def test_sixteen_bits_are_finer_and_round_to_the_eight():
    fine, coarse = (render(load("fern"), bits=bits, **SMALL).pixels for bits in (16, 8))
    assert len(np.unique(fine)) > 1000
    assert np.array_equal(np.rint(fine / 257), coarse)


def test_bigtiff_only_when_needed(monkeypatch):
    picture = render(load("fern"), **SMALL)
    picture.save("small.tif")
    monkeypatch.setattr(writers, "_MAX_CLASSIC_TIFF_BYTES", 90 * 70 * 3 - 1)
    picture.save("big.tif")
    assert [Path(name).read_bytes()[:3] for name in ("small.tif", "big.tif")] == [b"II*", b"II+"]
    assert np.array_equal(tifffile.imread("big.tif"), picture.pixels[..., :3])
    assert load("big.tif") == load("small.tif")


def test_jpeg():
    picture = render(load("dragon"), dpi=200, background="white", **SMALL)
    picture.save("a.jpg")
    with Image.open("a.jpg") as opened:
        assert (opened.format, opened.mode, opened.info["dpi"]) == ("JPEG", "RGB", (200, 200))
        assert opened.info["icc_profile"]
        assert abs(np.asarray(opened, int) - picture.pixels[..., :3]).mean() < 2


@pytest.mark.parametrize("transparent", [False, True])
def test_exr_is_linear_and_premultiplied(transparent):
    picture = render(load("fern"), bits=16, transparent=transparent, **SMALL)
    picture.save("a.exr")
    levels = picture.pixels / 65535
    expected = np.dstack([to_linear(levels[..., :3]) * levels[..., 3:], levels[..., 3]])
    (channels,) = OpenEXR.File("a.exr").channels().values()
    assert channels.pixels == pytest.approx(expected[..., : 3 + transparent], rel=1e-3, abs=1e-6)


@pytest.mark.parametrize("suffix", [".png", ".tif", ".jpg", ".exr", ".npy"])
@pytest.mark.parametrize("preset", ["koch", "carpet"])
def test_streaming_in_little_memory_gives_the_same_file(suffix, preset, finished_regions):
    options = {"size": (900, 700), "spp": 2, "background": "#102030"}
    render(load(preset), **options).save("whole" + suffix)
    finished_regions.clear()
    with pytest.warns(GpuIfsWarning, match="using as little as it can"):
        streamed = render(load(preset), output="tiled" + suffix, memory="1M", **options)
    assert len(finished_regions) > 3
    assert Path("tiled" + suffix).read_bytes() == Path("whole" + suffix).read_bytes()
    with pytest.raises(InputError, match="went straight to a file"):
        _ = streamed.density


@pytest.mark.parametrize("suffix", [".png", ".tif"])
def test_a_picture_carries_its_scene(suffix, cli):
    scene = Scene(load("carpet").system, 'Tapis "\u00e9" \u7d68\x1b')
    frame = {"center": ("1/3", "2/9"), "zoom": "1e40", "rotate": 20, "palette": "ember", "gamma": 3}
    render(scene, output="a" + suffix, **frame, **SMALL)
    assert load("a" + suffix).name == scene.name

    assert cli("render", "a" + suffix, "--spp", 30, "-o", "again" + suffix)[0] == 0
    assert Path("again" + suffix).read_bytes() == Path("a" + suffix).read_bytes()
    larger = {"size": (180, 140), "spp": 5}
    assert np.array_equal(
        render(load("a" + suffix), **larger).pixels, render(scene, **frame, **larger).pixels
    )


def test_a_png_is_not_replaced_by_its_own_render(cli):
    render(load("fern"), output="a.png", **SMALL)
    before = Path("a.png").read_bytes()
    assert cli("render", "a.png", "--size", "20x20")[0] == 0
    assert Path("a.png").read_bytes() == before
    assert Path("a-render.png").exists()


@pytest.mark.parametrize("suffix", [".png", ".tif"])
def test_an_image_without_a_scene_is_refused(suffix):
    Image.new("RGB", (4, 4)).save("other" + suffix)
    with pytest.raises(InputError, match=f"other{suffix}: the image holds no scene"):
        load("other" + suffix)
    Path("junk" + suffix).write_bytes(b"junk")
    with pytest.raises(InputError, match="cannot read the image"):
        load("junk" + suffix)


@pytest.mark.parametrize("name", ["scene_version_1.png", "scene_version_1.tif"])
def test_version_1_images_open_whole(name):
    """These files stand for what users have stored, so they are never made again."""
    stored, source = load(DATA / name), load(DATA / "scene_version_1.toml")
    assert (stored.name, stored.system, stored.tone) == (source.name, source.system, source.tone)
    assert (stored.size, stored.camera.center, stored.camera.span) == (
        (8, 6),
        source.camera.center,
        2,
    )


@pytest.mark.parametrize("supersample", [2, 4, 8])
def test_the_filter_works_in_linear_light(supersample):
    """A pixel that an edge cuts in half has half the light, not half the level."""
    frame = {"size": (9, 9), "center": (1, 0.5), "span": 0.2, "palette": "mono", "bits": 16}
    row = render(SQUARE, spp=50_000, supersample=supersample, **frame).pixels[4, :, 0] / 65535
    assert (row[4] / row[1]) ** 2.2 == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize("palette", PALETTES)
def test_ink_on_white_has_the_contrast_of_light_on_black(palette):
    def contrast(background, level):
        picture = render(load("twindragon"), palette=palette, background=background, **SMALL)
        grey = np.asarray(Image.fromarray(picture.pixels).convert("L"), float)
        assert grey[0, 0] == level
        return abs(grey - level)[picture.density > picture.density.max() / 2]

    has_light_background, on_black = contrast("white", 255), contrast("black", 0)
    assert has_light_background.mean() > 0.7 * on_black.mean()
    assert has_light_background.min() > 60
