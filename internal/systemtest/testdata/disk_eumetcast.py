"""Rewrites the benchmarks' full-disk day as EUMETCast sends it: on the satellite's own grid, as
uncompressed HDF5 inside bzip2, like the two real files among the samples.

Arguments: the folder of lsasaf.py, the NetCDF drop, and the folder to write.
"""
import bz2
import io
import sys
from multiprocessing import Pool
from pathlib import Path

import h5py
import numpy as np

sys.path.insert(0, sys.argv[1])
import lsasaf  # noqa: E402

SIDE, NADIR, CELLS = 3712, 1857, 3201


def cells_under_pixels():
    """The index of the NetCDF cell that each pixel sees, or one past the last (CGMS's inverse projection)."""
    angles = np.radians((np.arange(SIDE, dtype=np.float32) + 1 - NADIR) * 65536 / lsasaf.CFAC)
    x, y = angles[None, :], angles[:, None]
    along, flattened = 42164 * np.cos(x) * np.cos(y), np.cos(y) ** 2 + 1.006803 * np.sin(y) ** 2
    with np.errstate(invalid="ignore"):
        reach = (along - np.sqrt(along**2 - flattened * 1737121856)) / flattened
        away, east, north = 42164 - reach * np.cos(x) * np.cos(y), reach * np.sin(x) * np.cos(y), -reach * np.sin(y)
        row = np.rint((80 - np.degrees(np.arctan(1.006803 * north / np.hypot(away, east)))) * 20).astype(np.float64)
        col = np.rint((80 + np.degrees(np.arctan(east / away))) * 20).astype(np.float64)
        seen = (row >= 0) & (row < CELLS) & (col >= 0) & (col < CELLS)
    return np.where(seen, row * CELLS + col, CELLS * CELLS).astype(np.int32)


UNDER = cells_under_pixels()


def label(node, **attributes):
    for name, value in attributes.items():
        node.attrs[name] = np.bytes_(value) if isinstance(value, str) else value


def rewrite(path):
    _, _, _, token, _, stamp = path.stem.split("_")
    product, plain = lsasaf.PRODUCTS[token], io.BytesIO()
    with h5py.File(path) as source:
        values, flags = source[product.variable][0].ravel(), source["quality_flag"][0].ravel()
    values[values == product.netcdf_fill] = product.hdf5_fill
    with h5py.File(plain, "w") as file:
        label(file, SAF="LSA", PRODUCT=token, REGION_NAME="MSG-Disk", PROJECTION_NAME="GEOS(+000.0)", IMAGE_ACQUISITION_TIME=stamp,
              NL=np.int32(SIDE), NC=np.int32(SIDE), LOFF=np.int32(NADIR), COFF=np.int32(NADIR),
              CFAC=np.int32(lsasaf.CFAC), LFAC=np.int32(lsasaf.CFAC))
        for name, cells, space, divisor, fill, units in (
            (product.variable, values, product.hdf5_fill, product.divisor, product.hdf5_fill, product.hdf5_units),
            (product.hdf5_flag, flags, product.flags[lsasaf.SEA], 1, -9999, "Dimensionless"),
        ):
            pixels = np.append(cells, cells.dtype.type(space))[UNDER]
            label(file.create_dataset(name, data=pixels), SCALING_FACTOR=float(divisor), OFFSET=0.0, MISSING_VALUE=np.int32(fill), UNITS=units)
    (Path(sys.argv[3]) / f"S-LSA_-HDF5_LSASAF_MSG_{token}_MSG-Disk_{stamp}.bz2").write_bytes(bz2.compress(plain.getbuffer()))


def main():
    Path(sys.argv[3]).mkdir(parents=True, exist_ok=True)
    with Pool() as pool:
        pool.map(rewrite, sorted(Path(sys.argv[2]).rglob("NETCDF4_*.nc")), chunksize=1)


main()
