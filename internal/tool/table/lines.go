package table

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// readText reads delimited text a line at a time.
func readText(source *bufio.Reader, options Options) (*sheet, error) {
	head, _ := source.Peek(4) // an error comes back with the next read
	var content io.Reader = capped(source, "the table holds", maxTextBytes)
	if wide := wideEncoding(string(head)); wide != nil {
		content = wide.NewDecoder().Reader(content)
	}
	lines := bufio.NewScanner(content)
	lines.Buffer(make([]byte, 64<<10), maxLineBytes)
	lines.Split(cutLine)
	rows := &sheetReader{options: options}
	for lines.Scan() && lines.Err() == nil {
		line := bytes.TrimPrefix(lines.Bytes(), []byte("\ufeff"))
		if !utf8.Valid(line) {
			line, _ = charmap.Windows1252.NewDecoder().Bytes(line) // only ASCII matters here, and the degree sign
		}
		if err := rows.addLine(strings.Trim(string(line), "\x00\x1a\ufeff")); err != nil {
			return nil, err
		}
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return nil, lineErrorf(rows.lineCount+1, "the line is longer than %d KiB, which is the limit; is this a table?", maxLineBytes>>10)
	}
	if err := lines.Err(); err != nil {
		return nil, err
	}
	return rows.finish()
}

// wideEncoding knows UTF-16 and UTF-32 by the byte-order mark, or by the zero half of an ASCII letter.
func wideEncoding(head string) encoding.Encoding {
	if len(head) < 4 {
		return nil
	}
	if order, marked := map[string]utf32.Endianness{"\xff\xfe\x00\x00": utf32.LittleEndian, "\x00\x00\xfe\xff": utf32.BigEndian}[head]; marked {
		return utf32.UTF32(order, utf32.IgnoreBOM)
	}
	if head[:2] == "\xff\xfe" || head[0] != 0 && head[1] == 0 {
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	}
	if head[:2] == "\xfe\xff" || head[0] == 0 && head[1] != 0 {
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// cutLine is a bufio.SplitFunc for lines that end in \n, \r\n, \r\r\n or \r.
func cutLine(data []byte, atEOF bool) (advance int, line []byte, err error) {
	const window = 512 // so that the search for one mark does not run far past the other
	for from := 0; from < len(data); from += window {
		part := data[from:min(from+window, len(data))]
		end := bytes.IndexByte(part, '\n')
		if end >= 0 {
			part = part[:end]
		}
		if carriage := bytes.IndexByte(part, '\r'); carriage >= 0 {
			end = carriage
		}
		if end < 0 {
			continue
		}
		line, rest := data[:from+end], data[from+end:]
		for _, mark := range []string{"\n", "\r\n", "\r\r\n"} {
			if bytes.HasPrefix(rest, []byte(mark)) {
				return len(line) + len(mark), line, nil
			}
		}
		if len(rest) < 3 && !atEOF {
			return 0, nil, nil
		}
		return len(line) + 1, line, nil
	}
	if atEOF && len(data) > 0 {
		return len(data), data, nil
	}
	return 0, nil, nil
}

// splitLine appends a line's trimmed fields, and reports whether it ends within quotes. The separator ' ' stands
// for any run of spaces. Unlike encoding/csv it takes one line at a time, so a stray quote cannot swallow a file.
func splitLine(fields []string, line string, separator byte) (_ []string, open bool) {
	if separator == ' ' {
		line = strings.TrimSpace(strings.ReplaceAll(line, "\t", " "))
	} else if strings.IndexByte(line, '"') < 0 {
		return splitUnquoted(fields, line, separator), false
	}
	for {
		for line != "" && line[0] == ' ' {
			line = line[1:]
		}
		quoted := ""
		if line != "" && line[0] == '"' {
			end := closingQuote(line, separator)
			if end < 0 {
				return append(fields, strings.TrimSpace(line[1:])), true
			}
			quoted, line = strings.ReplaceAll(line[1:end], `""`, `"`), line[end+1:]
		}
		end := strings.IndexByte(line, separator)
		if end < 0 {
			return append(fields, strings.TrimSpace(quoted+line)), false
		}
		fields, line = append(fields, strings.TrimSpace(quoted+line[:end])), line[end+1:]
	}
}

// splitUnquoted is the fast way through most of a large table.
func splitUnquoted(fields []string, line string, separator byte) []string {
	from := 0
	for i := range len(line) {
		if line[i] != separator {
			continue
		}
		field := line[from:i]
		if i > from && (mayBeSpace(line[from]) || mayBeSpace(line[i-1])) {
			field = strings.TrimSpace(field)
		}
		fields, from = append(fields, field), i+1
	}
	return append(fields, strings.TrimSpace(line[from:]))
}

func mayBeSpace(b byte) bool { return b <= ' ' || b >= utf8.RuneSelf }

// closingQuote finds the quote that ends the field at the start of line, or gives -1.
func closingQuote(line string, separator byte) int {
	for i := 1; i < len(line); i++ {
		if line[i] != '"' {
			continue
		}
		switch rest := strings.TrimLeft(line[i+1:], " "); {
		case rest == "", rest[0] == separator, line[i+1] == separator:
			return i
		case line[i+1] == '"':
			i++
		}
	}
	return -1
}
