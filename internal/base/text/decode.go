// Package text reads text files as editors and spreadsheets save them, and keeps users' text
// harmless in what etd writes.
package text

import (
	"bytes"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Decode returns raw as UTF-8 with \n line ends and no byte-order mark. It knows UTF-8, UTF-16 and
// UTF-32. Anything else is read as Windows-1252, and guessedAtLine is then the first line that this
// affects: a caller to whom letters outside ASCII matter should refuse the file.
func Decode(raw []byte) (decoded []byte, guessedAtLine int) {
	if wide := wideEncoding(raw); wide != nil {
		raw, _ = wide.NewDecoder().Bytes(raw) // these decoders replace bad input and do not fail
	}
	raw = bytes.TrimLeft(raw, "\ufeff")
	raw = bytes.TrimRight(raw, "\x00\x1a") // padding, and the DOS end-of-file mark
	if bytes.IndexByte(raw, '\r') >= 0 {
		for _, end := range []string{"\r\r\n", "\r\n", "\r"} {
			raw = bytes.ReplaceAll(raw, []byte(end), []byte("\n"))
		}
	}
	if utf8.Valid(raw) {
		return raw, 0
	}
	for line := range bytes.Lines(raw) {
		guessedAtLine++
		if !utf8.Valid(line) {
			break
		}
	}
	decoded, _ = charmap.Windows1252.NewDecoder().Bytes(raw)
	return decoded, guessedAtLine
}

func wideEncoding(raw []byte) encoding.Encoding {
	switch {
	case len(raw) < 2:
		return nil
	case bytes.HasPrefix(raw, []byte{0xff, 0xfe, 0, 0}):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(raw, []byte{0, 0, 0xfe, 0xff}):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case raw[0] == 0xff && raw[1] == 0xfe, raw[0] != 0 && raw[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case raw[0] == 0xfe && raw[1] == 0xff, raw[0] == 0 && raw[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}
