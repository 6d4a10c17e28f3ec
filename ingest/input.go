package ingest

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"etd/internal/base/calendar"
	"etd/internal/format/geotiff"
	"etd/internal/format/netcdf"
	"etd/internal/input/decoded"
)

// localError is a fault of this machine, such as a full disk, and not of the input file.
type localError struct{ error }

func (e localError) Unwrap() error { return e.error }

// passingError is a reason to reject a file that may pass although the file stays the same.
type passingError struct{ error }

func (e passingError) Unwrap() error { return e.error }

// input is an open input file of any format.
type input struct {
	source        decoded.Source
	format        string
	plainPath     string // of the file itself, or of its unpacked copy
	scratch       string
	pieces        []decoded.Piece
	fields        map[calendar.Date][]field // empty for GRIB, which is converted a date at a time
	ahead         readAhead
	unpackedBytes int64
	cleanups      []func()
}

// openInput identifies a file. Temporary files go in scratch. Its errors do not name the file.
// Listing GRIB is slow, so that is spared if the stamps of the date wanted are known.
func openInput(ctx context.Context, source decoded.Source, scratch string, known []decoded.Stamp) (*input, error) {
	in := &input{source: source, plainPath: source.Path, scratch: scratch, fields: map[calendar.Date][]field{}}
	fields, err := in.identify(ctx, filepath.Base(source.Path))
	var stamps []decoded.Stamp
	if err == nil && in.format == "GRIB" {
		stamps = known
		if known == nil {
			stamps, err = gribStamps(ctx, in.plainPath)
		}
	}
	if err != nil {
		in.close()
		return nil, err
	}
	for _, f := range fields {
		in.fields[f.Date()] = append(in.fields[f.Date()], f)
		if !f.Quantity.Traits().Companion {
			stamps = append(stamps, f.Stamp)
		}
	}
	in.pieces = pieces(source, stamps)
	return in, nil
}

func (in *input) close() {
	for _, cleanup := range slices.Backward(in.cleanups) {
		cleanup()
	}
}

func (in *input) fieldsOf(ctx context.Context, piece decoded.Piece) (fields []field, err error) {
	fields = slices.Clone(in.fields[piece.Date])
	if in.format == "GRIB" {
		fields, err = in.gribFields(ctx, piece)
	}
	return slices.DeleteFunc(fields, func(f field) bool { return f.Kind() != piece.Kind() }), err
}

func (in *input) openFile(path string) (file *os.File, size int64, err error) {
	file, err = os.Open(path)
	if err != nil {
		return nil, 0, err
	}
	in.cleanups = append(in.cleanups, func() { _ = file.Close() })
	info, err := file.Stat()
	if err != nil {
		return nil, 0, err
	}
	if !info.Mode().IsRegular() {
		return nil, 0, errors.New("not a regular file")
	}
	return file, info.Size(), nil
}

// survive turns a panic into an error. The parsers are fuzzed, but no file may ever stop the daemon.
func survive(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("the reader failed on it: %v", cause)
	}
}

func (in *input) identify(ctx context.Context, base string) (fields []field, err error) {
	defer survive(&err)
	file, size, err := in.openFile(in.plainPath)
	if err != nil {
		return nil, err
	}
	head := make([]byte, min(size, 512))
	if _, err := file.ReadAt(head, 0); err != nil {
		return nil, err
	}
	switch format := sniff(head); format {
	case "bzip2", "gzip", "zip":
		if in.format != "" {
			return nil, errors.New("compressed twice over; unpack it once")
		}
		in.format = format
		if format == "zip" {
			return in.zipFields(ctx, file, size)
		}
		if err := in.unpack(ctx, file); err != nil {
			return nil, err
		}
		return in.identify(ctx, base)
	case "GRIB":
		in.format = format
		in.plainPath, err = filepath.Abs(in.plainPath) // so that it cannot pass for an option
		return nil, err
	case "GeoTIFF":
		in.format = format
		raster, err := geotiff.Open(in.plainPath)
		if err != nil {
			return nil, withoutPath(err, in.plainPath)
		}
		in.cleanups = append(in.cleanups, func() { _ = raster.Close() })
		return geoTIFFFields(raster, base)
	}
	data, err := netcdf.Open(file, size)
	if errors.Is(err, netcdf.ErrNotNetCDF) {
		return nil, foreign(head)
	}
	if err != nil {
		return nil, err
	}
	in.format = data.Format()
	return in.netCDFFields(data, base, size)
}

func withoutPath(err error, path string) error {
	return errors.New(strings.TrimPrefix(err.Error(), path+": "))
}

var signatures = map[string]string{
	"PK\x03\x04": "zip", "BZh": "bzip2", "\x1f\x8b": "gzip", "GRIB": "GRIB", "\x89HDF": "HDF5", "CDF": "NetCDF",
	"II*\x00": "GeoTIFF", "MM\x00*": "GeoTIFF", "II+\x00": "GeoTIFF", "MM\x00+": "GeoTIFF",
}

func sniff(head []byte) string {
	for signature, format := range signatures {
		if bytes.HasPrefix(head, []byte(signature)) {
			return format
		}
	}
	return ""
}

// foreign says what a file is instead of data.
func foreign(head []byte) error {
	start := strings.ToLower(strings.TrimSpace(string(head)))
	switch {
	case len(head) == 0:
		return errors.New("empty")
	case strings.Trim(start, "\x00") == "":
		return errors.New("incomplete: it starts with nothing but zeros")
	case strings.HasPrefix(start, "<!doctype html"), strings.HasPrefix(start, "<html"):
		return errors.New("a web page, not data; the download probably failed")
	case strings.HasPrefix(start, "\x0e\x03\x13\x01"):
		return errors.New("HDF4, which etd does not read; convert it with gdal_translate")
	}
	return errors.New("not NetCDF, HDF5, GRIB or GeoTIFF")
}

func (in *input) netCDFFields(file *netcdf.File, base string, size int64) ([]field, error) {
	global, err := file.Attributes()
	if err != nil {
		return nil, err
	}
	for _, reader := range []func() ([]field, error){
		lsasafFile{file, global, parseName(base), size}.fields,
		func() ([]field, error) {
			w := &weatherFile{ahead: &in.ahead}
			weather, weatherErr := w.fields(file)
			rain, rainErr := rainFile{weatherFile: w, base: base, global: global}.fields(file)
			if len(weather) > 0 { // it is good without its rain, as when only every third hour was downloaded
				rainErr = nil
			}
			if len(rain) > 0 && errors.Is(weatherErr, errTooCoarse) { // ERA5-Land's map of 00:00 holds the whole day's rain
				weatherErr = nil
			}
			return append(weather, rain...), cmp.Or(weatherErr, rainErr)
		},
		func() ([]field, error) { return modisFields(file, base) },
	} {
		if fields, err := reader(); len(fields) > 0 || err != nil {
			return fields, err
		}
	}
	names := file.Names()
	return nil, fmt.Errorf("valid %s, but not a product that etd uses (it holds %s)",
		file.Format(), cmp.Or(strings.Join(names[:min(len(names), 6)], ", "), "no variables"))
}
