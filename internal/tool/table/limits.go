package table

import (
	"fmt"
	"io"
)

// The limits leave room for 25 years of half hours with all of FLUXNET's columns. They bound the time
// and the memory that any file can take before it is refused.
const (
	maxTextBytes     = 1 << 30
	maxLines         = 2_000_000
	maxCells         = 120_000_000
	maxLineBytes     = 256 << 10
	maxKeptBytes     = 112 << 20 // the cells of the columns that are used
	maxNestedBytes   = 64 << 20  // a zip file that is not a file of its own must be held in memory
	maxWorkbookBytes = 256 << 20 // unpacked
	maxStringsBytes  = 48 << 20  // a workbook's shared strings
	maxElementBytes  = 1 << 20   // one tag or text of a workbook
)

// limitError says that a file is too large, which is not to be taken for damage.
type limitError struct{ excess string }

func (e limitError) Error() string {
	return e.excess + ", which is the limit; remove the columns or years that are not needed, or average to half hours"
}

func tooLarge(what string, limitBytes int) error {
	return limitError{fmt.Sprintf("%s more than %d MiB", what, limitBytes>>20)}
}

// cappedReader fails, where io.LimitReader would end as if all were well.
type cappedReader struct {
	source    io.Reader
	leftBytes int
	excess    error
}

func (r *cappedReader) Read(p []byte) (int, error) {
	if r.leftBytes < 0 {
		return 0, r.excess
	}
	n, err := r.source.Read(p)
	r.leftBytes -= n
	return n, err
}

func capped(source io.Reader, what string, limitBytes int) *cappedReader {
	return &cappedReader{source, limitBytes, tooLarge(what, limitBytes)}
}
