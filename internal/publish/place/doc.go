// Package place has the sites, regions and lattice cells that etd publishes series for, and
// summarises a day's grids over them.
//
// A cell counts by the exact part of it that the region covers, times the cosine of its latitude, so a region smaller
// than a cell has that cell's values. Borders are straight in longitude and latitude.
//
// # The regions file
//
// A file may have 256 MB and 1,048,576 objects; zipped, beyond 32 MB, it may unpack to 200 times its size. A
// shapefile's text follows its .cpg file, or else the .dbf header. With other things that a file may hold, the reader
// does this:
//
//   - Multipolygons, holes, heights, either winding, longitudes of 0 to 360, a feature per line: reads them.
//   - Regions that overlap: gives each its whole area.
//   - NaN or Infinity in a property: reads it as missing.
//   - Numbers as names: uses their digits.
//   - Features alike in every property: joins them into one region, and warns.
//   - A name that repeats otherwise: adds a property that differs, as in San José (Norte), or else a number, and warns.
//   - No name: calls it feature 12, and warns.
//   - Points, lines, regions outside the domain: leaves them out, and warns.
//   - Projected GeoJSON, TopoJSON; some shapefiles: refuses the file and gives the ogr2ogr command that converts it.
//   - Accented names that are not UTF-8; names that InfluxDB cannot hold: refuses the file and names the cause.
package place
