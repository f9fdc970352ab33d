"""Makes every picture and mesh in this folder, from formulas and seeded noise. `./run docs` runs it."""

from pathlib import Path

import numpy as np
from PIL import Image, ImageColor

HERE = Path(__file__).parent


def grid(width, height):
    """u and v at the centres of the pixels, with the top row first."""
    return np.meshgrid((np.arange(width) + 0.5) / width, 1 - (np.arange(height) + 0.5) / height)


def smoothstep(low, high, x):
    t = np.clip((x - low) / (high - low), 0, 1)
    return t * t * (3 - 2 * t)


def mix(first, second, share):
    first, second = (np.array(ImageColor.getrgb(c)) / 255 if isinstance(c, str) else c for c in (first, second))
    return first + (second - first) * np.asarray(share)[..., None]


def noise(shape, grain, seed):
    """Noise that tiles, with features about `grain` pixels wide and a deviation of 1."""
    rows, columns = np.meshgrid(*map(np.fft.fftfreq, shape), indexing="ij")
    spectrum = np.fft.fft2(np.random.default_rng(seed).normal(size=shape))
    values = np.fft.ifft2(spectrum * np.exp(-(rows**2 + columns**2) * grain**2)).real
    return values / values.std()


def save(name, values):
    image = Image.fromarray(np.round(np.clip(values, 0, 1) * 255).astype(np.uint8))
    image.save(HERE / name, optimize=True, quality=92, subsampling=0)


def normals_of(heights, depth):
    """A tangent-space normal map of a tiling height field that is `depth` pixels deep."""
    along_u, down = ((np.roll(heights, -1, axis) - np.roll(heights, 1, axis)) * depth / 2 for axis in (1, 0))
    normals = np.stack([-along_u, down, np.ones_like(heights)], axis=-1)
    return normals / np.linalg.norm(normals, axis=-1, keepdims=True) / 2 + 0.5


def bricks(size=512, rows=8, columns=3):
    u, v = grid(size, size)
    row = np.floor(v * rows).astype(int)
    along = u * columns + row % 2 / 2
    to_joint = np.minimum((0.5 - abs(along % 1 - 0.5)) / columns, (0.5 - abs(v * rows % 1 - 0.5)) / rows)
    to_joint += 0.0012 * noise(u.shape, 18, 1)
    brick = smoothstep(0.004, 0.009, to_joint)
    tone = np.random.default_rng(2).random((rows, columns))[row, along.astype(int) % columns]
    heights = smoothstep(0.002, 0.018, to_joint) * (0.75 + 0.12 * tone + 0.03 * noise(u.shape, 40, 3))
    heights += 0.06 + 0.012 * noise(u.shape, 7, 4)
    clay = mix("#8f4a38", "#bd7b5c", tone * 0.8 + 0.1 + 0.12 * noise(u.shape, 50, 5))
    save("bricks.jpg", mix("#9a9086", clay, brick) * (1 + 0.03 * noise(u.shape, 4, 6))[..., None])
    save("bricks-normal.jpg", normals_of(heights, 7))
    save("bricks-height.png", heights)


def lantern():
    """Paper lit from within, for a sphere: ribs, and a band of rings."""
    u, v = grid(512, 256)
    glow = mix("#e8641c", "#fff0b8", np.sin(np.pi * v) ** 2.2 + 0.02 * noise(u.shape, 12, 7))
    ribs = smoothstep(0.36, 0.5, abs(v * 22 % 1 - 0.5))
    rings = np.minimum(*(abs(np.hypot(((u * 9 + shift) % 1 - 0.5) / 4.5, v - 0.5) - 0.105) for shift in (0, 0.5)))
    paper = mix(mix(glow, "#c8501a", 0.35 * ribs), "#c22f18", 0.85 * smoothstep(0.009, 0.004, rings))
    save("lantern.jpg", mix(paper, "#24130c", smoothstep(0.385, 0.392, abs(v - 0.5))))


def tiles():
    """Four colours with an arrow, so that every turn and flip shows."""
    u, v = grid(256, 256)
    colors = mix(mix("#2f6fb5", "#e9b43a", u > 0.5), mix("#d2493a", "#3f9d62", u > 0.5), v > 0.5)
    head, shaft = (
        np.minimum(0.86 - v - abs(u - 0.5) * 1.2, v - 0.56),
        np.minimum(0.07 - abs(u - 0.5), 0.25 - abs(v - 0.4)),
    )
    save("arrow.png", mix(colors, "#ffffff", smoothstep(-0.004, 0.004, np.maximum(head, shaft))))


def lattice():
    u, v = grid(256, 256)
    bars = np.minimum(*(abs(np.hypot((u + shift) % 1 - 0.5, (v + shift) % 1 - 0.5) - 0.42) for shift in (0, 0.5)))
    save("lattice.png", np.stack([np.ones_like(u), smoothstep(0.06, 0.04, bars)], axis=-1))


def circles():
    """A direction map for metal that was brushed in circles, and so is rough across them."""
    u, v = grid(256, 256)
    angle = np.arctan2(v - 0.5, u - 0.5)
    save("circles.png", np.stack([np.cos(angle) / 2 + 0.5, np.sin(angle) / 2 + 0.5, np.ones_like(u)], axis=-1))


def courtyard(width=1024):
    """An equirectangular sky with clouds, a low sun and hills, over a tiled floor."""
    u, v = grid(width, width // 2)
    around, above = (u - 0.5) * 2 * np.pi, (v - 0.5) * np.pi
    x, y, z = np.sin(around) * np.cos(above), np.sin(above), -np.cos(around) * np.cos(above)
    sky = mix("#f7dcb8", "#3f74c4", smoothstep(0, 1, np.abs(y) ** 0.55 * 1.15))
    clouds = sum(noise(u.shape, grain, grain) * grain / 120 for grain in (120, 50, 20, 9))
    sky = mix(sky, "#fff6ec", 0.8 * smoothstep(0.3, 2.2, clouds) * smoothstep(0.08, 0.3, y) * smoothstep(0.95, 0.6, y))
    to_sun = np.arccos(np.clip(-0.55 * x + 0.6 * y + 0.581 * z, -1, 1))
    sky = mix(sky, "#fffbe8", np.clip(np.exp(-to_sun * 5) + smoothstep(0.1, 0.06, to_sun), 0, 1))
    for height, color, phase in [(0.1, "#9aa3b5", 1), (0.05, "#65748a", 4)]:
        ridge = height * (
            1 + 0.4 * np.sin(3 * around + phase) + 0.25 * np.sin(7 * around + 2 * phase) + 0.08 * np.sin(19 * around)
        )
        sky = mix(sky, color, smoothstep(0.004, -0.004, y - ridge))
    down = np.maximum(-y, 1e-3)
    checks = np.clip(np.sin(2.5 * x / down) * np.sin(2.5 * z / down) * 40 * down**2, -1, 1) * smoothstep(
        0.05, 0.25, down
    )
    floor = mix("#a3978b", mix("#6b5a4c", "#c4b29a", checks / 2 + 0.5), smoothstep(0, 0.25, down))
    save("courtyard.jpg", mix(sky, floor, smoothstep(0.003, -0.003, y)))


def lathe(name, outline, segments=48, rows=44, flutes=0):
    """An OBJ of a smooth outline (radius, y) turned about the Y axis. The renderer computes its normals."""
    points = np.array(outline, float)
    for _ in range(4):  # Chaikin's corner cutting
        cuts = np.stack([0.75 * points[:-1] + 0.25 * points[1:], 0.25 * points[:-1] + 0.75 * points[1:]], axis=1)
        points = np.concatenate([points[:1], cuts.reshape(-1, 2), points[-1:]])
    radius, y = points[np.linspace(0, len(points) - 1, rows).round().astype(int)].T[..., None]
    angle = np.arange(segments) * 2 * np.pi / segments
    radius = radius * (1 + 0.022 * bool(flutes) * np.cos(flutes * angle + 3 * y) * smoothstep(0.3, 0.55, radius))
    positions = np.stack(np.broadcast_arrays(radius * np.sin(angle), y, radius * np.cos(angle)), axis=-1).reshape(-1, 3)
    here = np.arange(1, rows * segments + 1).reshape(rows, segments)
    beside = np.roll(here, -1, axis=1)
    quads = np.stack([here[:-1], beside[:-1], beside[1:], here[1:]], axis=-1).reshape(-1, 4)
    lines = ["v {:g} {:g} {:g}".format(*position) for position in positions.round(4) + 0.0]
    (HERE / name).write_text("\n".join(lines + ["f {} {} {} {}".format(*quad) for quad in quads]) + "\n")


if __name__ == "__main__":
    for make in (bricks, lantern, tiles, lattice, circles, courtyard):
        make()
    foot, belly = [(0, 0), (0.36, 0), (0.38, 0.05), (0.3, 0.12)], [(0.6, 0.5), (0.72, 1.05), (0.48, 1.42), (0.17, 1.58)]
    lip = [(0.17, 1.9), (0.34, 2.06), (0.3, 2.1), (0.13, 1.92), (0.1, 1.5)]
    lathe("vase.obj", foot + belly + lip, segments=96, rows=48, flutes=12)
    lathe(
        "bowl.obj",
        [(0, 0), (0.4, 0), (0.38, 0.08), (0.85, 0.2), (1.03, 0.56), (0.96, 0.57), (0.8, 0.27), (0.35, 0.15), (0, 0.15)],
        rows=28,
    )
