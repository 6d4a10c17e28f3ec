package table

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"slices"
	"strings"
)

// maxBytes is room for decades of half hours with all of FLUXNET's columns.
const maxBytes = 2 << 30

func readFile(name string) ([]byte, error) {
	f, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return readAll(f)
}

func readAll(r io.Reader) ([]byte, error) {
	raw, err := io.ReadAll(io.LimitReader(r, maxBytes+1))
	if len(raw) > maxBytes {
		return nil, errors.New("the table is larger than 2 GiB; remove the columns or years that are not needed")
	}
	return raw, err
}

// unpack turns whatever holds the table into delimited text. It goes by content, not by the file's name.
func (t *Table) unpack(raw []byte) (_ []byte, err error) {
	const maxLayers = 3
	for range maxLayers {
		switch {
		case bytes.HasPrefix(raw, []byte("\x1f\x8b")):
			raw, err = gunzip(raw)
		case bytes.HasPrefix(raw, []byte("PK\x03\x04")):
			raw, err = t.unzip(raw)
		case bytes.HasPrefix(raw, []byte("\xd0\xcf\x11\xe0")):
			err = errors.New("this is an old or password-protected Excel file; save it as .xlsx or CSV")
		case bytes.HasPrefix(raw, []byte("\x89HDF")), bytes.HasPrefix(raw, []byte("CDF\x01")), bytes.HasPrefix(raw, []byte("CDF\x02")):
			err = errors.New("this is a NetCDF or HDF5 file, not a table; export it as CSV")
		}
		if err != nil {
			return nil, err
		}
	}
	return raw, nil
}

func damaged(kind string, err error) error {
	return fmt.Errorf("the %s file is damaged or incomplete (%w); fetch or save it again", kind, err)
}

func gunzip(raw []byte) ([]byte, error) {
	r, err := gzip.NewReader(bytes.NewReader(raw))
	if err == nil {
		raw, err = readAll(r)
	}
	if err != nil {
		return nil, damaged("gzip", err)
	}
	return raw, nil
}

func (t *Table) unzip(raw []byte) ([]byte, error) {
	archive, err := zip.NewReader(bytes.NewReader(raw), int64(len(raw)))
	if err != nil {
		return nil, damaged("zip", err)
	}
	if slices.ContainsFunc(archive.File, func(f *zip.File) bool { return f.Name == workbookPart }) {
		return t.workbookText(archive)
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
		return readMember(archive, best[0])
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

func readMember(archive *zip.Reader, name string) ([]byte, error) {
	for _, f := range archive.File {
		if f.Name != name {
			continue
		}
		r, err := f.Open()
		if err != nil {
			return nil, damaged("zip", err)
		}
		defer r.Close()
		raw, err := readAll(r)
		if err != nil {
			return nil, damaged("zip", err)
		}
		return raw, nil
	}
	return nil, damaged("zip", fmt.Errorf("%s: %w", name, os.ErrNotExist))
}
