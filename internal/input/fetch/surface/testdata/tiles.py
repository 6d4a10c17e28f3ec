"""Writes one tile each as WorldCover and Copernicus DEM lay them out, the first with an eighth of its real side."""
import os
import sys

import numpy as np
from osgeo import gdal

gdal.UseExceptions()


def cog(path, values, kind, transform, options, point=False, nodata=None):
    path = os.path.join(sys.argv[1], path)
    os.makedirs(os.path.dirname(path), exist_ok=True)
    d = gdal.GetDriverByName("MEM").Create("", len(values), len(values), 1, kind)
    d.SetGeoTransform(transform)
    d.SetProjection("EPSG:4326")
    d.SetMetadataItem("AREA_OR_POINT", "Point" if point else "Area")
    d.GetRasterBand(1).WriteArray(values)
    if nodata is not None:
        d.GetRasterBand(1).SetNoDataValue(nodata)
    gdal.GetDriverByName("COG").CreateCopy(path, d, options=["COMPRESS=DEFLATE", "LEVEL=1"] + options)


# Crops west of 41.4 E and grass east of it, with a stripe of town through each cell's centre.
side = 4500
lon = 39 + (np.arange(side) + 0.5) * 3 / side
row = np.where(abs(lon * 20 - np.round(lon * 20)) < 0.15, 50, np.where(lon < 41.4, 40, 30)).astype("u1")
cog("worldcover/ESA_WorldCover_10m_2021_v200_S03E039_Map.tif", np.tile(row, (side, 1)), gdal.GDT_Byte,
    (39, 3 / side, 0, 0, 0, -3 / side), ["BLOCKSIZE=1024", "RESAMPLING=NEAREST"], nodata=0)

# A plane that rises 1000 m a degree to the east and 2000 m to the north. The noise keeps it from compressing.
step = 1 / 1200
east, north = np.meshgrid(np.arange(1200) * step, 1 - np.arange(1200) * step)
heights = 1000 * east + 2000 * north + np.random.default_rng(1).normal(0, 10, east.shape)
name = "Copernicus_DSM_COG_30_S02_00_E041_00_DEM"
cog(f"dem/{name}/{name}.tif", heights, gdal.GDT_Float32, (41 - step / 2, step, 0, -1 + step / 2, 0, -step),
    ["BLOCKSIZE=2048", "OVERVIEW_COUNT=2", "PREDICTOR=YES", "RESAMPLING=AVERAGE"], point=True)
