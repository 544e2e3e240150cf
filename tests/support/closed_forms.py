"""Answers that owe nothing to the renderer, and the statistics that compare a picture with them."""

from fractions import Fraction

import numpy as np

from gpu_ifs import AffineMap, System

FERN = [
    [0, 0, 0, 0.16, 0, 0, 0.01],
    [0.85, 0.04, -0.04, 0.85, 0, 1.6, 0.85],
    [0.2, -0.26, 0.23, 0.22, 0, 1.6, 0.07],
    [-0.15, 0.28, 0.26, 0.24, 0, 0.44, 0.07],
]
WEIGHTS = (0.1, 0.56, 0.34)
_SHIFT_BITS = 11


def sierpinski(weights=WEIGHTS, corner=(0, 0), side=1, **colors):
    """The right-angled triangle in the square with this corner and side."""
    x, y, half = Fraction(corner[0], 2), Fraction(corner[1], 2), Fraction(side) / 2
    offsets = [(x, y), (x + half, y), (x, y + half)]
    return System([AffineMap(0.5, 0, 0, 0.5, *each) for each in offsets], weights, **colors)


def square_frame(pixels, corner=(0, 0), side=1):
    """Return options that frame the unit square, shifted a hair off the cells' edges.

    Much of the mass lies within rounding of an edge.
    """
    middle = Fraction(side) * (Fraction(1, 2) - Fraction(1, 2**_SHIFT_BITS * pixels))
    center = (corner[0] + middle, corner[1] + middle)
    return {"size": (pixels, pixels), "center": center, "span": side}


def sierpinski_density(levels, weights=WEIGHTS):
    """Return the density in `square_frame`, whose shift takes each cell's tips into the next."""
    i, j = np.meshgrid(np.arange(2**levels), np.arange(2**levels)[::-1])
    right, up = np.bitwise_count(i).astype(int), np.bitwise_count(j).astype(int)
    mass = weights[1] ** right * weights[2] ** up * weights[0] ** (levels - right - up)
    mass = np.where(i & j, 0, mass)
    right_tip, top_tip = (mass * weight**_SHIFT_BITS for weight in weights[1:])
    mass -= right_tip + top_tip
    mass[:, 1:] += right_tip[:, :-1]
    mass[:-1] += top_tip[1:]
    return mass


def grid_density(rows, cells):
    """Return the exact density on the unit square, for maps that take a cell into one cell."""
    x, y = np.meshgrid((np.arange(cells) + 0.5) / cells, (np.arange(cells) + 0.5) / cells)
    targets = [
        ((c * x + d * y + f) * cells).astype(int) * cells
        + ((a * x + b * y + e) * cells).astype(int)
        for a, b, c, d, e, f, _ in np.array(rows, float)
    ]
    chances = np.array(rows, float)[:, 6] / np.array(rows, float)[:, 6].sum()
    density = np.full(cells * cells, 1 / cells**2)
    for _ in range(60):
        moved = (np.bincount(each.ravel(), density, cells**2) for each in targets)
        density = sum(chance * mass for chance, mass in zip(chances, moved, strict=True))
    return density.reshape(cells, cells)[::-1]


def moments(rows):
    """The mean, and the matrix of second moments, from their linear equations."""
    rows = np.array(rows, float)
    linear, offset, p = rows[:, :4].reshape(-1, 2, 2), rows[:, 4:6], rows[:, 6] / rows[:, 6].sum()
    mean = np.linalg.solve(np.eye(2) - np.einsum("i,ijk->jk", p, linear), p @ offset)
    cross = np.einsum("i,ijk,k,il->jl", p, linear, mean, offset)
    known = cross + cross.T + np.einsum("i,ij,ik->jk", p, offset, offset)
    squares = sum(chance * np.kron(each, each) for chance, each in zip(p, linear, strict=True))
    return mean, np.linalg.solve(np.eye(4) - squares, known.ravel()).reshape(2, 2)


def assert_moments(picture, rows, center, span, memory):
    """Check a picture's moments. A walker's positions are alike for about `memory` steps."""
    height, width = picture.density.shape
    pixel = span / height
    x, y = np.meshgrid(np.arange(width) - (width - 1) / 2, (height - 1) / 2 - np.arange(height))
    points = np.stack([x, y]) * pixel + np.reshape(center, (2, 1, 1))
    mean = np.einsum("hw,ihw->i", picture.density, points)
    covariance = np.einsum("hw,ihw,jhw->ij", picture.density, points, points) - np.outer(mean, mean)

    true_mean, second = moments(rows)
    true_covariance = second - np.outer(true_mean, true_mean)
    spread = np.sqrt(np.diag(true_covariance))
    noise = 5 * np.sqrt(2 * memory / picture.samples)
    assert (abs(mean - true_mean) < noise * spread + pixel / 20).all()
    assert (
        abs(covariance - true_covariance) < 2 * noise * np.outer(spread, spread) + pixel**2
    ).all()


def assert_poisson(picture, expected):
    """Each pixel holds its expected share of the samples, within counting noise."""
    hits = picture.density * picture.plotted / picture.density.sum()
    wanted = expected * picture.plotted / expected.sum()
    # A point within float32's rounding of a grid line may cross it.
    assert hits[wanted == 0].sum() <= 1e-5 * picture.plotted
    missed = max(picture.samples - picture.plotted, 1)
    noise = 10 * np.sqrt(missed / picture.samples / picture.plotted)
    assert abs(picture.density.sum() / expected.sum() - 1) <= noise

    counted = wanted >= 20
    z = (hits[counted] - wanted[counted]) / np.sqrt(wanted[counted])
    assert len(z) >= 50
    # A walker lingers in a fixed point's pixel, which multiplies its variance by (1 + p) / (1 - p).
    lingering = (1 + max(WEIGHTS)) / (1 - max(WEIGHTS))
    assert abs(z).max() < 5 * np.sqrt(lingering), (
        f"a pixel is off by {abs(z).max():.1f} standard deviations"
    )
    assert np.mean(z**2) < 1 + 6 * np.sqrt(2 / len(z)), f"the variance is {np.mean(z**2):.3f}"
    faint = wanted[~counted].sum()
    assert abs(hits[~counted].sum() - faint) <= 10 * np.sqrt(faint) + 1e-5 * picture.plotted


def mismatch(picture, expected, block=8):
    """The difference of two pictures' blocks, as a share of how far one is from its background."""

    def blocks(pixels):
        rows, columns = (side // block for side in expected.shape[:2])
        cropped = pixels[: rows * block, : columns * block, :3]
        return cropped.reshape(rows, block, columns, block, 3).mean(axis=(1, 3))

    if picture.shape[:2] != expected.shape[:2]:
        return np.inf
    found, wanted = blocks(picture), blocks(expected)
    return abs(found - wanted).sum() / abs(wanted - wanted[0, 0]).sum()
