"""Reads .flame files, as flam3, Apophysis, Fractorium and JWildfire write them."""

from dataclasses import replace
from functools import partial
from itertools import pairwise
from pathlib import Path

from gpu_ifs.errors import InputError, check_count, located, quoted_list, warn
from gpu_ifs.formats.entry import MAX_ENTRIES, Entry, Match
from gpu_ifs.formats.flame.animation import read_keyframe
from gpu_ifs.formats.flame.attributes import warn_of_undrawn
from gpu_ifs.formats.flame.dialects import Dialect, dialect_of
from gpu_ifs.formats.flame.markup import Element, ElementReader, elements_named
from gpu_ifs.formats.flame.palettes import read_palette
from gpu_ifs.formats.flame.repairs import repaired
from gpu_ifs.formats.flame.systems import settled
from gpu_ifs.formats.flame.tones import balanced, read_tone
from gpu_ifs.formats.flame.variations import unsupported_variations
from gpu_ifs.formats.flame.view import magnification_of, read_antialias, read_symmetry, read_view
from gpu_ifs.formats.flame.xforms import count_maps, read_layer
from gpu_ifs.model.camera import MAX_SUPERSAMPLE, picture_size
from gpu_ifs.model.flame import Flame, Layer
from gpu_ifs.model.limits import MAX_FLAME_MAPS, check_map_count
from gpu_ifs.model.numbers import checked_float, checked_int, log2
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.tone import Palette

_DEFAULT_SIZE = (100, 100)


def match(text: str) -> Match:
    """Look for a flame's tags, inside which a line may be cut."""
    tags = _as_flames(text).replace("\n", "").lower() if "<" in text else ""
    if "<flame" not in tags:
        return Match.NO
    return Match.SURE if "<xform" in tags or "</flame>" in tags else Match.MAYBE


def _as_flames(text: str) -> str:
    """Return the text with the usual tag for each `<jwf-flame>`, which is a flame in layers."""
    return text.replace("<jwf-flame ", "<flame ").replace("</jwf-flame>", "</flame>")


def flames_in(text: str, path: str) -> list[tuple[str, Element]]:
    """Return each `<flame>` with its name. One with no name is named after the file."""
    with located(path):
        flames = elements_named(repaired(_as_flames(text)), "flame")
        check_count(len(flames), MAX_ENTRIES, "entries")
    if not flames:
        raise InputError(f"{path}: the file holds no <flame> element")
    stem = Path(path).stem
    unnamed = [f"{stem}-{at + 1}" for at in range(len(flames))] if flames[1:] else [stem]
    names = (each.attributes.get("name", "").strip() for each in flames)
    return [(name or other, each) for name, other, each in zip(names, unnamed, flames, strict=True)]


def read(
    text: str, path: str, ignore_unsupported: bool = False, dialect: str = "auto"
) -> list[Entry]:
    return [entry_of(*each, path, ignore_unsupported, dialect) for each in flames_in(text, path)]


def entry_of(
    name: str, element: Element, path: str, ignore_unsupported: bool = False, dialect: str = "auto"
) -> Entry:
    maps = count_maps(ElementReader(element, path).children())
    build = partial(_scene, name, element, path, ignore_unsupported, dialect)
    return Entry(name, maps, build, is_remark=not maps, is_template=element.is_closed)


def _scene(name: str, element: Element, path: str, ignore_unsupported: bool, wanted: str) -> Scene:
    flame = ElementReader(element, path)
    children, dialect = flame.children(), dialect_of(flame, wanted)
    if not element.is_closed:
        raise InputError(f"{flame.where}: the flame has no </flame>, so it may be cut short")
    with located(flame.where):
        check_map_count(count_maps(children), MAX_FLAME_MAPS)
    for each in (flame, *children):
        each.warn_of_damage()
    layers = _layers(flame, children, dialect)
    _check_support(flame, children, dialect, ignore_unsupported)
    warn_of_undrawn(flame, children, dialect.name)
    systems, palettes, weights = zip(*layers, strict=True)
    with located(flame.where):
        size = picture_size(flame.numbers("size", 2)) if flame.has("size") else _DEFAULT_SIZE
        frame, camera = read_view(flame, size, dialect)
        supersample, symmetry = _supersample(flame), read_symmetry(flame)
        tone = read_tone(flame, dialect, supersample, symmetry)
        if dialect.name == "jwildfire" and tone.flam3:
            listed, gain = balanced(palettes, weights, flame)
            palettes, tone = (
                tuple(listed),
                replace(tone, flam3=replace(tone.flam3, color_gain=gain)),
            )
        system = replace(
            systems[0],
            layers=tuple(map(Layer, systems[1:], palettes[1:])),
            camera=camera,
            symmetry=symmetry,
            dialect=dialect.name,
            antialias=read_antialias(flame, dialect),
        )
        # flam3 takes more samples as it zooms in, so that as many land in the frame.
        magnification = magnification_of(flame, dialect)
        quality = flame.number("quality") * magnification**2
        return Scene(
            settled(system, flame, dialect),
            name,
            camera=frame,
            tone=replace(tone, palette=palettes[0]),
            size=size,
            spp=quality if quality > 0 else None,
            supersample=supersample,
            origin=flame.where,
            keyframe=read_keyframe(flame, children, dialect, log2(magnification)),
        )


def _layers(
    flame: ElementReader, children: list[ElementReader], dialect: Dialect
) -> list[tuple[Flame, Palette, float]]:
    """Return each layer that shows, with its palette and the weight of its colours."""
    starts = [place for place, child in enumerate(children) if child.element.tag == "layer"]
    found = []
    for start, end in pairwise([*starts, len(children)]):
        layer, own = children[start], children[0 if start == starts[0] else start : end]
        with located(layer.where):
            is_visible = layer.number("visible", 1) == 1
            weight = checked_float(layer.number("weight", 1), "a layer's weight", 0, 10**3)
            density = min(
                checked_float(layer.number("density", 1), "a layer's density", 0, 10**3), 1
            )
        if is_visible and count_maps(own):
            found.append(
                (read_layer(layer, own, dialect, density**2), read_palette(layer, own), weight)
            )
    if starts and not found and count_maps(children):
        raise InputError(f"{flame.where}: every layer of the flame is hidden")
    return found or [(read_layer(flame, children, dialect), read_palette(flame, children), 1.0)]


def _check_support(
    flame: ElementReader, children: list[ElementReader], dialect: Dialect, ignore_unsupported: bool
) -> None:
    """Refuse a flame that uses variations which gpu-ifs lacks, or warn if told to ignore them."""
    found = (name for child in children for name in unsupported_variations(child, dialect))
    if not (names := list(dict.fromkeys(found))):
        return
    unsupported = f"the variation{'s' * (len(names) > 1)} {quoted_list(names)}"
    if not ignore_unsupported:
        raise InputError(
            f"{flame.where}: the flame uses {unsupported}, which gpu-ifs lacks; "
            "pass --ignore-unsupported to draw the rest of the flame"
        )
    warn(f"{flame.where}: drawing the flame without {unsupported}")


def _supersample(flame: ElementReader) -> int:
    """Return the supersampling. If both of its spellings are given, the later one counts."""
    names = [name for name in flame.attributes if name in ("supersample", "oversample")]
    wanted = checked_int(flame.number(names[-1], 1), names[-1], 0, 10**6) if names else 1
    if wanted > MAX_SUPERSAMPLE:
        flame.warn(f"supersample {wanted} is past the limit; using {MAX_SUPERSAMPLE}")
    return min(max(wanted, 1), MAX_SUPERSAMPLE)
