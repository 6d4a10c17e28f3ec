package datadir

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/klauspost/compress/gzip"

	"etd/internal/base/calendar"
	"etd/internal/base/durable"
)

// ByDate keeps one file for each date, named Dir/YYYY/PrefixYYYYMMDDSuffix.
type ByDate struct{ Dir, Prefix, Suffix string }

// Path is where a date's file is, or would be.
func (s ByDate) Path(date calendar.Date) string {
	return filepath.Join(s.Dir, strconv.Itoa(date.Year()), s.Prefix+date.Compact()+s.Suffix)
}

// Has reports whether a date has a file.
func (s ByDate) Has(date calendar.Date) bool { return durable.Exists(s.Path(date)) }

// Dates lists the dates that have a file, in order.
func (s ByDate) Dates() (dates []calendar.Date) {
	years, _ := os.ReadDir(s.Dir)
	for _, year := range years {
		files, _ := os.ReadDir(filepath.Join(s.Dir, year.Name()))
		for _, file := range files {
			digits, prefixed := strings.CutPrefix(file.Name(), s.Prefix)
			digits, suffixed := strings.CutSuffix(digits, s.Suffix)
			if t, err := time.Parse("20060102", digits); err == nil && prefixed && suffixed && digits[:4] == year.Name() {
				dates = append(dates, calendar.Of(t))
			}
		}
	}
	return dates
}

// Remove deletes a date's file, if it has one.
func (s ByDate) Remove(date calendar.Date) error {
	if err := os.Remove(s.Path(date)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// Put stores a small document for a date.
func (s ByDate) Put(date calendar.Date, content []byte) error {
	return WritePacked(s.Path(date), content)
}

// Get returns what Put stored.
func (s ByDate) Get(date calendar.Date) ([]byte, error) { return ReadPacked(s.Path(date)) }

// WritePacked stores a small document, with gzip for its size and its checksum.
func WritePacked(path string, content []byte) error {
	var packed bytes.Buffer
	w, _ := gzip.NewWriterLevel(&packed, gzip.StatelessCompression)
	_, _ = w.Write(content) // a buffer cannot fail
	_ = w.Close()
	return durable.WriteFile(path, packed.Bytes())
}

// ReadPacked returns what WritePacked stored.
func ReadPacked(path string) ([]byte, error) {
	packed, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	r, err := gzip.NewReader(bytes.NewReader(packed))
	if err == nil {
		packed, err = io.ReadAll(r)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: damaged: %w", path, err)
	}
	return packed, nil
}

// Between cuts dates, which are in order, down to those from first to last.
func Between(dates []calendar.Date, first, last calendar.Date) []calendar.Date {
	from, _ := slices.BinarySearch(dates, first)
	to, found := slices.BinarySearch(dates, last)
	if found {
		to++
	}
	return dates[from:max(from, to)]
}
