package table

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"golang.org/x/text/encoding/unicode"

	"etd/internal/testenv"
)

var nan = math.NaN()

const clean = `TIMESTAMP_START,TIMESTAMP_END,TA,SW_IN
202402131100,202402131130,-1.5,1000.25
202402131130,202402131200,-9999,900
202402131200,202402131230,2,800
`

func mustParse(t *testing.T, content string, options Options) *Table {
	t.Helper()
	table, err := Parse("t.csv", []byte(content), options)
	if err != nil {
		t.Fatal(err)
	}
	return table
}

func wantValues(t *testing.T, table *Table, q *Quantity, want ...float64) {
	t.Helper()
	got, err := table.Values(q)
	if diff := cmp.Diff(want, got, cmpopts.EquateNaNs(), cmpopts.EquateApprox(0, 1e-9)); err != nil || diff != "" {
		t.Errorf("%s: %v\n%s", q.Name, err, diff)
	}
}

func wantClean(t *testing.T, table *Table) {
	t.Helper()
	if first := time.Date(2024, 2, 13, 11, 15, 0, 0, time.UTC); !table.First.Equal(first) || table.Step != 30*time.Minute {
		t.Errorf("starts at %v in steps of %v", table.First, table.Step)
	}
	wantValues(t, table, AirTemperature, -1.5, nan, 2)
	wantValues(t, table, ShortwaveIn, 1000.25, 900, 800)
}

func wantWarning(t *testing.T, table *Table, words string) {
	t.Helper()
	if all := strings.Join(table.Warnings, "\n"); !strings.Contains(all, words) {
		t.Errorf("no warning says %q: %s", words, all)
	}
}

func gzipped(content string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = w.Write([]byte(content))
	w.Close()
	return out.String()
}

func zipped(namesAndContents ...string) string {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for i := 0; i < len(namesAndContents); i += 2 {
		member, _ := w.Create(namesAndContents[i])
		_, _ = member.Write([]byte(namesAndContents[i+1]))
	}
	w.Close()
	return out.String()
}

func swap(oldAndNew ...string) string { return strings.NewReplacer(oldAndNew...).Replace(clean) }

// stamped is the clean table with other time columns, which give the middle of each interval.
func stamped(heading string, stamps ...any) string {
	return fmt.Sprintf(heading+",TA,SW_IN\n%s,-1.5,1000.25\n%s,,900\n%s,2,800\n", stamps...)
}

func dated(layout string) string {
	at := func(minutes int) string { return time.Date(2024, 2, 13, 11, minutes, 0, 0, time.UTC).Format(layout) }
	return stamped("datetime", at(15), at(45), at(75))
}

// workbook1904 has a skipped cell, and a number pasted as text with a decimal comma.
var workbook1904 = zipped(
	workbookPart, `<workbook><workbookPr date1904="1"/><sheets><sheet name="data" id="a"/></sheets></workbook>`,
	relationsPart, `<Relationships><Relationship Id="a" Target="/xl/s.xml"/></Relationships>`,
	stringsPart, `<sst><si><t>date</t></si><si><r><t>T</t></r><r><t>A</t></r></si><si><t>-1,5</t></si></sst>`,
	"xl/s.xml", `<worksheet><sheetData>
<row r="2"><c t="s"><v>0</v></c><c t="s"><v>1</v></c><c t="inlineStr"><is><t>SW_IN</t></is></c></row>
<row r="3"><c><v>43873.46875</v></c><c t="s"><v>2</v></c><c><v>1000.25</v></c></row>
<row r="4"><c><v>43873.4895833</v></c><c r="C4"><v>900</v></c></row>
<row r="5"><c><v>43873.5104167</v></c><c><v>2</v></c><c><v>800</v></c></row></sheetData></worksheet>`)

func variants() map[string]string {
	lines := strings.SplitAfter(clean, "\n")
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(swap(",", "\t", "\n", "\r\n"))
	return map[string]string{
		"clean":                clean,
		"gzip":                 gzipped(clean),
		"FLUXNET zip":          zipped("FLX_X_FULLSET_DD_1.csv", "x", "FLX_X_ERAI_HH_1.csv", "x", "FLX_X_FULLSET_HH_1.csv", clean, "__MACOSX/._FLX_X_HH_1.csv", "x"),
		"zip with a note":      zipped("README.txt", "x", "data/tower.CSV", clean),
		"Excel's Unicode text": wide,
		"workbook from a Mac":  workbook1904,
		"comments":             "# Site: X\n# Holds TIMESTAMP_START, TA, and more\n" + clean,
		"commented names":      "# " + clean,
		"title and total":      "Tower report,,,\n,,,\n" + clean + "Total,,0.5,2700.25\n,,,\n",
		"units row":            lines[0] + ",,°C,W m⁻²\n" + strings.Join(lines[1:], ""),
		"other names":          swap("TIMESTAMP_START", "Timestamp Start", ",TA,", ", temp (\xb0C) ,", "SW_IN", "Radiation"),
		"qualifiers":           swap(",TA,", ",TA_PI_F_1_1_A,", "SW_IN", "SW_IN_F_MDS"),
		"spaces":               swap(",", "   "),
		"quotes":               swap("-1.5", ` "-1.5"`, "TA,", `"TA",`),
		"decimal comma":        "sep=;\n" + swap("1000.25", "1.000,25", "-9999", "-9.999", ",", ";", ".", ",", "202402131100", "202.402.131.100"),
		"accounting":           swap("-1.5", "(1.5)", "1000.25", `"1,000.25"`, "-9999", "#N/A"),
		"typeset minus":        swap("-1.5", "−1.5", "-9999", "NA"),
		"exponents":            swap("202402131100", "2.024021311E+11", "900", "9.0E+02"),
		"unsorted, repeated":   lines[0] + lines[3] + lines[1] + lines[0] + lines[2] + lines[1],
		"cut short":            clean + "202402131230,202402131300,2",
		"end stamps only":      stamped("TIMESTAMP_END", "202402131130", "202402131200", "202402131230"),
		"Campbell logger":      "\"TOA5\",\"CR1000\"\n" + stamped("TIMESTAMP", "TS,Deg C,W/m^2\n,Avg,Avg\n2024-02-13 11:30:00", "2024-02-13 12:00:00", "2024-02-13 12:30:00"),
		"ISO":                  dated("2006-01-02T15:04:05"),
		"year first":           dated("2006/01/02 15:04"),
		"day first":            dated("02/01/2006 15:04"),
		"dots":                 dated("02.01.2006 15:04"),
		"US Excel":             dated("1/2/06 3:04 PM"),
		"month name":           dated("2-Jan-2006 15:04"),
		"zones":                stamped("time", "2024-02-13T11:15Z", "2024-02-13 12:45:00+01:00", "2024-02-13T08:45:00-0330"),
		"serial dates":         stamped("date", "45335.46875", "45335.4895833", "45335.5104167"),
		"date and time":        stamped("Date,Time", "2024-02-13,11:15", "2024-02-13,11:45", "2024-02-13,12:15"),
		"date and day share":   stamped("Date,Time", "45335,0.46875", "45335,0.4895833", "45335,0.5104167"),
		"day of year":          stamped("Year,DoY,Hour", "2024,44,11.25", "2024,44,11.75", "2024,44,12.25"),
		"parts":                stamped("year,month,day,hour,minute", "2024,2,13,11,15", "2024,2,13,11,45", "2024,2,13,12,15"),
	}
}

func TestOrdinaryVariantsReadLikeTheCleanTable(t *testing.T) {
	for name, content := range variants() {
		t.Run(name, func(t *testing.T) { wantClean(t, mustParse(t, content, Options{})) })
	}
}

func TestAWorkbookFromAnotherProgramReadsLikeItsCSV(t *testing.T) {
	dir := t.TempDir()
	source, book := filepath.Join(dir, "t.csv"), filepath.Join(dir, "t.xlsx")
	if err := os.WriteFile(source, []byte(dated(time.DateTime)), 0o600); err != nil {
		t.Fatal(err)
	}
	testenv.Run(t, "ogr2ogr", "-f", "XLSX", "-oo", "AUTODETECT_TYPE=YES", book, source)
	table, err := Read(book, Options{})
	if err != nil {
		t.Fatal(err)
	}
	wantClean(t, table)
}

// hourly is a day of one column, with the values in turn.
func hourly(heading string, values ...string) string {
	content := "TIMESTAMP_START," + heading + "\n"
	for hour := range 24 {
		content += fmt.Sprintf("20240213%02d00,%s\n", hour, values[hour%len(values)])
	}
	return content
}

func TestFaultsAndDoubtsAreNamedAndNotGuessed(t *testing.T) {
	ambiguousDates := strings.ReplaceAll(dated("02/01/2006 15:04"), "13/", "01/")
	for content, words := range map[string]string{
		"":                                              "empty",
		"a,b\n1,2\n":                                    `starts with "a,b"`,
		"TIMESTAMP_START,TA\n":                          "no rows",
		gzipped(clean)[:40]:                             "damaged or incomplete",
		zipped("a.csv", clean, "b.csv", "x"):            "several tables (a.csv, b.csv)",
		"\xd0\xcf\x11\xe0":                              "save it as .xlsx or CSV",
		swap("900", "about 900"):                        `t.csv:3: SW_IN is "about 900"`,
		swap("-1.5", "-1,5"):                            "t.csv:2: the row has 5 fields",
		swap("SW_IN", "ta"):                             "two columns are named",
		swap("202402131100", "2.02402E+11"):             "a spreadsheet has rounded it",
		swap("202402131100", "202402301100"):            `t.csv:2: TIMESTAMP_START is "202402301100"`,
		swap("202402131230", "202402131300"):            "t.csv:4: the interval is 60 minutes long",
		ambiguousDates:                                  "1 February 2024 or 2 January 2024; give --date-order",
		dated("02/01/06 15:04"):                         "--date-order",
		swap(",", ";", "-1.5", "1", "1000.25", "1.234"): "may be 1.234 or 1234; give --decimal",
		stamped("date", "2024-02-13", "2024-02-14", "2024-02-15"):                   "24 hours apart",
		stamped("time", "2024-02-13 11:00", "2024-02-13 11:30", "2042-02-13 12:00"): "mistyped year",
		strings.Replace(hourly("TA", "1"), "0500", "0510", 1):                       "t.csv:7: TIMESTAMP_START is \"202402130510\", out of step",
		hourly("LST", "290", "310"):                                                 "--unit LST=K",
		hourly("TA_F", "60", "95"):                                                  "TA_F runs from 60 to 95",
		hourly("PA", "1002"):                                                        "--unit PA=hPa",
		hourly("RH", "0.4", "0.9"):                                                  "--unit RH=fraction",
		hourly("SW_IN", "0", "0.8"):                                                 "--unit SW_IN=kW/m2",
		hourly("LW_IN", "-80"):                                                      "LW_IN runs from -80",
		hourly("ALBEDO", "18"):                                                      "--unit ALBEDO=%",
		hourly("NDVI", "6500"):                                                      "between -1 and 1",
		hourly("P", "98.5"):                                                         "P runs from 98.5",
		hourly("TA (K)", "20"):                                                      "implausible for the unit K",
	} {
		if err := readAllOf([]byte(content)); err == nil || !strings.Contains(err.Error(), words) || !strings.HasPrefix(err.Error(), "t.csv:") {
			t.Errorf("want an error with %q, got %v", words, err)
		}
	}
}

func readAllOf(raw []byte) error {
	table, err := Parse("t.csv", raw, Options{})
	if err != nil {
		return err
	}
	for _, q := range quantities {
		values, err := table.Values(q)
		if err != nil {
			return err
		}
		for _, v := range values {
			if v < q.low || v > q.high || len(values) != table.Len {
				panic(fmt.Sprintf("%s has %g among %d values for %d intervals", q.Name, v, len(values), table.Len))
			}
		}
	}
	return nil
}

func TestOptionsSettleWhatTheFileLeavesOpen(t *testing.T) {
	table := mustParse(t, "datetime;Luft;PA\n01/02/2024 12:00;1,234;1.002\n01/02/2024 13:00;2;990\n", Options{
		UTCOffset: 2 * time.Hour, Stamp: "end", DateOrder: "mdy", Decimal: "comma",
		Columns: map[string]string{"ta": "luft"}, Units: map[string]string{"PA": "mbar"},
	})
	if want := time.Date(2024, 1, 2, 9, 30, 0, 0, time.UTC); !table.First.Equal(want) {
		t.Errorf("starts at %v", table.First)
	}
	wantValues(t, table, AirTemperature, 1.234, 2)
	wantValues(t, table, Pressure, 100.2, 99)
}

func TestStatedUnitsAreConverted(t *testing.T) {
	table := mustParse(t, "TIMESTAMP_START,TIMESTAMP_END,TA (°F),LST [K],WS (km/h),VPD (kPa),SW_IN (MJ/m2),P (mm/h),ALB,SWC\n"+
		"202402131100,202402131130,50,300,36,1.5,0.9,4,18,0.25\n", Options{})
	for q, want := range map[*Quantity]float64{
		AirTemperature: 10, SurfaceTemperature: 26.85, Wind: 10, VapourDeficit: 15, ShortwaveIn: 500, Rain: 2, Albedo: 0.18, SoilWater: 25,
	} {
		wantValues(t, table, q, want)
	}
}

func TestLookalikeColumnsAreNotMistaken(t *testing.T) {
	table := mustParse(t, "TIMESTAMP_START,TIMESTAMP_END,TA_F_QC,TA_ERA,TA_1_2_1,TA_1_1_1,SW_IN_POT,H2O,H_CORR,LE,LE_F_MDS,SWC_F_MDS_2,SWC_F_MDS_1,TS_1_1_1,WS,WS_2_1_1\n"+
		"202402131100,202402131130,1,2,3,4,5,6,7,8,9,10,11,12,-9999,14\n", Options{})
	wantValues(t, table, AirTemperature, 4)
	wantValues(t, table, LatentHeat, 9)
	wantValues(t, table, SoilWater, 11)
	wantValues(t, table, Wind, 14)
	for _, absent := range []*Quantity{ShortwaveIn, SensibleHeat, SurfaceTemperature} {
		wantValues(t, table, absent)
	}
	wantWarning(t, table, "TA is taken from TA_1_1_1")
}

func TestGapsSpikesAndDisputedRowsBecomeMissing(t *testing.T) {
	content := strings.NewReplacer("202402130100,1\n", "", "0200,1", "0200,500", "0300,1\n", "0300,1\n202402130300,7\n").Replace(hourly("TA", "1"))
	table := mustParse(t, content, Options{})
	want := []float64{1, nan, nan, nan}
	for range 20 {
		want = append(want, 1)
	}
	wantValues(t, table, AirTemperature, want...)
	wantWarning(t, table, "first 500 on line 3")
	wantWarning(t, table, "1 repeated times have different values, first on line 5")
}

// The counts and values are those that pandas reads.
func TestNetworkFilesReadAsDistributed(t *testing.T) {
	for _, c := range []struct {
		file          string
		q             *Quantity
		first         string
		length, count int
		peak          float64
	}{
		{"AMF_US-CRT_BASE-BADM_2-5.zip", LatentHeat, "2011-01-01 00:15:00", 17520, 9221, 807.88},
		{"FLX_ES-HdD_FLUXNET_SUBSET_HH.csv.gz", VapourDeficit, "2024-01-01 00:15:00", 17568, 17568, 72.02},
	} {
		table, err := Read(testenv.Shared(t, "samples", "tables", c.file), Options{})
		if err != nil {
			t.Fatal(err)
		}
		values, err := table.Values(c.q)
		count, peak := 0, 0.0
		for _, v := range values {
			if !math.IsNaN(v) {
				count, peak = count+1, max(peak, v)
			}
		}
		if err != nil || table.First.Format(time.DateTime) != c.first || table.Len != c.length || count != c.count || math.Abs(peak-c.peak) > 0.005 {
			t.Errorf("%s: %v, %d intervals from %v, %d values up to %g", c.file, err, table.Len, table.First, count, peak)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, content := range variants() {
		f.Add([]byte(content))
	}
	for _, content := range toolForms() {
		f.Add([]byte(content))
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		if err := readAllOf(raw); err != nil && !strings.HasPrefix(err.Error(), "t.csv:") {
			t.Errorf("the error does not name the file: %v", err)
		}
	})
}
