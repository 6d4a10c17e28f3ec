// Package scene runs the commands of `etd scene` on GeoTIFF files, a tile at a time: ET from one scene,
// thermal sharpening, DisALEXI and STARFM. The equations are in model, contextual and fieldscale.
//
// # Landsat
//
// These files lie beside the MTL file:
//
//   - Collection 2, Level 2 (best): SR_B2, SR_B4 to SR_B7, ST_B10; cloud from QA_PIXEL.
//   - Level 1: B2, B4 to B7, B10; cloud from QA_PIXEL or BQA.
//   - Older surface reflectance: sr_band2, sr_band4 to sr_band7, band10 or B10; cloud from pixel_qa or BQA, if there.
//
// Bands that already hold surface reflectance, kelvin or Celsius are read as such. Bands rescaled in any other way are
// refused. Albedo follows Liang (2001), and LAI comes from NDVI as in the daemon. Level-1 reflectance is used as seen
// from space. A Level-1 thermal band is corrected by --atmosphere; failing that, by an estimate from the humidity and
// air temperature; failing that, for dry air. It can be off by a few kelvin, which matters to TSEB and SEBS, and far
// less to the contextual models and DisALEXI.
//
// # Other rasters
//
// A --time without a zone is taken for UTC, with a warning. LST may be in kelvin or Celsius. Scaled integers must
// declare their scale, in GDAL's way or as a scale_factor item. Units that a file states, such as °F, feet, knots or
// MJ/m²/day, are converted. A temperature or albedo of exactly 0, and an NDVI of exactly 0, -0.3 or -1, is masked as
// fill with a warning, unless the values around it are about as common. Cloud is the file's nodata, or anything but
// zero in --mask. With or without a mask, a pixel has no value if its albedo is over 0.6, if it is water (dark, with a
// negative NDVI), or if it is over 7 K colder than the air given.
//
// A map of land cover may have the legend igbp, worldcover, copernicus or esri. Without --landcover-classes the file's
// name tells, or else its classes and pixel size do, with a warning if there is doubt. A map that fits none is refused.
//
// The limits are:
//
//   - The raster that sets the grid: 1,073,741,824 pixels.
//   - Any other, under the scene: 64 times that; a coarse one, 10 million.
//   - MTL file: 1 MB.
//
// # From the overpass to the day
//
// TSEB and SEBS reach the day by holding LE in proportion to sunshine, if the day's shortwave is known. Otherwise they
// hold the evaporative fraction, as S-SEBI, VIT and Sim-ReSET do; with -c that is the polar orbiter's fraction times
// the geostationary Rn - G of Sun et al. (2010). PM-SMI runs on the daylight hours' radiation, in the air of the
// overpass. --upscale shortwave or --upscale ef overrides any of these. Without a daily net radiation, it comes from
// the shortwave and each pixel's albedo (de Bruin et al. 2016).
//
// # Sharpening
//
// A line of LST against the index is fitted to the most homogeneous quarter of the coarse pixels in each of five
// classes, and applied to the fine pixels. What the line leaves unexplained is added back as a smooth surface that
// keeps every coarse pixel's mean. The result, lst_sharpened, has the LST's units; lst_sharpened_fit.png shows the fit,
// and a weak one draws a warning. Sharpening cannot recover wet soil that has no vegetation to show for it (Anderson et
// al. 2011, section 2.2).
//
// # DisALEXI
//
// TSEB's air temperature is shifted, by up to 15 K, until the fine ET in each coarse cell averages to that cell's. The
// shift is a smooth surface, so it leaves no blocks. The coarse ET is the archive's et, or --coarse as a GeoTIFF or one
// number. --variable et_alexi follows ALEXI alone, as the published method does; at the towers that is too wet on clear
// days. The outputs are TSEB's, ending in _disalexi, with the air temperature. That is a calibration, and absorbs any
// bias of the LST.
//
// A cell that is still too wet after the shift has every pixel's ET and LE scaled down, and H takes the rest. In a cell
// that is partly cloudy or partly outside the scene, the part in view is made to average to the whole cell's ET.
//
// # STARFM
//
// Each fine image is paired with the coarse one of its day, from --coarse or the archive's et. If the fine images were
// made with another --variable, give the same one here. A file's day is in its metadata, in its name (20230615,
// 2023-06-15, A2023166), or given. A day is predicted from the pairs on either side of it, or from the nearest one:
// similar pixels within a window of 31 each add their coarse change to their fine value, weighted as in Gao et al.
// (2006). ET is held at zero or above.
package scene
