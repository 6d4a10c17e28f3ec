package table

import (
	"archive/zip"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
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

// readWorkbook reads the one sheet that holds a table. Dates stay serial numbers.
// It does not use excelize, whose row iterator drops XML errors: a damaged sheet would pass for a short one.
func (t *Table) readWorkbook(archive *zip.Reader) (*sheet, error) {
	var book workbook
	var links relations
	if err := cmp.Or(readPart(archive, workbookPart, &book), readPart(archive, relationsPart, &links)); err != nil {
		return nil, err
	}
	t.date1904 = book.Properties.Date1904
	targets := map[string]string{}
	for _, link := range links.All {
		targets[link.ID] = "xl/" + strings.TrimPrefix(link.Target, "/xl/")
	}
	sizes := map[string]uint64{}
	for _, f := range archive.File {
		sizes[f.Name] = max(sizes[f.Name], min(f.UncompressedSize64, maxWorkbookBytes+1))
	}
	var totalBytes uint64
	for _, entry := range book.Sheets {
		totalBytes += sizes[targets[entry.Relation]]
	}
	if totalBytes > maxWorkbookBytes {
		return nil, tooLarge("the workbook's sheets unpack to", maxWorkbookBytes)
	}
	shared := new(cells)
	if sizes[stringsPart] > 0 {
		if err := readSharedStrings(archive, shared); err != nil {
			return nil, err
		}
	}
	var table *sheet
	var tableName string
	var headerless error = noHeaderError{}
	for _, entry := range book.Sheets {
		s, err := readWorksheet(archive, targets[entry.Relation], shared, t.options)
		switch {
		case isHeaderless(err):
			if errors.Is(headerless, noHeaderError{}) {
				headerless = err
			}
		case err != nil:
			return nil, err
		case table != nil:
			return nil, fmt.Errorf("several sheets hold a table (%s, %s); save one as CSV", tableName, entry.Name)
		default:
			table, tableName = s, entry.Name
		}
	}
	if table == nil {
		return nil, headerless
	}
	return table, nil
}

func readPart(archive *zip.Reader, name string, into any) error {
	part, err := openMember(archive, name, 4*maxElementBytes)
	if err != nil {
		return err
	}
	defer part.Close()
	if err := xml.NewDecoder(part).Decode(into); err != nil {
		return damaged("xlsx", err)
	}
	return nil
}

// walkPart passes on each tag as it opens, and as it closes with the text of the values within it.
func walkPart(archive *zip.Reader, name string, limitBytes int, opened func(xml.StartElement) error, closed func(tag string, text []byte) error) error {
	part, err := openMember(archive, name, limitBytes)
	if err != nil {
		return err
	}
	defer part.Close()
	guard := capped(part, "one cell of the workbook holds", maxElementBytes)
	decoder := xml.NewDecoder(guard)
	var text []byte
	depth, inValue, inPhonetic := 0, false, false
	for {
		guard.leftBytes = maxElementBytes - len(text)
		token, err := decoder.RawToken()
		if errors.Is(err, io.EOF) && depth == 0 {
			return nil
		}
		if err != nil {
			return damaged("xlsx", err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			tag := token.Name.Local
			depth++
			inValue, inPhonetic = tag == "v" || tag == "t", inPhonetic || tag == "rPh"
			if tag == "c" || tag == "si" {
				text = text[:0]
			}
			err = opened(token)
		case xml.CharData:
			if inValue && !inPhonetic {
				text = append(text, token...)
			}
		case xml.EndElement:
			depth--
			inValue, inPhonetic = false, inPhonetic && token.Name.Local != "rPh"
			err = closed(token.Name.Local, text)
		}
		if err != nil {
			return err
		}
	}
}

func readSharedStrings(archive *zip.Reader, shared *cells) error {
	return walkPart(archive, stringsPart, maxStringsBytes, func(xml.StartElement) error { return nil }, func(tag string, text []byte) error {
		if tag == "si" {
			shared.add(string(text))
		}
		return nil
	})
}

// worksheet turns a sheet's cells into lines of CSV, and keeps its row numbers as line numbers.
type worksheet struct {
	rows   sheetReader
	shared *cells
	// Where some numbers were pasted as text with a decimal comma, the others must be given one too.
	sawComma, writeComma bool

	line     []byte
	width    int
	cellType string
}

func readWorksheet(archive *zip.Reader, name string, shared *cells, options Options) (*sheet, error) {
	w := &worksheet{rows: sheetReader{options: options, ragged: true}, shared: shared}
	err := walkPart(archive, name, maxWorkbookBytes, w.opened, w.closed)
	if err == nil && w.sawComma {
		w = &worksheet{rows: sheetReader{options: options, ragged: true}, shared: shared, writeComma: true}
		err = walkPart(archive, name, maxWorkbookBytes, w.opened, w.closed)
	}
	if err != nil {
		return nil, err
	}
	return w.rows.finish()
}

func (w *worksheet) opened(tag xml.StartElement) error {
	const maxColumns = 1 << 14 // Excel's own
	switch tag.Name.Local {
	case "row":
		w.line, w.width = w.line[:0], 0
		for number := atoi(attribute(tag, "r")); w.rows.lineCount < number-1; {
			if err := w.rows.addLine(""); err != nil {
				return err
			}
		}
	case "c":
		w.cellType = attribute(tag, "t")
		for index := min(columnIndex(attribute(tag, "r")), maxColumns); w.width < index; w.width++ {
			w.line = append(w.line, ',')
		}
	}
	return nil
}

func (w *worksheet) closed(tag string, text []byte) error {
	if tag == "row" {
		return w.rows.addLine(string(w.line))
	}
	if tag != "c" {
		return nil
	}
	value := string(text)
	if w.cellType == "s" && value != "" {
		i, err := strconv.Atoi(value)
		if err != nil || i < 0 || i >= w.shared.count {
			return damaged("xlsx", fmt.Errorf("row %d refers to a text that is not there", w.rows.lineCount+1))
		}
		value = w.shared.at(i)
	}
	switch isNumber := w.cellType == "" || w.cellType == "n"; {
	case isNumber && w.writeComma:
		value = strings.Replace(value, ".", ",", 1)
	case !isNumber && !w.sawComma && strings.Contains(value, ","):
		_, asPoint := decimalPoint.parse(value)
		_, asComma := decimalComma.parse(value)
		w.sawComma = asComma && !asPoint
	}
	if strings.ContainsAny(value, ",\"\n") {
		value = `"` + strings.ReplaceAll(strings.ReplaceAll(value, "\n", " "), `"`, `""`) + `"`
	}
	w.line = append(append(w.line, value...), ',')
	w.width++
	if len(w.line) > maxLineBytes {
		return lineErrorf(w.rows.lineCount+1, "the row is longer than %d KiB, which is the limit", maxLineBytes>>10)
	}
	return nil
}

func attribute(tag xml.StartElement, name string) string {
	for _, a := range tag.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// columnIndex is 0 for "A7" and 26 for "AA7".
func columnIndex(reference string) int {
	n := 0
	for _, letter := range strings.TrimRight(reference, "0123456789") {
		n = 26*n + int(letter-'A') + 1
	}
	return n - 1
}
