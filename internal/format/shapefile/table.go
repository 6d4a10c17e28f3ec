package shapefile

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/ianaindex"

	"etd/internal/base/text"
)

// table is a dBASE file.
type table struct {
	columns        []column
	rows, rowBytes int
	data           []byte
	codePage       encoding.Encoding // nil for UTF-8, or if there is no telling
	mayBeUTF8      bool              // whatever codePage says
}

type column struct {
	name      string
	numeric   bool
	at, bytes int
}

// languageDrivers are the code pages that a .dbf's header can name.
var languageDrivers = map[byte]string{
	0x01: "437", 0x02: "850", 0x03: "1252", 0x0d: "437", 0x0e: "850", 0x0f: "437", 0x10: "850", 0x14: "850", 0x1b: "437",
	0x1d: "850", 0x24: "860", 0x25: "850", 0x26: "866", 0x37: "850", 0x57: "1252", 0x58: "1252", 0x59: "1252", 0x64: "852",
	0x65: "866", 0x7d: "1255", 0x7e: "1256", 0xc8: "1250", 0xc9: "1251", 0xca: "1254", 0xcb: "1253", 0xcc: "1257",
}

func parseTable(dbf, cpg []byte) (*table, error) {
	const fixedBytes, columnBytes, endOfColumns = 32, 32, 0x0d
	damaged := errors.New("the .dbf is cut short or damaged; copy it again")
	if len(dbf) < fixedBytes {
		return nil, damaged
	}
	rows, start, rowBytes := int64(little.Uint32(dbf[4:])), int(little.Uint16(dbf[8:])), int(little.Uint16(dbf[10:]))
	if start < fixedBytes || rowBytes == 0 || int64(start)+rows*int64(rowBytes) > int64(len(dbf)) {
		return nil, damaged
	}
	t := &table{rows: int(rows), rowBytes: rowBytes, data: dbf[start:]}
	if err := t.chooseCodePage(cpg, dbf[29]); err != nil {
		return nil, err
	}
	at := 1 // after the mark of deletion
	for b := dbf[fixedBytes:start]; len(b) >= columnBytes && b[0] != endOfColumns; b = b[columnBytes:] {
		c := column{name: t.text(b[:11]), numeric: b[11] == 'N' || b[11] == 'F', at: at, bytes: int(b[16])}
		at += c.bytes
		if c.bytes > 0 && (c.numeric || b[11] == 'C' || b[11] == 'D') {
			t.columns = append(t.columns, c)
		}
	}
	if at > rowBytes {
		return nil, damaged
	}
	const mostValues = 20 << 20
	if t.rows*len(t.columns) > mostValues {
		return nil, fmt.Errorf("the .dbf has %d rows of %d columns; keep only those that name the regions", t.rows, len(t.columns))
	}
	return t, nil
}

var (
	isoPage      = regexp.MustCompile(`^(?:ISO)?8859(\d+)$`)
	numberedPage = regexp.MustCompile(`^(?:ANSI|OEM|CP|WINDOWS|IBM)?(\d+)$`)
)

func (t *table) chooseCodePage(cpg []byte, languageDriver byte) error {
	decoded, _ := text.Decode(cpg)
	name := strings.TrimSpace(string(decoded))
	if name == "" || strings.EqualFold(name, "System") {
		name = languageDrivers[languageDriver]
		t.mayBeUTF8 = name == "1252" // programs leave this default in the header, whatever they write
	}
	bare := strings.NewReplacer(" ", "", "-", "", "_", "").Replace(strings.ToUpper(name))
	candidates := []string{name}
	switch iso, numbered := isoPage.FindStringSubmatch(bare), numberedPage.FindStringSubmatch(bare); {
	case bare == "" || bare == "UTF8" || bare == "65001":
		return nil
	case iso != nil:
		candidates = []string{"ISO-8859-" + iso[1]}
	case numbered != nil:
		candidates = []string{"windows-" + numbered[1], "IBM" + numbered[1]}
	}
	for _, candidate := range candidates {
		if page, _ := ianaindex.IANA.Encoding(candidate); page != nil {
			t.codePage = page
			return nil
		}
	}
	return fmt.Errorf("its .cpg file names the unknown code page %.40q; export it again as UTF-8", name)
}

func (t *table) text(b []byte) string {
	b, _, _ = bytes.Cut(b, []byte{0})
	if t.codePage != nil && (!t.mayBeUTF8 || !utf8.Valid(b)) {
		b, _ = t.codePage.NewDecoder().Bytes(b) // it replaces bad input, and does not fail
	}
	return strings.TrimSpace(strings.ToValidUTF8(string(b), "\ufffd"))
}

func (t *table) row(i int) (properties map[string]string, deleted bool) {
	row := t.data[i*t.rowBytes:][:t.rowBytes]
	properties = map[string]string{}
	for _, c := range t.columns {
		value := t.text(row[c.at:][:c.bytes])
		if c.numeric {
			value = strings.Trim(value, "*") // null
		}
		if c.numeric && strings.Contains(value, ".") && !strings.ContainsAny(value, "eE") {
			value = strings.TrimSuffix(strings.TrimRight(value, "0"), ".")
		}
		if value != "" {
			properties[c.name] = value
		}
	}
	return properties, row[0] == '*'
}
