"""Writes rasters of weights into a folder, and prints as JSON what GDAL and numpy find of each in a triangle."""
import json
import os
import sys

import netCDF4
import numpy as np
from osgeo import gdal, osr

gdal.UseExceptions()
os.chdir(sys.argv[1])
TRIANGLE = json.loads(sys.argv[2])  # anticlockwise
random = np.random.default_rng(1)


def system(text):
    s = osr.SpatialReference()
    s.SetFromUserInput(text)
    s.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return s


DEGREES, EQUAL_AREA = system("EPSG:4326"), system("EPSG:6933")


def write(path, values, crs, west, north, step, nodata=None, options=()):
    kind = gdal.GDT_Byte if values.dtype == np.uint8 else gdal.GDT_Float32
    f = gdal.GetDriverByName("GTiff").Create(path, values.shape[1], values.shape[0], 1, kind, list(options))
    f.SetSpatialRef(crs)
    f.SetGeoTransform((west, step, 0, north, 0, -step))
    if nodata is not None:
        f.GetRasterBand(1).SetNoDataValue(nodata)
    f.GetRasterBand(1).WriteArray(values)


def corners(crs, to, west, north, step, shape):
    x, y = np.meshgrid(west + step * np.arange(shape[1] + 1), north - step * np.arange(shape[0] + 1))
    points = np.array(osr.CoordinateTransformation(crs, to).TransformPoints(np.c_[x.ravel(), y.ravel()].tolist()))
    return points[:, 0].reshape(x.shape), points[:, 1].reshape(x.shape)


def km2(crs, west, north, step, shape):
    x, y = corners(crs, EQUAL_AREA, west, north, step, shape)
    return abs((x[1:, 1:] - x[:-1, :-1]) * (y[1:, :-1] - y[:-1, 1:]) - (y[1:, 1:] - y[:-1, :-1]) * (x[1:, :-1] - x[:-1, 1:])) / 2e6


def inside(lon, lat):
    sides = zip(TRIANGLE, TRIANGLE[1:] + TRIANGLE[:1])
    return np.all([(b[0] - a[0]) * (lat - a[1]) > (b[1] - a[1]) * (lon - a[0]) for a, b in sides], axis=0)


def shares(crs, west, north, step, shape, n):
    """The share of each pixel that lies in the triangle, from n by n points."""
    def at(c, down, across):
        return (c[:-1, :-1] * (1 - across) + c[:-1, 1:] * across) * (1 - down) + (c[1:, :-1] * (1 - across) + c[1:, 1:] * across) * down
    lon, lat = corners(crs, DEGREES, west, north, step, shape)
    points = (np.arange(n) + 0.5) / n
    return sum(inside(at(lon, d, a), at(lat, d, a)).astype(float) for d in points for a in points) / n**2


def patchy(shape):
    """Smooth enough to stand for farmland, and uneven enough that a shift of a kilometre would show."""
    row, col = np.indices(shape) / np.array(shape)[:, None, None]
    return (row * col) ** 2 * random.uniform(0.8, 1, shape)


totals = {}

# People in pixels of 3 seconds of arc, with no value where nobody lives, and a fill code that is not declared.
step, shape = 1 / 1200, (480, 720)
people = (patchy(shape) * 40).astype("f4")
people[random.random(shape) < 0.5] = -99999
people[::7, ::5] = -200
write("people.tif", people, DEGREES, -0.4, 40.4, step, -99999, ["COMPRESS=LZW"])
lon, lat = np.meshgrid(-0.4 + step * (np.arange(720) + 0.5), 40.4 - step * (np.arange(480) + 0.5))
totals["people.tif"] = float(people[(people > 0) & inside(lon, lat)].sum(dtype=float))
totals["all people"] = float(people[people > 0].sum(dtype=float))

# The same as two tiles that overlap.
os.mkdir("tiles")
write("tiles/west.tif", people[:, :500].clip(0), DEGREES, -0.4, 40.4, step, options=["TILED=YES"])
write("tiles/east.tif", people[:, 301:].clip(0), DEGREES, -0.4 + 301 * step, 40.4, step)
totals["tiles"] = totals["people.tif"]

# Percent cover, in a UTM zone so far off that its scale and its turn from north both tell.
grid = (system("EPSG:32629"), 1225000, 4520000, 400, (150, 170))
percent = (patchy(grid[4]) * 100).astype("u1")
write("percent.tif", percent, *grid[:4])
totals["percent.tif"] = float((percent * km2(*grid) * shares(*grid, 4)).sum())

# Hectares in pixels that are larger than a cell.
grid = (system("EPSG:32630"), 700000, 4490000, 10000, (8, 10))
hectares = (patchy(grid[4]) * 1e4).astype("f4")
write("hectares.tif", hectares, *grid[:4])
totals["hectares.tif"] = float((hectares * shares(*grid, 60)).sum())

# MODIS's land cover: cropland (12) and its mosaic (14) amid grass (10).
grid = (system("+proj=sinu +R=6371007.181 +units=m"), -40000, 4495000, 463.312716528, (110, 140))
cover = np.select([patchy(grid[4]) > 0.2, patchy(grid[4]) > 0.05], [12, 14], 10).astype("u1")
write("igbp.tif", cover, *grid[:4])
totals["igbp.tif"] = float(100 * 0.463312716528**2 * ((cover != 10) * shares(*grid, 4)).sum())

# A coarse density round the globe from 0 to 360 degrees, with the south first.
density = random.uniform(0, 500, (4, 1440))
with netCDF4.Dataset("density.nc", "w") as f:
    for name, units, values in ("lat", "degrees_north", 39.875 + np.arange(4) / 4), ("lon", "degrees_east", 0.125 + np.arange(1440) / 4):
        f.createDimension(name, len(values))
        f.createVariable(name, "f8", name)[:] = values
        f[name].units = units
    f.createVariable("pop", "f4", ("lat", "lon"))[:] = density
    f["pop"].units = "km-2"
grid = (DEGREES, -0.5, 40.75, 0.25, (4, 4))
totals["density.nc"] = float((density[::-1, [-2, -1, 0, 1]] * km2(*grid) * shares(*grid, 70)).sum())

print(json.dumps(totals))
