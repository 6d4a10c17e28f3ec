"""Writes a simulated Landsat 9 scene as Collection 2, Level 2 delivers it.

    simulate.py FOLDER SIDE [--all-cloud]

The land is a patchwork of 600 m fields in Spain, from bare and dry to green and wet. Where the scene
is large enough, the first six pixels of row 0 are fill, cloud, shadow, water, cirrus and snow, and the
seventh is clear land with reflectances 0.075, 0.02 (red) and 0.35 (the rest), at 302.81 K.
"""
import os, sys
import numpy as np
from osgeo import gdal

gdal.UseExceptions()
folder, side = sys.argv[1], int(sys.argv[2])
os.makedirs(folder, exist_ok=True)
name = os.path.join(folder, "LC09_L2SP_202032_20230615_20230617_02_T1_")
rng = np.random.default_rng(1)


def patchwork():
    fields = rng.random((side // 20 + 1,) * 2, "f4")
    return fields.repeat(20, 0).repeat(20, 1)[:side, :side]


def noise(size):
    return size * rng.standard_normal((side, side), "f4")


def write(band, counts, first, nodata=0):
    counts = np.rint(counts).astype("u2")
    counts[0, :7] = first
    ds = gdal.GetDriverByName("GTiff").Create(name + band + ".TIF", side, side, 1, gdal.GDT_UInt16,
                                             ["TILED=YES", "COMPRESS=DEFLATE", "PREDICTOR=2", "ZLEVEL=1"])
    ds.SetProjection("EPSG:32630")
    ds.SetGeoTransform((260000, 30, 0, 4430000, 0, -30))
    ds.SetMetadataItem("AREA_OR_POINT", "Point")
    ds.GetRasterBand(1).SetNoDataValue(nodata)
    ds.GetRasterBand(1).WriteArray(counts)


cover = np.clip(patchwork() + noise(0.03), 0, 1)
dryness = np.clip(1.4 * patchwork() - 0.2 + 0.3 * (0.5 - cover), 0, 1)
brightness = 0.85 + 0.3 * patchwork()
for band, soil, leaves, first in (2, .11, .03, 10000), (4, .21, .03, 8000), (5, .27, .45, 20000), (6, .35, .18, 20000), (7, .3, .08, 20000):
    reflectance = brightness * (soil + (leaves - soil) * cover) + noise(0.003)
    write(f"SR_B{band}", (reflectance + 0.2) / 2.75e-5, [0] + 6 * [first])
write("ST_B10", (300 + dryness * (22 - 13 * cover) + noise(0.3) - 149) / 0.00341802, [0] + 6 * [45000])
CLEAR, CLOUD = 21824, 22280
flags = [1, CLOUD, 23888, 21952, 54596, 30048, CLEAR]
all_cloud = "--all-cloud" in sys.argv
write("QA_PIXEL", np.full((side, side), CLOUD if all_cloud else CLEAR), CLOUD if all_cloud else flags, nodata=1)


def group(title, **items):
    return f"  GROUP = {title}\n" + "".join(f"    {k} = {v}\n" for k, v in items.items()) + f"  END_GROUP = {title}\n"


def scales(gain, bias):
    return {f"REFLECTANCE_{k}_BAND_{b}": v for k, v in (("MULT", gain), ("ADD", bias)) for b in range(1, 8)}


with open(name + "MTL.txt", "w") as mtl:
    mtl.write("GROUP = LANDSAT_METADATA_FILE\n"
              + group("PRODUCT_CONTENTS", PROCESSING_LEVEL='"L2SP"', COLLECTION_NUMBER="02")
              + group("IMAGE_ATTRIBUTES", SPACECRAFT_ID='"LANDSAT_9"', DATE_ACQUIRED="2023-06-15", SCENE_CENTER_TIME='"11:01:30.1234560Z"')
              + group("LEVEL2_SURFACE_REFLECTANCE_PARAMETERS", **scales("2.75e-05", "-0.2"))
              + group("LEVEL2_SURFACE_TEMPERATURE_PARAMETERS", TEMPERATURE_MULT_BAND_ST_B10="0.00341802", TEMPERATURE_ADD_BAND_ST_B10="149.0")
              + group("LEVEL1_PROCESSING_RECORD", PROCESSING_LEVEL='"L1TP"')
              + group("LEVEL1_RADIOMETRIC_RESCALING", **scales("2.0000E-05", "-0.100000"))
              + "END_GROUP = LANDSAT_METADATA_FILE\nEND\n")
