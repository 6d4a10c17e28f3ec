// Package ingest finds input files, works out what they are, and decodes them onto the working grid:
// LSA SAF products, gridded weather, MODIS vegetation and the static surface rasters.
//
// docs/operating/inputs.md says which products are read, which of their layouts are unverified, and which file wins an
// overlap. Scaling, fill values, units and geometry come from each file.
//
// # LSA SAF
//
// A cell takes the nearest pixel. The projection's longitude comes from PROJECTION_NAME. A sample's time is its slot
// plus the scan delay: 6.5 minutes at the equator, 11 in southern Europe. If an image's name and content disagree on
// the time, the content wins. NetCDF files from the Indian Ocean are taken to be seen from 41.5 E until 1 June 2022,
// and from 45.5 E since.
//
// LST's standard_error is used where a file has it. Albedo is AL-BB-BH, or else AL-BB-DH. A ten-day product is dated by
// its name, as the time inside is about 15 days earlier.
//
// Flags screen these products; all others keep whatever is not the fill value.
//
//   - LST, bit field (older files). Kept: retrieved land pixels that are clear or snow. Dropped: cloudy, contaminated,
//     not retrieved, sea.
//   - LST, decimal digits. Kept: 101, 102, 103. Dropped: all else, inland water too.
//   - MLST-AS. Kept: land, clear or cloudy. Dropped: 0, 200, 300.
//   - MDSSFTD. Kept: day values; night is 0 W/m2, even where the file holds its fill value. Dropped: failed, beyond the
//     view limit, not processed, sea, space.
//
// A missing flag leaves the matter to the value. The two LST schemes are told apart by value. The older bit layouts are
// unverified, though they fit the values in the real files. Stated valid ranges are ignored, because real temperatures
// exceed them; LST must lie within -79 to 90 C.
//
// # Weather
//
//   - Interpolation is bilinear in space, and linear in time across at most 6 hours. Cover ends half a step beyond the
//     last node. On a coast, the nodes that have values share the weight.
//   - Given the cell's elevation, air and dew point fall by 6.7 K/km above the model's ground, and pressure with a
//     scale height of 8.4 km. The orography must have the grid step of the air temperature at noon; another model's is
//     ignored. Without one, surface pressure gives the difference, phased in between 200 and 400 m.
//   - ALEXI's lapse rate is the gradient of potential temperature at 07:30 solar time, from the lowest level 10 hPa
//     clear of the ground to the highest within 260 hPa of it.
//
// Of overlapping weather, a reanalysis goes before any forecast, and ERA5-Land before ERA5. Then comes the shortest
// lead, then the finest grid, then the file that starts later; one that spans over 17 days is a reanalysis, and ranks
// by its end. GRIB is read through once for each date.
//
// # Rain
//
// An amount is shared evenly over the period that it covers, and so among local days.
//
//   - CHIRPS 3, then 2; final before preliminary (precip, or a daily GeoTIFF with its name): its UTC day.
//   - TAMSAT (rfe, rfe_filled): 06:00 to 06:00 UTC.
//   - IMERG final, late, early (precipitation, precipitationCal): the half hour from its time, or its day.
//   - any other daily rain (precip, in mm/day): its UTC day.
//   - ERA5-Land (tp): from 00:00; the value at 00:00 is the whole day before.
//   - ERA5, also in the zip file that CDS delivers (tp): the hour before; all 24 are needed.
//   - ECMWF's forecast (tp): from the run's start.
//   - GFS (APCP, not PRATE): from the run's start or the last 6-hour mark.
//
// # MODIS vegetation
//
// NDVI, LAI and fPAR are read from GeoTIFF or NetCDF, geographic or sinusoidal, and averaged into cells. LSA SAF's LAI
// and FAPAR come first. The layer and date come from the variable or band, or else from the file's name (2024-06-25,
// 20240625, doy2024177, A2024177, 2024_177). Stored integers are scaled whether the file gives a factor, a divisor or
// nothing. In a GeoTIFF with no no-data value, zero is missing, as Earth Engine writes masked pixels so. Quality layers
// are not used. No real export has been read: the tests imitate AppEEARS, Earth Engine and gdal_translate.
//
// A composite counts from its first day, for up to 48 days. A fall of more than a quarter is taken for cloud until the
// next composite, so a real harvest shows one composite late. Sun et al. (2013, section 3.3) use a spline through later
// composites, which a live service does not have.
//
// # Surface rasters
//
// A cell is sampled at up to 50 x 50 points. It takes the mean elevation and canopy height, and the commonest IGBP
// class of its land; it is water only if it has none. Besides the obvious classes, the legends map to IGBP so:
//
//   - "worldcover": trees MF, shrubs OSH, mangroves EBF, moss BSV.
//   - "copernicus": closed forest by its kind or MF, open forest WSA, shrubs OSH, moss BSV.
//   - "esri": trees MF, rangeland GRA, flooded WET, cloud unknown.
//
// A class outside the legend is refused. Esri's numbers are all IGBP's too, so a file with none above 11 needs its
// legend stated if its pixels are under 55 m or its name has "esri" or "io-lulc".
//
// # Refusals and limits
//
// Refused with the cause: incomplete or damaged files; names that mark a download in progress (tmp_, .part); web pages;
// other products; integers without a scale; values that are mostly unphysical in the stated units; a native file whose
// offsets reach beyond the disk; weather that is a mean over time, an ensemble, an analysis with steps over 6 hours, or
// packed values that wrap round (large files are only sampled for that); and stacks whose times repeat or have
// overflowed.
//
// Uncompressed files have no checksum. A native one that was allocated but not written to its end is found out, and so
// is a run of zeros in a temperature. Other damage inside such a file can pass.
//
// A packed file that expands less than 500-fold runs to the size limit before it is refused. The limits are:
//
//   - unpacked size: 512 MB; beyond 96 MB, 500 times the packed size.
//   - maps in a variable: 1,048,576.
//   - rows or columns in NetCDF: 2,097,152.
//   - finest raster: about 1.4 m.
//   - zip file in a drop folder: 400 members.
//   - GRIB: 1,048,576 messages, each of 128 MB and 33,554,432 points; 4 minutes for each call of ecCodes.
package ingest
