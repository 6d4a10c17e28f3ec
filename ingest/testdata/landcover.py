"""Makes land cover in several legends, and folders of tiles, around the cell at 40 N, 6 W."""
import os

from common import *


def tiff(file, values, west=-6.025, north=40.025, width=0.05, pixels=20, kind=gdal.GDT_Byte, title=None):
    """The values repeat along each row, so the cell's centre holds the first."""
    os.makedirs(os.path.dirname(file) or ".", exist_ok=True)
    d = gdal.GetDriverByName("GTiff").Create(file, pixels, pixels, 1, kind)
    d.SetGeoTransform((west, width / pixels, 0, north, 0, -width / pixels))
    d.SetProjection(reference("+proj=longlat +datum=WGS84").ExportToWkt())
    d.GetRasterBand(1).WriteArray(np.resize(values, (pixels, pixels)))
    if title:
        d.SetMetadataItem("title", title)


tiff("ESA_WorldCover_Map.tif", [50, 10, 10, 10, 0])
tiff("clipped.tif", [10], title="ESA WorldCover product at 10m resolution for year 2021")
tiff("worldcover reclassified.tif", [10, 12, 12, 12, 17])
tiff("worldcover averaged.tif", [10, 25])
tiff("E000N40_PROBAV_LC100_global.tif", [20, 112, 112, 200, 200])
tiff("unnamed.tif", [30, 40, 40, 40, 80])
tiff("grass.tif", [10])
tiff("fine.tif", [2, 11, 11, 1, 10], pixels=250)
tiff("fine with crops.tif", [2, 12, 12, 1, 10], pixels=250)
tiff("Esri coarse.tif", [5])
# Four tiles meet at the cell's centre.
for name, west, north, cover, height in ("a", -7, 41, 10, 100), ("b", -6, 41, 40, 200), ("c", -7, 40, 40, 300), ("sub/d", -6, 40, 30, 600):
    tiff(f"cover/{name}_WorldCover.TIF", [cover], west, north, 1, 200)
    tiff(f"heights/{name}_DEM.tif", [height], west, north, 1, 200, gdal.GDT_Int16)
tiff("heights/a_WBM.tif", [3])
tiff("heights/.hidden/a.tif", [3])
tiff("heights/far.tif", [3], west=20)
os.mkdir("empty")
