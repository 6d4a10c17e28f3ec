package table

import (
	"fmt"
	"strings"
	"testing"
	"time"
)

// bookOf is a workbook whose one sheet has this XML.
func bookOf(sheetXML string) string {
	return zipped(workbookPart, `<workbook><sheets><sheet name="data" id="a"/></sheets></workbook>`,
		relationsPart, `<Relationships><Relationship Id="a" Target="s.xml"/></Relationships>`, "xl/s.xml", sheetXML)
}

func sheetOf(csv string) string {
	cells := strings.NewReplacer(",", "</v></c><c><v>", "\n", "</v></c></row><row><c><v>").Replace(strings.TrimSpace(csv))
	return "<worksheet><sheetData><row><c><v>" + cells + "</v></c></row></sheetData></worksheet>"
}

func toolForms() map[string]string {
	const logger = "\"TOA5\",\"CR1000\"\nTIMESTAMP,TA,SW_IN\nTS,Deg C,W/m^2\n,Avg,Avg\n"
	const rows = "2024-02-13 11:15:00,-1.5,1000.25\n2024-02-13 11:45:00,NA,900\n2024-02-13 12:15:00,2,800\n"
	return map[string]string{
		"HHMM":                stamped("Year,DOY,Hour", "2024,44,1115", "2024,44,1145", "2024,44,1215"),
		"HHMMSS":              stamped("Date,Time", "20240213,111500", "20240213,114500", "20240213,121500"),
		"point":               stamped("Date,Time", "2024-02-13,11.15", "2024-02-13,11.45", "2024-02-13,12.15"),
		"point within":        dated("02.01.2006 15.04"),
		"compact ISO":         dated("20060102T1504"),
		"Unix":                stamped("time", "1707822900", "1707824700000", "1707826500"),
		"zone in the heading": stamped(`"Date Time, GMT+01:00"`, "2024-02-13 12:15", "2024-02-13 12:45", "2024-02-13 13:15"),
		"Excel's day zero":    stamped("Date,Time", "2024-02-13 00:00,1899-12-30 11:15:00", "2024-02-13 00:00,1899-12-30 11:45:00", "2024-02-13 00:00,1899-12-30 12:15:00"),
		"full time twice":     bookOf(sheetOf(stamped("Date,Time", "45335.46875,45335.46875", "45335.4895833,45335.4895833", "45335.5104167,45335.5104167"))),
		"xlDateTime":          "xlDateTime,TA,SW_IN\n" + rows,
		"any heading":         "When,TA,SW_IN\n" + rows,
		"pandas index":        ",TA,SW_IN\n" + rows,
		"pandas levels":       ",TA,SW_IN\n,mean,mean\n,degC,W/m2\ntime,,\n" + rows,
		"R times as names":    "TA,SW_IN\n" + rows,
		"R write.table":       "\"time\" \"TA\" \"SW_IN\"\n\"1\" 2024-02-13 11:15:00 -1.5 1000.25\n\"2\" 2024-02-13 11:45:00 NA 900\n\"3\" 2024-02-13 12:15:00 2 800\n",
		"R's names":           swap("TA,", "TA..degC.,", "SW_IN", "SW_IN..W.m2."),
		"note with a break":   stamped("note,time", "\"mast down,\n\nsaid \"\"Jo\"\"\",2024-02-13 11:15", ",2024-02-13 11:45", "ok,2024-02-13 12:15"),
		"stray quote":         swap("SW_IN", "SW_IN,note", ".25\n", ".25,\"open\n", "900\n", "900,5\"\n", "800\n", "800,\n"),
		"two-line heading":    swap("TA,", "\"TA\n(degC)\","),
		"old Mac lines":       swap("\n", "\r"),
		"joined logger files": logger + "2024-02-13 11:30:00,-1.5,1000.25\n" + logger + "2024-02-13 12:00:00,NAN,900\n" +
			"\"TOA5\",\"CR6\"\nTIMESTAMP,RECORD,SW_IN,TA\nTS,RN,W/m^2,Deg C\n2024-02-13 12:30:00,7,800,2\n",
	}
}

func TestTablesAsToolsWriteThemReadLikeTheCleanTable(t *testing.T) {
	for name, content := range toolForms() {
		t.Run(name, func(t *testing.T) { wantClean(t, mustParse(t, content, Options{})) })
	}
}

func TestColumnNamesTheTime(t *testing.T) {
	content := stamped("Date,Tag,Uhr", "2020-01-01,2024-02-13,11:15", "2020-01-01,2024-02-13,11:45", "2020-01-01,2024-02-13,12:15")
	wantClean(t, mustParse(t, content, Options{Columns: map[string]string{"date": "Tag", "TIME": "Uhr"}}))
}

func TestAUnitIsFoundWhereverItIsStated(t *testing.T) {
	for _, content := range []string{
		hourly("WS_km_h", "36"), hourly("Wind.speed..km.h.", "36"), hourly("WS (0.1 m/s)", "100"), hourly("WS {km/h}", "36"),
		"# WS: wind speed at 10 m, in km/h\n" + hourly("WS", "36"), ",km/h\n" + hourly("WS", "36"),
	} {
		if got, err := mustParse(t, content, Options{}).Values(Wind); err != nil || len(got) != 24 || fmt.Sprintf("%.3f", got[0]) != "10.000" {
			t.Errorf("%.50q gives %v, %v", content, got, err)
		}
	}
}

func TestUndeclaredFillIsMissingAndNotAnotherUnit(t *testing.T) {
	for _, fill := range []string{"999", "99.9", "6553.5", "9.96921e36", "-273.15", "150"} {
		got, err := mustParse(t, hourly("TA", "10", fill, "12"), Options{}).Values(AirTemperature)
		if err != nil || fmt.Sprint(got[:3]) != "[10 NaN 12]" {
			t.Errorf("%s: %v, %v", fill, got, err)
		}
	}
	if got, _ := mustParse(t, hourly("PA (hPa)", "999"), Options{}).Values(Pressure); len(got) == 0 || fmt.Sprintf("%.1f", got[0]) != "99.9" {
		t.Errorf("999 hPa is %v", got)
	}
}

// threeDays is an hourly column.
func threeDays(heading string, value func(hour int) float64) string {
	content := "TIMESTAMP_START," + heading + "\n"
	for hour := range 72 {
		content += fmt.Sprintf("%s,%g\n", time.Date(2024, 2, 13, hour, 0, 0, 0, time.UTC).Format("200601021504"), value(hour))
	}
	return content
}

func TestARunningTotalIsRefusedUntilDeclared(t *testing.T) {
	// Each day, 2 mm fall in each of the hours 6, 7 and 8.
	today := func(hour int) float64 { return 2 * float64(min(max(hour%24-5, 0), 3)) }
	for name, total := range map[string]func(int) float64{
		"restarts at midnight": today,
		"never restarts":       func(hour int) float64 { return 412 + 6*float64(hour/24) + today(hour) },
	} {
		content := threeDays("P", total)
		if err := readAllOf([]byte(content)); err == nil || !strings.Contains(err.Error(), "--counter P") {
			t.Errorf("%s: %v", name, err)
		}
		got, err := mustParse(t, content, Options{Counters: []string{"p"}}).Values(Rain)
		if err != nil || fmt.Sprint(got[23:34]) != "[0 0 0 0 0 0 0 2 2 2 0]" {
			t.Errorf("%s: %v, %v", name, got, err)
		}
	}
	if _, err := mustParse(t, threeDays("P", today), Options{Counters: []string{"none"}}).Values(Rain); err != nil {
		t.Error(err)
	}
	sunshine := threeDays("SW_IN (MJ/m2)", func(hour int) float64 { return float64(min(max(hour%24-6, 0), 12)) })
	if err := readAllOf([]byte(sunshine)); err == nil || !strings.Contains(err.Error(), "--counter SW_IN") {
		t.Errorf("summed sunshine: %v", err)
	}
}

func TestTheCauseOfARefusalIsNamed(t *testing.T) {
	whole := sheetOf(clean)
	for content, words := range map[string]string{
		hourly("TA", "1") + hourly("TA", "2"):                                       "every time occurs twice",
		clean + "TIMESTAMP_START,TIMESTAMP_END,TA,SW_IN\n,,K,\n":                    "t.csv:6: the unit of TA changes from degC to K",
		clean + "TIMESTAMP_START,TIMESTAMP_END,TA (K),SW_IN\n":                      "t.csv:5: a second row of column names differs",
		swap("-1.5", `"-1.5`):                                                       "t.csv:2: a quote opens here",
		bookOf(whole[:strings.LastIndex(whole, "<row>")]):                           "damaged or incomplete",
		bookOf(strings.Replace(whole, "<c><v>900", `<c t="s"><v>900`, 1)):           "refers to a text that is not there",
		bookOf(strings.Replace(whole, "900", strings.Repeat("9", 2<<20), 1)):        "more than 1 MiB, which is the limit",
		bookOf(strings.Replace(whole, "</sheetData>", `<row r="999999999"/>`, 1)):   "more than 2000000 lines",
		gzipped(clean + strings.Repeat("9", 1<<20)):                                 "t.csv:5: the line is longer than 256 KiB",
		gzipped(clean) + strings.Repeat(gzipped(strings.Repeat("\n", 1<<20)), 3000): "more than 2000000 lines",
	} {
		if err := readAllOf([]byte(content)); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("want an error with %q, got %v", words, err)
		}
	}
}
