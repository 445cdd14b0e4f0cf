"""Writes each map at each size, one after another: texture-opencv.py INPUT OUTPUT SIDE..."""

import sys
from pathlib import Path

import cv2


def convert(source: Path, folder: Path, sides: list[int]) -> None:
    image = cv2.imread(str(source), cv2.IMREAD_UNCHANGED)
    for side in sides:
        sized = image if side == image.shape[0] else cv2.resize(image, (side, side), interpolation=cv2.INTER_LANCZOS4)
        assert cv2.imwrite(str(folder / f"{source.stem}_{side}.png"), sized, [cv2.IMWRITE_PNG_COMPRESSION, 6])


for file in sorted(Path(sys.argv[1]).glob("*.png")):
    convert(file, Path(sys.argv[2]), [int(side) for side in sys.argv[3:]])
