// Package hdf5 reads numeric datasets and attributes from HDF5 files, and writes the subset of HDF5 that
// NetCDF-4 needs. It follows the HDF5 File Format Specification, version 3.0, and uses its terms.
//
// Nothing in a file is trusted: sizes are checked before memory is allocated, walks are bounded, and every
// checksum on the way to a value is verified.
//
// Linking libhdf5 would cost the static binary. The nearest pure-Go library, batchatco/go-native-netcdf (March 2026),
// lists no variables in a native LSA SAF file, because it hides datasets that have a CLASS attribute, and it misreads
// windows of chunked data. The package needs a 64-bit machine.
//
// # What is read
//
//   - HDF5 files: superblocks 0 to 3, user blocks, addresses of 4 or 8 bytes.
//   - Groups and attributes: symbol tables, compact and dense storage, subgroups, soft links, fixed and variable-length
//     strings.
//   - Storage: compact, contiguous and chunked; layout versions 1 to 4.
//   - Chunk indexes: B-tree versions 1 and 2, single chunk, implicit, fixed array, extensible array.
//   - Filters: deflate, shuffle and Fletcher-32, in any order.
//   - Numbers: integers of 8 to 64 bits, enumerations, IEEE floats of 32 and 64 bits; either byte order.
//
// These are refused by name: szip, zstd and all other filters; external storage, external links and virtual datasets;
// shared message tables; split files; the layout version 5 of HDF5 2.0; and values that are not plain numbers. A
// variable of such a kind does not keep the others in its file from being read.
//
// A chunk that was never written reads as the fill value. If the file defines none it is missing, where libhdf5 gives
// zeros.
//
// A read inflates only the chunks under its window. Chunks of sea or space are recognised by their compressed bytes and
// inflated once per variable. Chunks that straddle tiles are kept for the next row of tiles, up to 64 MiB for each
// reader, or one chunk if that is larger. Small chunks, and the rows of uncompressed data, are fetched many at a time.
//
// # Damage
//
// Every metadata checksum, Adler-32 and Fletcher-32 on the way to a value is verified. Older HDF5 structures have no
// checksum, so they are checked for order and for runs of zeros. A compressed file that a downloader gave its full size
// and has only partly filled is therefore an error.
//
// Some damage cannot be seen by any reader. Nothing protects the values in uncompressed HDF5 without Fletcher-32, such
// as the regional LST files of 2013 and 2014, or the attributes in old-style headers. Fletcher-32 alone also passes a
// chunk that is all zeros.
//
// The fuzzer ignores metadata checksums, so that its changes reach the parsers. internal/format/testdata/generate.py
// writes the test files, and with the argument "seeds" the fuzzer's.
//
// # Limits
//
// A chunk is never inflated beyond its declared size. Each limit is followed by what real files need.
//
//   - One decoded chunk: 192 MiB (a whole MTG layer is 62 MB).
//   - Metadata of one object, or a classic header: 32 MiB (tens of kB).
//   - Members of a group; attributes of an object: 65,536 (about 50).
//   - Dimensions of a variable: 8 (5).
//   - Depth of groups, links and B-trees: 16 (3).
//   - Values in a variable: 2^48 (31 million in an MTG layer).
//   - Values in a coordinate: 2^24 (175,000 hours in 20 years).
package hdf5
