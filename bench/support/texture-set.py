"""Writes a five-map set with a 16-bit normal: texture-set.py FOLDER SIDE"""

import sys

import cv2
import numpy as np


def surface(side: int, channels: int, bits: int, seed: int) -> np.ndarray:
    """Broad shapes, finer texture and grain, so that it compresses about as badly as a scan."""
    random = np.random.default_rng(seed)

    def layer(cells: int, weight: float) -> np.ndarray:
        noise = random.random((cells, cells), np.float32) * (weight * (2**bits - 1))
        return cv2.resize(noise, (side, side))

    def plane() -> np.ndarray:
        return (layer(16, 0.8) + layer(side // 10, 0.16) + layer(side, 0.04)).astype(f"uint{bits}")

    return cv2.merge([plane() for _ in range(channels)])


MAPS = [("Color", 3, 8), ("NormalGL", 3, 16), ("Roughness", 1, 8), ("AmbientOcclusion", 1, 8), ("Displacement", 1, 8)]

for index, (name, count, depth) in enumerate(MAPS):
    assert cv2.imwrite(f"{sys.argv[1]}/Rock_{name}.png", surface(int(sys.argv[2]), count, depth, index))
