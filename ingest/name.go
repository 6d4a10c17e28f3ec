package ingest

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"etd/internal/input/decoded"
	"etd/internal/input/product"
)

// fileName is what an LSA SAF file's name says. All of it is zero for any other name.
type fileName struct {
	token string
	iodc  bool
	time  time.Time // zero if the name has none
	// asIssued is true if nothing but a known prefix or extension was added, so that the
	// file can be catalogued without opening it.
	asIssued bool
}

const nameTime = "200601021504"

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
	if t, err := time.Parse(nameTime, m[5]); err == nil && plausibleTime(t) {
		name.time = t
		name.asIssued = issuedStart.MatchString(m[1]) && issuedEnd.MatchString(m[6])
	} else if product.Of(name.token) == nil {
		return fileName{} // a user's own name, such as lsasaf_msg_june.nc
	}
	return name
}

// stamp is the slot that the name promises, or nil if it names none that etd uses.
func (n fileName) stamp() *decoded.Stamp {
	p := product.Of(n.token)
	if p == nil || n.time.IsZero() {
		return nil
	}
	return &decoded.Stamp{Quantity: p.Quantity, Time: p.SlotOf(n.time).Unix()}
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

// hasSuccessor reports whether a file of the same run follows closely, beside this one or in the next day's
// folder. One that has none may be a stack, named for the first of its many days.
func (n fileName) hasSuccessor(path string) bool {
	const day, folders = 24 * time.Hour, "2006/01/02"
	steps := []time.Duration{15 * time.Minute, 30 * time.Minute, time.Hour, 10 * time.Minute}
	if !n.stamp().IsImage() {
		steps = []time.Duration{day, 10 * day, 11 * day}
	}
	dir, base := filepath.Split(path)
	return slices.ContainsFunc(steps, func(step time.Duration) bool {
		next := n.time.Add(step)
		_, err := os.Lstat(strings.Replace(dir, n.time.Format(folders), next.Format(folders), 1) +
			strings.Replace(base, n.time.Format(nameTime), next.Format(nameTime), 1))
		return err == nil
	})
}
