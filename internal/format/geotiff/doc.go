// Package geotiff reads GeoTIFF rasters by window, and writes cloud-optimised ones by tile.
// A feature or coordinate system that it does not know is refused by name.
//
// # What is read
//
//   - Container: TIFF and BigTIFF, either byte order, strips or tiles, bands apart or interleaved, unwritten blocks.
//   - Compression: none, LZW, deflate, PackBits, zstd; predictors 2 and 3. Refused: JPEG, LERC, LZMA, WebP, CCITT.
//   - Samples: integers of 8 to 64 bits, unsigned of 1, 2 or 4 bits, float32, float64. Refused: complex, float16, other
//     widths.
//   - Missing values: GDAL's nodata, NaN, an internal mask, an alpha band.
//   - Placement: north up or south up, pixel as area or as point, longitudes from -180 or from 0. Refused: rotation,
//     ground control points, world files.
//   - Coordinates: geographic, UTM and other transverse Mercator, sinusoidal. Refused: any other projection, feet,
//     datums that need a shift.
//
// Values come out as float32 with GDAL's scale and offset applied; nodata is compared before that. A scale, offset or
// nodata value in FILE.aux.xml counts too. A coordinate system in that file, an external .msk mask and overviews are
// not read.
//
// The datums that pass for WGS 84 are ETRS89, NAD83, SIRGAS 2000, GDA94, GDA2020 and Hartebeesthoek94, each within
// about two metres of it, and those that name only an ellipsoid or a sphere. A file labelled "MODIS Sinusoidal" on the
// WGS 84 ellipsoid is refused: MODIS's grid is on a sphere, and the two readings lie up to 20 km apart.
//
// # Limits
//
//   - Side: 16,777,216 pixels.
//   - Bands: 4,096.
//   - One compressed strip or tile, unpacked: 128 MiB.
//   - Tags: 1,024 an image, 4 MiB each (the block tables have no limit).
//   - zstd window, in a block over 16 MiB: 32 MiB.
//   - One read: 268 million pixels.
//
// Sizes are checked against the limits and against the file's length before memory is set aside, so a refusal takes a
// few small reads. An open file keeps 32 MiB of blocks, or one block if that is larger, and reads block offsets on
// demand. A 30 m global raster therefore costs no more memory than a small one. Tiles suit such rasters: a window of a
// striped file unpacks whole rows.
//
// # What is written
//
// Cloud-optimised GeoTIFF: one float32 band with NaN as nodata, 256-pixel tiles, deflate with predictor 3, and
// overviews down to one tile. It has a description, units and metadata, and becomes BigTIFF near 4 GB. The bytes do not
// depend on the order in which the tiles were computed. The file appears whole or not at all.
package geotiff
