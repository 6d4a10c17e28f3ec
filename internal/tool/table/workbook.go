package table

import (
	"archive/zip"
	"bytes"
	"encoding/csv"
	"encoding/xml"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"
)

// The parts of an .xlsx file (ECMA-376, SpreadsheetML) that a table needs.
const (
	workbookPart  = "xl/workbook.xml"
	relationsPart = "xl/_rels/workbook.xml.rels"
	stringsPart   = "xl/sharedStrings.xml"
)

type workbook struct {
	Properties struct {
		Date1904 bool `xml:"date1904,attr"`
	} `xml:"workbookPr"`
	Sheets []struct {
		Name     string `xml:"name,attr"`
		Relation string `xml:"id,attr"`
	} `xml:"sheets>sheet"`
}

type relations struct {
	All []struct {
		ID     string `xml:"Id,attr"`
		Target string `xml:"Target,attr"`
	} `xml:"Relationship"`
}

type richText struct {
	Plain string   `xml:"t"`
	Runs  []string `xml:"r>t"`
}

func (r richText) String() string { return r.Plain + strings.Join(r.Runs, "") }

type worksheet struct {
	Rows []struct {
		Number int `xml:"r,attr"`
		Cells  []struct {
			Reference string   `xml:"r,attr"`
			Type      string   `xml:"t,attr"`
			Value     string   `xml:"v"`
			Inline    richText `xml:"is"`
		} `xml:"c"`
	} `xml:"sheetData>row"`
}

// workbookText gives, as CSV, the one sheet that holds a table. Dates stay serial numbers.
func (t *Table) workbookText(archive *zip.Reader) ([]byte, error) {
	var book workbook
	var links relations
	var shared struct {
		Strings []richText `xml:"si"`
	}
	if err := errors.Join(readPart(archive, workbookPart, &book), readPart(archive, relationsPart, &links)); err != nil {
		return nil, err
	}
	if err := readPart(archive, stringsPart, &shared); err != nil && !errors.Is(err, os.ErrNotExist) {
		return nil, err
	}
	t.date1904 = book.Properties.Date1904
	targets := map[string]string{}
	for _, link := range links.All {
		targets[link.ID] = "xl/" + strings.TrimPrefix(link.Target, "/xl/")
	}
	var table []byte
	var names []string
	for _, entry := range book.Sheets {
		var cells worksheet
		if err := readPart(archive, targets[entry.Relation], &cells); err != nil {
			return nil, err
		}
		text := cells.csv(shared.Strings)
		if _, found := findHeader(text, t.options); found {
			table, names = text, append(names, entry.Name)
		} else if table == nil {
			table = text
		}
	}
	if len(names) > 1 {
		return nil, fmt.Errorf("several sheets hold a table (%s); save one as CSV", strings.Join(names, ", "))
	}
	return table, nil
}

func readPart(archive *zip.Reader, name string, into any) error {
	raw, err := readMember(archive, name)
	if err != nil {
		return err
	}
	if err := xml.Unmarshal(raw, into); err != nil {
		return damaged("xlsx", err)
	}
	return nil
}

// csv keeps the sheet's row numbers as line numbers, and gives all rows the same width.
func (w worksheet) csv(shared []richText) []byte {
	const maxRows, maxColumns = 1 << 20, 1 << 10
	var rows [][]string
	var numbers [][2]int // row and column of the cells that are not text
	width, commaText := 0, false
	for _, row := range w.Rows {
		for len(rows) < min(row.Number, maxRows)-1 {
			rows = append(rows, nil)
		}
		var fields []string
		for _, c := range row.Cells {
			for len(fields) < min(columnIndex(c.Reference), maxColumns) {
				fields = append(fields, "")
			}
			value := c.Value + c.Inline.String()
			if i, err := strconv.Atoi(c.Value); c.Type == "s" && err == nil && i >= 0 && i < len(shared) {
				value = shared[i].String()
			}
			if c.Type == "" || c.Type == "n" {
				numbers = append(numbers, [2]int{len(rows), len(fields)})
			} else if !commaText && strings.Contains(value, ",") {
				_, asPoint := decimalPoint.parse(value)
				_, asComma := decimalComma.parse(value)
				commaText = asComma && !asPoint
			}
			fields = append(fields, strings.ReplaceAll(value, "\n", " "))
		}
		rows, width = append(rows, fields), max(width, len(fields))
	}
	if commaText { // some numbers were pasted as text, and one table can have only one decimal mark
		for _, at := range numbers {
			rows[at[0]][at[1]] = strings.Replace(rows[at[0]][at[1]], ".", ",", 1)
		}
	}
	var out bytes.Buffer
	writer := csv.NewWriter(&out)
	for _, fields := range rows {
		if len(fields) > 0 {
			fields = append(fields, make([]string, width-len(fields))...)
		}
		_ = writer.Write(fields) // to memory
	}
	writer.Flush()
	return out.Bytes()
}

// columnIndex is 0 for "A7" and 26 for "AA7".
func columnIndex(reference string) int {
	n := 0
	for _, letter := range strings.TrimRight(reference, "0123456789") {
		n = 26*n + int(letter-'A') + 1
	}
	return n - 1
}
