// Package netcdf reads NetCDF-4, classic NetCDF and plain HDF5 files through one interface,
// applies the CF conventions for packing and time, and writes daily grids as NetCDF-4.
//
// # What is read
//
//   - Classic NetCDF: CDF-1, CDF-2 and CDF-5, with record variables.
//   - CF packing: scale_factor, add_offset, _FillValue, missing_value, the valid range, _Unsigned.
//   - CF time: nanoseconds to weeks since a date, with any time zone; CDO's day as %Y%m%d.%f.
//
// Time in months or years is refused, and so are calendars such as 360_day. Package hdf5 has the limits. Where the
// formats leave room:
//
//   - Without a _FillValue, NetCDF's default fill for the type is missing, except in bytes.
//   - A valid range given in floats for packed integers is in physical units.
//   - A scale or offset of up to six digits that has passed through a float32, such as 0.01f, is taken as that decimal.
//   - Grids are decoded to float32, so integers above 2^24 are rounded. Coordinates and times are decoded to float64.
//   - A NetCDF-4 variable with fewer records than its unlimited dimension keeps its own length, where libnetcdf pads
//     it.
//
// # Errors
//
// An error starts with one of these. Classic NetCDF has no checksums, so damage to its values cannot be seen.
//
//   - "not a NetCDF or HDF5 file": It has neither signature, like a saved error page.
//   - "incomplete": It is empty or shorter than its header says, or (superblock 3) its writer has not closed it.
//   - "damaged": A checksum fails, or its structure contradicts itself.
//   - "unsupported": It uses a feature that is not read, or exceeds a limit.
//
// # What is written
//
// Daily files are NetCDF-4 in the format of HDF5 1.8, with shuffled and deflated chunks. Chunks that hold only the fill
// value take no space. time is unlimited, so ncrcat joins days. All headers lie at the start of the file, where one
// read fetches them. They are written last, so an unfinished file cannot be taken for a whole one.
package netcdf
