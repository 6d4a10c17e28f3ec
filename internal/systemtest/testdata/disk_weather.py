"""Writes simulated weather and rain for the benchmarks' full-disk day into the folder given.

The weather is global and hourly on ERA5's grid, and the rain daily on that of CHIRPS. The air is a
little cooler than the day's simulated ground, so that the models have something to solve.
"""
import sys
from pathlib import Path

import netCDF4
import numpy as np
from scipy.ndimage import zoom

# The hours that the images span.
DAYS = {"2024-06-14": range(18, 24), "2024-06-15": range(24), "2024-06-16": range(7)}


def patches(seed, shape, knots):
    coarse = np.random.default_rng(seed).random((knots, knots), np.float32)
    return zoom(coarse, (shape[0] / knots, shape[1] / knots), order=1)


def create(path, day, hours, lats, lons):
    file = netCDF4.Dataset(path, "w")
    for name, values, units in (("time", hours, f"hours since {day} 00:00:00"), ("latitude", lats, "degrees_north"),
                                ("longitude", lons, "degrees_east")):
        file.createDimension(name, len(values))
        axis = file.createVariable(name, "f8", (name,))
        axis[:], axis.units = values, units
    return file


def layer(file, name, units, step):
    """A variable of floats with no more precision than a packed GRIB field has."""
    shape = [1] + [len(file.dimensions[axis]) for axis in ("latitude", "longitude")]
    variable = file.createVariable(name, "f4", ("time", "latitude", "longitude"), zlib=True, complevel=1, chunksizes=shape)
    variable.units = units

    def put(index, values):
        variable[index] = np.round(values / step) * step
    return put


def weather(out, day):
    lats, lons = np.linspace(90, -90, 721), np.arange(1440) * 0.25
    rough = [patches(seed, (721, 1440), 120) for seed in range(5)]
    night_k = 273.15 + 24 - 0.25 * np.abs(lats[:, None] - 15)
    with create(out / f"era5_{day}.nc", day, DAYS[day], lats, lons) as file:
        put = {name: layer(file, name, units, step) for name, units, step in (
            ("t2m", "K", 2**-9), ("d2m", "K", 2**-9), ("u10", "m s**-1", 2**-10), ("v10", "m s**-1", 2**-10), ("sp", "Pa", 1))}
        for index, hour in enumerate(DAYS[day]):
            sun = np.maximum(0, np.cos((hour + lons / 15 - 14) * np.pi / 12))
            put["t2m"](index, night_k + 8 * sun + rough[0])
            put["d2m"](index, night_k - 2 - 10 * rough[1] + sun)
            put["u10"](index, 1 + 3 * rough[2] + sun)
            put["v10"](index, 4 * rough[3] - 2 + sun)
            put["sp"](index, 93000 + 8000 * rough[4] - 100 * sun)


def rain(out, day, seed):
    lats, lons = np.arange(2400) * 0.05 - 59.975, np.arange(7200) * 0.05 - 179.975
    with create(out / f"chirps-v3.0.{day.replace('-', '.')}.nc", day, [0], lats, lons) as file:
        layer(file, "precip", "mm/day", 2**-6)(0, np.maximum(0, 60 * patches(seed, (2400, 7200), 200) - 40))


def main():
    out = Path(sys.argv[1])
    out.mkdir(parents=True, exist_ok=True)
    for number, day in enumerate(DAYS):
        weather(out, day)
        rain(out, day, number)


main()
