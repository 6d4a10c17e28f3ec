package ingest

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"

	"golang.org/x/sys/unix"

	"etd/internal/format/tilefile"
	"etd/internal/geo/grid"
	"etd/internal/input/catalog"
	"etd/internal/input/decoded"
)

// Decoder turns input files into decoded files for one domain. It is safe for concurrent use.
// What is wrong with an input comes back in a report; an error is a fault of this machine.
type Decoder struct {
	domain  grid.Domain
	scratch string
	gathers gatherCache
	open    inputPool
}

// NewDecoder returns a decoder that keeps its temporary files in scratch.
func NewDecoder(domain grid.Domain, scratch string) *Decoder {
	return &Decoder{domain: domain, scratch: scratch, gathers: gatherCache{domain: domain}}
}

// Release closes the files that the decoder keeps open between uses. It can go on being used.
func (d *Decoder) Release() { d.open.empty() }

// Survey says what a file holds. One that has LSA SAF's own name, in a run of such files, is taken at
// its word until it is decoded, so that an archive can be catalogued without opening it.
func (d *Decoder) Survey(ctx context.Context, source decoded.Source) (catalog.Report, error) {
	base := filepath.Base(source.Path)
	name := parseName(base)
	switch {
	case source.Bytes == 0:
		return refusal(source, foreign(nil))
	case name.asIssued && name.stamp() == nil:
		return refusal(source, unusedProduct(name.token))
	case name.asIssued && name.hasSuccessor(source.Path):
		if err := unix.Access(source.Path, unix.R_OK); err != nil {
			return refusal(source, &fs.PathError{Op: "access", Path: source.Path, Err: err})
		}
		promised := pieces(source, []decoded.Stamp{*name.stamp()})
		promised[0].ByName = true
		return catalog.Report{Source: source, Add: promised}, nil
	}
	in, err := openInput(ctx, source, d.scratch, nil)
	if err != nil {
		return refusal(source, err)
	}
	found := slices.Clone(in.pieces)
	switch {
	case unfinished.MatchString(base):
		err = errors.New("its name marks an unfinished download; it will be read once it is renamed")
	case len(found) > 0 && found[0].Stamps[0].Time == decoded.Timeless:
		found[0].Digest, err = d.digest(ctx, in, found[0])
	}
	if err != nil {
		in.close()
		return refusal(source, err)
	}
	d.keep(in)
	return catalog.Report{Source: source, Add: found}, nil
}

// keep leaves a file open for its next piece. GRIB gains nothing by that, and gathers temporary files.
func (d *Decoder) keep(in *input) {
	if in.format == "GRIB" {
		in.close()
		return
	}
	d.open.put(in)
}

// digest sums up a timeless piece's values around the domain.
func (d *Decoder) digest(ctx context.Context, in *input, piece decoded.Piece) (digest string, err error) {
	defer survive(&err)
	fields, err := in.fieldsOf(ctx, piece)
	if err != nil {
		return "", err
	}
	hash := sha256.New()
	for _, f := range fields {
		reader := f.newReader()
		lattice, nodes, err := readLattice(f, reader, d.domain)
		reader.close()
		if err != nil {
			return "", err
		}
		fmt.Fprint(hash, lattice)
		for _, v := range nodes {
			fmt.Fprint(hash, " ", math.Round(float64(v))) // packing differs from run to run
		}
	}
	return hex.EncodeToString(hash.Sum(nil)[:10]), nil
}

func refusal(source decoded.Source, cause error) (catalog.Report, error) {
	report := catalog.Report{Source: source, Reason: cause.Error(), Slot: parseName(filepath.Base(source.Path)).stamp()}
	var pathErr *fs.PathError
	switch {
	case errors.As(cause, new(localError)), errors.Is(cause, context.Canceled), errors.Is(cause, context.DeadlineExceeded):
		return catalog.Report{}, cause
	case errors.Is(cause, fs.ErrNotExist), errors.Is(cause, unix.ENOTDIR), errors.Is(cause, errChanged):
		report.Gone, report.Reason = true, ""
	case errors.As(cause, &pathErr):
		report.Retry, report.Reason = true, pathErr.Err.Error()
	case errors.As(cause, new(passingError)):
		report.Retry = true
	}
	return report, nil
}

// pieces groups stamps by their dates and kinds.
func pieces(source decoded.Source, stamps []decoded.Stamp) (pieces []decoded.Piece) {
	stamps = slices.SortedFunc(slices.Values(stamps), func(a, b decoded.Stamp) int {
		return cmp.Or(cmp.Compare(a.Kind(), b.Kind()), cmp.Compare(a.Time, b.Time), cmp.Compare(a.Quantity, b.Quantity))
	})
	for _, s := range slices.Compact(stamps) {
		if len(pieces) == 0 || pieces[len(pieces)-1].Date != s.Date() || pieces[len(pieces)-1].Kind() != s.Kind() {
			pieces = append(pieces, decoded.Piece{Source: source, Date: s.Date()})
		}
		last := &pieces[len(pieces)-1]
		last.Stamps = append(last.Stamps, s)
	}
	return pieces
}

var errChanged = errors.New("the file has changed")

func unchanged(source decoded.Source) error {
	now, err := Stat(source.Path)
	if err == nil && now != source {
		return errChanged
	}
	return err
}

// Stat describes the present version of a file.
func Stat(path string) (decoded.Source, error) {
	info, err := os.Stat(path)
	if err != nil {
		return decoded.Source{}, err
	}
	return sourceOf(path, info), nil
}

func sourceOf(path string, info fs.FileInfo) decoded.Source {
	return decoded.Source{Path: path, Bytes: info.Size(), ModifiedNs: info.ModTime().UnixNano()}
}

// Decode writes a piece's decoded file at path, and with sync waits for the disk. It returns a
// correction if the piece is gone, is rejected, or is not what the survey took it for.
func (d *Decoder) Decode(ctx context.Context, piece decoded.Piece, path string, workers int, sync bool) (*catalog.Report, error) {
	found, err := d.decode(ctx, piece, path, workers, sync)
	if err != nil {
		if changed := unchanged(piece.Source); changed != nil && !errors.As(err, new(localError)) {
			err = changed
		}
		report, err := refusal(piece.Source, err)
		if err != nil {
			return nil, err
		}
		report.Remove = []decoded.Piece{piece}
		return &report, nil
	}
	if slices.ContainsFunc(found, func(p decoded.Piece) bool { return slices.Equal(p.Stamps, piece.Stamps) }) && (len(found) == 1 || !piece.ByName) {
		return nil, nil
	}
	return &catalog.Report{Source: piece.Source, Remove: []decoded.Piece{piece}, Add: found}, nil
}

// decode returns all the pieces that the file really holds.
func (d *Decoder) decode(ctx context.Context, piece decoded.Piece, path string, workers int, sync bool) (found []decoded.Piece, err error) {
	defer survive(&err)
	known := piece.Stamps
	if piece.ByName {
		known = nil
	}
	in := d.open.take(piece.Source)
	if in == nil {
		in, err = openInput(ctx, piece.Source, d.scratch, known)
		if err != nil {
			return nil, err
		}
	}
	found = in.pieces
	defer func() {
		if len(found) > 1 {
			d.keep(in)
		} else {
			in.close()
		}
	}()
	i := slices.IndexFunc(found, func(p decoded.Piece) bool { return p.Date == piece.Date && p.Kind() == piece.Kind() })
	if i < 0 {
		return found, nil
	}
	fields, err := in.fieldsOf(ctx, found[i])
	if err != nil {
		return nil, err
	}
	out, err := tilefile.Create(path)
	if err != nil {
		return nil, localError{err}
	}
	defer out.Discard()
	header := decoded.Header{Piece: found[i]}
	header.Piece.Digest = piece.Digest
	for _, f := range fields {
		w := layerWriter{Decoder: d, field: f, out: out, column: len(header.Layers), traits: f.Quantity.Traits()}
		if err := w.write(ctx, workers); err != nil {
			return nil, err
		}
		if w.covers.Load() {
			header.Layers = append(header.Layers, w.field.Layer)
		}
	}
	if err := unchanged(piece.Source); err != nil {
		return nil, err
	}
	if err := out.Commit(header, sync); err != nil {
		return nil, localError{err}
	}
	return found, nil
}
