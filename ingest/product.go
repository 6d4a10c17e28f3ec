// Package ingest finds input files, works out what they are, and decodes them onto the working grid:
// LSA SAF products, gridded weather, MODIS vegetation and the static surface rasters.
package ingest

import (
	"regexp"
	"slices"
	"strings"
	"time"

	"etd/internal/input/decoded"
)

// product is one LSA SAF product. Scaling, fill and geometry are not here: each file gives its own.
type product struct {
	tokens      []string // in file names, without version or "-D10"; the first is the product's name
	quantity    decoded.Quantity
	stepMinutes int      // 0 for a daily product
	variables   []string // the first that a file has is read
	flags       []string
	screen      func(flag int) verdict // nil when the flags' layout is unknown, and the fill value is trusted
}

var products = []product{
	{[]string{"MLST-AS"}, decoded.AllSkyLST, 30, []string{"MLST-AS", "MLST_AS", "LST"}, []string{"quality_flag"}, screenAllSky},
	{[]string{"LST", "MLST"}, decoded.LST, 15, []string{"LST"}, []string{"quality_flag", "Q_FLAGS"}, screenLST},
	{[]string{"MTLST"}, decoded.LST, 10, []string{"LST"}, nil, nil},
	{[]string{"MDSSFTD"}, decoded.Shortwave, 15, []string{"DSSF_TOT"}, []string{"quality_flag", "Q_FLAG"}, screenShortwave},
	{[]string{"DSSF", "MDSSF"}, decoded.Shortwave, 30, []string{"DSSF"}, nil, nil},
	{[]string{"DSLF", "MDSLF"}, decoded.Longwave, 30, []string{"DSLF", "DSLF_TOT", "DLSF_TOT"}, nil, nil},
	// White-sky albedo is nearer the day's mean than black-sky albedo at noon is.
	{[]string{"ALBEDO", "MDAL", "MTAL", "MTDAL"}, decoded.Albedo, 0, []string{"AL-BB-BH", "AL_BB_BH", "AL-BB-DH", "AL_BB_DH"}, nil, nil},
	{[]string{"EMMAPS", "MEM"}, decoded.Emissivity, 0, []string{"EM_BB", "EM-BB"}, nil, nil},
	{[]string{"LAI", "MDLAI", "MTLAI"}, decoded.LAI, 0, []string{"LAI"}, nil, nil},
	{[]string{"FVC", "MDFVC", "MTFVC"}, decoded.FVC, 0, []string{"FVC"}, nil, nil},
	{[]string{"FAPAR", "MDFAPAR", "MTFAPAR"}, decoded.FAPAR, 0, []string{"FAPAR"}, nil, nil},
	{[]string{"DMET", "MDMET"}, decoded.DMET, 0, []string{"ET", "DMET"}, nil, nil},
	{[]string{"METREF"}, decoded.METREF, 0, []string{"METREF"}, nil, nil},
}

var tokenSuffix = regexp.MustCompile(`(-D[13]0)?(V\d+)?$`)

// productOf looks a token up, and returns nil for a product that etd does not use.
func productOf(token string) *product {
	token = tokenSuffix.ReplaceAllString(strings.ToUpper(token), "")
	for i := range products {
		if slices.Contains(products[i].tokens, token) {
			return &products[i]
		}
	}
	return nil
}

func isTenDay(token string) bool { return strings.Contains(strings.ToUpper(token), "-D10") }

// fileName is what an LSA SAF file's name says. All of it is zero for any other name.
type fileName struct {
	token string
	iodc  bool
	time  time.Time // zero if the name has none
	// asIssued is true if nothing but a known prefix or extension was added, so that the
	// file can be catalogued without opening it.
	asIssued bool
}

var (
	namePattern = regexp.MustCompile(`(?i)^(.*?)(?:LSASAF_(MSG|MSG-IODC)|LSA-\d+_(MTG))_([A-Z0-9-]+)(?:_[A-Z-]+)*(?:_(\d{12})(?:\d\d)?)?(.*)$`)
	issuedStart = regexp.MustCompile(`(?i)^(S-LSA_-)?(HDF5_|NETCDF4?_)?$|^W_PT-LSASAF-LISBON,SATELLITE,$`)
	issuedEnd   = regexp.MustCompile(`(?i)^(\.(nc4?|h5|hdf5?|he5|bz2|gz))*$`)
	// The prefix counts only before LSA SAF's names: temp_2020.nc is a fair name for air temperature.
	unfinished = regexp.MustCompile(`(?i)^te?mp[_.-].*LSA(SAF|-\d+)_|\.(part|partial|filepart|te?mp|crdownload|download|aria2)$|~$`)
)

func parseName(base string) fileName {
	m := namePattern.FindStringSubmatch(base)
	if m == nil {
		return fileName{}
	}
	name := fileName{token: m[4], iodc: strings.EqualFold(m[2], "MSG-IODC")}
	if t, err := time.Parse("200601021504", m[5]); err == nil && plausibleTime(t) {
		name.time = t
		name.asIssued = issuedStart.MatchString(m[1]) && issuedEnd.MatchString(m[6])
	} else if productOf(name.token) == nil {
		return fileName{} // a user's own name, such as lsasaf_msg_june.nc
	}
	return name
}

// stamp is the slot that the name promises, or nil if it names none that etd uses.
func (n fileName) stamp() *decoded.Stamp {
	p := productOf(n.token)
	if p == nil || n.time.IsZero() {
		return nil
	}
	return &decoded.Stamp{Quantity: p.quantity, Time: p.slotTime(n.time).Unix()}
}

// slotTime is the start of the slot, or the date, that a time falls in.
func (p *product) slotTime(t time.Time) time.Time {
	if p.stepMinutes == 0 {
		return t.Truncate(24 * time.Hour)
	}
	return t.Truncate(p.scanInterval())
}

// scanInterval is the time from one of the satellite's scans to the next.
func (p *product) scanInterval() time.Duration {
	return time.Duration(min(p.stepMinutes, 15)) * time.Minute
}

// plausibleTime keeps a wild time from opening days by the thousand.
func plausibleTime(t time.Time) bool { return t.Year() >= 1971 && t.Year() < 2100 }

// iodcLonDeg is where the Indian Ocean satellite stood, for files that do not say. The day of the move
// is unverified; a wrong one changes the view angle by four degrees at most.
func iodcLonDeg(t time.Time) float64 {
	if t.Before(time.Date(2022, time.June, 1, 0, 0, 0, 0, time.UTC)) {
		return 41.5
	}
	return 45.5
}

// tenDayDate is the date in the name of a ten-day product, given the start of its window, which is
// what the file's own time holds. The products are dated the 5th, 15th and 25th.
func tenDayDate(windowStart time.Time) time.Time {
	if windowStart.Day()%10 == 5 {
		return windowStart // no window starts on these days, so someone has already corrected it
	}
	t := windowStart.Truncate(24*time.Hour).AddDate(0, 0, 12)
	for t.Day()%10 != 5 {
		t = t.AddDate(0, 0, 1)
	}
	return t
}
