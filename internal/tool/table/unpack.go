package table

import (
	"archive/zip"
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/klauspost/compress/gzip"
)

// unpack reads whatever holds the table, as a stream. It goes by content, not by the file's name.
// whole is the same bytes, where they can be read at any place.
func (t *Table) unpack(source io.Reader, whole *io.SectionReader, layer int) (*sheet, error) {
	const maxLayers = 3
	stream := bufio.NewReaderSize(source, 64<<10)
	head, err := stream.Peek(4)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	switch {
	case layer > maxLayers:
		return nil, fmt.Errorf("the table is packed more than %d times over; unpack it", maxLayers)
	case starts("\x1f\x8b"):
		content, err := gzip.NewReader(stream)
		if err != nil {
			return nil, damaged("gzip", err)
		}
		return t.unpack(capped(packedReader{content, "gzip"}, "the table holds", maxTextBytes), nil, layer+1)
	case starts("PK\x03\x04"):
		if whole == nil {
			raw, err := io.ReadAll(capped(stream, "a zip or xlsx file within another, or from a pipe, holds", maxNestedBytes))
			if err != nil {
				return nil, err
			}
			whole = io.NewSectionReader(bytes.NewReader(raw), 0, int64(len(raw)))
		}
		return t.unzip(whole, layer)
	case starts("\xd0\xcf\x11\xe0"):
		return nil, errors.New("this is an old or password-protected Excel file; save it as .xlsx or CSV")
	case starts("\x89HDF"), starts("CDF\x01"), starts("CDF\x02"):
		return nil, errors.New("this is a NetCDF or HDF5 file, not a table; export it as CSV")
	}
	return readText(stream, t.options)
}

type damageError struct {
	kind  string
	cause error
}

func (e damageError) Error() string {
	return fmt.Sprintf("the %s file is damaged or incomplete (%v); fetch or save it again", e.kind, e.cause)
}

// damaged lets through an error that already names its cause.
func damaged(kind string, err error) error {
	if errors.As(err, new(limitError)) || errors.As(err, new(damageError)) {
		return err
	}
	return damageError{kind, err}
}

// packedReader names a decompressor's errors as damage.
type packedReader struct {
	content io.Reader
	kind    string
}

func (r packedReader) Read(p []byte) (int, error) {
	n, err := r.content.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = damaged(r.kind, err)
	}
	return n, err
}

func (t *Table) unzip(whole *io.SectionReader, layer int) (*sheet, error) {
	archive, err := zip.NewReader(whole, whole.Size())
	if err != nil {
		return nil, damaged("zip", err)
	}
	if slices.ContainsFunc(archive.File, func(f *zip.File) bool { return f.Name == workbookPart }) {
		return t.readWorkbook(archive)
	}
	var best []string
	bestScore := 1
	for _, f := range archive.File {
		switch score := memberScore(f.Name); {
		case score > bestScore:
			best, bestScore = []string{f.Name}, score
		case score == bestScore:
			best = append(best, f.Name)
		}
	}
	switch len(best) {
	case 0:
		return nil, errors.New("the zip file holds no CSV table; save the table as CSV or .xlsx")
	case 1:
		member, err := openMember(archive, best[0], maxTextBytes)
		if err != nil {
			return nil, err
		}
		defer member.Close()
		return t.unpack(packedReader{member, "zip"}, nil, layer+1)
	}
	return nil, fmt.Errorf("the zip file holds several tables (%s); unpack it and name one", strings.Join(best, ", "))
}

// memberScore picks the half-hourly or hourly record from a network's zip file, which also holds
// daily to yearly sums, a reanalysis and metadata.
func memberScore(name string) int {
	base := strings.ToUpper(path.Base(name))
	score := map[string]int{".CSV": 3, ".TSV": 3, ".DAT": 3, ".GZ": 3, ".XLSX": 2, ".TXT": 1}[path.Ext(base)]
	if score == 0 || strings.HasPrefix(base, ".") {
		return 0
	}
	words := strings.FieldsFunc(base, func(r rune) bool { return r == '_' || r == '.' })
	has := func(marks ...string) bool {
		return slices.ContainsFunc(words, func(w string) bool { return slices.Contains(marks, w) })
	}
	if has("HH", "HR") && !has("ERAI", "ERA5", "VARINFO", "BIFVARINFO") {
		score += 10
	}
	return score
}

// openMember can trust the stated size, since archive/zip fails on a member that outgrows it.
func openMember(archive *zip.Reader, name string, limitBytes int) (io.ReadCloser, error) {
	i := slices.IndexFunc(archive.File, func(f *zip.File) bool { return f.Name == name })
	if i < 0 {
		return nil, damaged("zip", fmt.Errorf("it has no %s", name))
	}
	if archive.File[i].UncompressedSize64 > uint64(limitBytes) {
		return nil, tooLarge(name+" unpacks to", limitBytes)
	}
	member, err := archive.File[i].Open()
	if err != nil {
		return nil, damaged("zip", err)
	}
	return member, nil
}
