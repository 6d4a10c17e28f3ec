package ingest

import (
	"archive/zip"
	"bufio"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path"

	"etd/internal/base/bounded"
	"etd/internal/format/bzip2"
)

// maxUnpackedBytes is twice the largest real file, an uncompressed full-disk albedo.
const maxUnpackedBytes = 512 << 20

var errUnpacksTooFar = fmt.Errorf("it unpacks to more than %d MB, or to over 500 times its size; unpack it yourself if it is real", maxUnpackedBytes>>20)

// unpack decompresses a gzip or bzip2 file, and makes the copy the one that is read.
func (in *input) unpack(ctx context.Context, packed *os.File) (err error) {
	stream := bzip2.NewReader(packed)
	if in.format == "gzip" {
		stream, err = gzip.NewReader(bufio.NewReader(packed))
		if err != nil {
			return in.damaged(err)
		}
	}
	in.plainPath, err = in.spool(ctx, stream, func() int64 {
		read, _ := packed.Seek(0, io.SeekCurrent)
		return read
	})
	return err
}

func (in *input) damaged(err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) {
		return fmt.Errorf("incomplete: the %s stream ends early", in.format)
	}
	return fmt.Errorf("damaged %s stream: %w", in.format, err)
}

// spool copies a stream into a temporary file, which keeps memory small whatever the content. It stops a
// decompression bomb early, though an empty full-disk layer of 28 MB may pack to nearly nothing.
func (in *input) spool(ctx context.Context, stream io.Reader, packedBytes func() int64) (path string, err error) {
	plain, err := os.CreateTemp(in.scratch, "unpacked")
	if err != nil {
		return "", localError{err}
	}
	defer plain.Close()
	in.cleanups = append(in.cleanups, func() { _ = os.Remove(plain.Name()) })
	buffer := make([]byte, 64<<10)
	for first := true; ctx.Err() == nil; first = false {
		n, readErr := io.ReadAtLeast(stream, buffer, 1)
		if first && n >= 4 && sniff(buffer[:n]) == "" {
			return "", foreign(buffer[:min(n, 512)])
		}
		in.unpackedBytes += int64(n)
		if in.unpackedBytes > maxUnpackedBytes || in.unpackedBytes > max(96<<20, 500*packedBytes()) {
			return "", errUnpacksTooFar
		}
		if _, err := plain.Write(buffer[:n]); err != nil {
			return "", localError{err}
		}
		if readErr == io.EOF { //nolint:errorlint // a wrapped EOF is a truncated stream
			return plain.Name(), nil
		}
		if readErr != nil {
			return "", in.damaged(readErr)
		}
	}
	return "", ctx.Err()
}

// zipFields reads the members of a zip archive, such as the Climate Data Store delivers when a request mixes
// instants and amounts. Members that are not data, such as a licence, are passed over.
func (in *input) zipFields(ctx context.Context, file *os.File, size int64) (fields []field, err error) {
	const mostMembers = 400 // a year of daily files
	archive, err := bounded.Zip(file, size)
	if errors.Is(err, bounded.ErrTooLarge) {
		return nil, err
	}
	if err != nil {
		return nil, fmt.Errorf("an incomplete or damaged zip archive: %w", err)
	}
	var members []*zip.File
	for _, member := range archive.File[:min(len(archive.File), mostMembers+1)] {
		if !hidden(path.Base(member.Name)) && holdsData(member) {
			members = append(members, member)
		}
	}
	if len(members) == 0 || len(archive.File) > mostMembers {
		return nil, fmt.Errorf("a zip archive, but not of 1 to %d NetCDF, HDF5, GRIB or GeoTIFF files; unpack it into the drop folder", mostMembers)
	}
	var declaredBytes float64
	for _, member := range members {
		declaredBytes += float64(member.UncompressedSize64)
	}
	if declaredBytes > maxUnpackedBytes {
		return nil, errUnpacksTooFar
	}
	for _, member := range members {
		more, err := in.memberFields(ctx, member, size)
		if err == nil && in.format == "GRIB" && len(members) > 1 {
			err = errors.New("GRIB is read from a zip archive only if it is alone there; unpack it into the drop folder")
		}
		if err != nil {
			return nil, fmt.Errorf("its member %s: %w", member.Name, err)
		}
		fields = append(fields, more...)
	}
	return fields, nil
}

func holdsData(member *zip.File) bool {
	stream, err := member.Open()
	if err != nil {
		return true // so that the cause is told
	}
	defer stream.Close()
	head := make([]byte, 4)
	n, _ := io.ReadFull(stream, head)
	return sniff(head[:n]) != ""
}

func (in *input) memberFields(ctx context.Context, member *zip.File, archiveBytes int64) ([]field, error) {
	in.format = "zip"
	stream, err := member.Open()
	if err != nil {
		return nil, in.damaged(err)
	}
	defer stream.Close()
	in.plainPath, err = in.spool(ctx, stream, func() int64 { return archiveBytes })
	if err != nil {
		return nil, err
	}
	return in.identify(ctx, path.Base(member.Name))
}
