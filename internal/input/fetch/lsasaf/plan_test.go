package lsasaf

import (
	"path"
	"strings"
	"testing"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/geo/grid"
	"etd/internal/testenv/lsaserver"
)

const unasked = "http://127.0.0.1:1"

func TestSatelliteAndProductsFollowTheDomain(t *testing.T) {
	check := func(lonDeg, latDeg, year int, want string) {
		t.Helper()
		sources, _ := connect(t, Options{URL: unasked}, grid.Domain{NorthCell: 20 * latDeg, WestCell: 20 * lonDeg, Rows: 1, Cols: 1})
		var got []string
		for _, s := range sources {
			if files := s.Files(calendar.New(year, time.July, 1), true); len(files) > 0 {
				got = append(got, path.Join(strings.Split(files[0].Path, "/")[2:4]...))
			}
		}
		if strings.Join(got, " ") != want {
			t.Errorf("at %d E, %d N in %d: %v", lonDeg, latDeg, year, got)
		}
	}
	const usual = "MSG/MLST MSG/MDSSFTD MSG/MDSLF MSG/MDALv2 MSG/MDLAI MSG/MDFVC MSG/MDFAPAR"
	check(38, 0, 2024, usual)
	check(25, 62, 2005, usual)
	check(38, 0, 2003, "")
	check(78, 20, 2024, "MSG-IODC/MLST MSG-IODC/MDSSFTD MSG-IODC/MDSLF MSG-IODC/MDAL MSG-IODC/MDLAI MSG-IODC/MDFVC MSG-IODC/MDFAPAR")
	check(78, 20, 2016, "")
}

func TestSlots(t *testing.T) {
	check := func(name string, history bool, count int, first, last, firstDue string) {
		t.Helper()
		sources, _ := connect(t, Options{URL: unasked, Products: []string{name}}, kenya)
		files := sources[0].Files(july, history)
		if len(files) != count || !strings.HasSuffix(files[0].Path, first+".nc") || !strings.HasSuffix(files[count-1].Path, last+".nc") ||
			files[0].Due.Format("0102 15:04") != firstDue {
			t.Errorf("%s: %d files from %s, due %s, to %s", name, len(files), files[0].Path, files[0].Due, files[len(files)-1].Path)
		}
	}
	check("lst", true, 24, "/MSG/MLST/NETCDF/2024/07/02/NETCDF4_LSASAF_MSG_LST_MSG-Disk_202407020000", "2300", "0702 01:20")
	check("MLST", false, 96, "0000", "2345", "0702 01:20")
	check("MDSLF", false, 48, "DSLF_MSG-Disk_202407020000", "2330", "0702 01:20")
	check("MDSSFTD", true, 16, "0200", "1700", "0702 03:20") // the sun is up somewhere from 03:07 to 15:56
	check("MDSSFTD", false, 62, "0145", "1700", "0702 02:20")
	check("MDLAI", true, 2, "06260000", "07010000", "0627 01:00")
	check("MTLAI", true, 2, "06150000", "06250000", "0616 01:00")
	check("METREF", true, 1, "07020000", "07020000", "0703 01:00")
}

func TestUnusableOptionsAreNamed(t *testing.T) {
	for want, o := range map[string]Options{
		"fetch.user is missing":      {},
		"fetch.password_file":        {User: "me"},
		"fetch.url must hold no":     {URL: "http://me:s3cret@127.0.0.1"},
		"fetch.opendap_url must be":  {URL: unasked, OPeNDAPURL: "thredds"},
		"set fetch.opendap_url too":  {URL: unasked, Method: "opendap"},
		"fetch.method is":            {URL: unasked, Method: "ftp"},
		"fetch.satellite is":         {URL: unasked, Satellite: "MTG"},
		`did you mean "MDSSFTD"`:     {URL: unasked, Products: []string{"MDSSFT"}},
		"does not see the domain (w": {URL: unasked, Satellite: "msg-iodc"},
	} {
		_, err := New(nil, o, grid.Domain{WestCell: -1000, Rows: 1, Cols: 1})
		expectError(t, err, want)
	}
}

func TestMirrorIsNotJoinedByTheOfficialOPeNDAPServer(t *testing.T) {
	sources, _ := connect(t, Options{URL: unasked}, coast)
	if address := sources[0].(*feed).opendap; address != nil {
		t.Error(address)
	}
}

func TestCostOfKenyasHistory(t *testing.T) {
	const days = 5 // one round of the daily products
	sources, client := connect(t, serve(t, lsaserver.New(kenya), "auto"), kenya)
	fetched := map[string]bool{}
	fetch := func(first, last calendar.Date) (requests, bytes int64) {
		for day := first; day <= last; day++ {
			for _, s := range sources {
				for _, f := range s.Files(day, true) {
					if !fetched[f.Path] {
						_, err := get(t, f)
						must(t, err)
						fetched[f.Path] = true
					}
				}
			}
		}
		return client.Traffic()
	}
	requestsBefore, bytesBefore := fetch(july, july)
	requests, bytes := fetch(july+1, july+days)
	daily, yearGB := float64(requests-requestsBefore)/days, float64(bytes-bytesBefore)/days*365/1e9
	t.Logf("%.1f requests a day, %.2f GB a year; the first day takes %d requests", daily, yearGB, requestsBefore)
	if daily > 70 || yearGB > 5.1 {
		t.Error("that is too much")
	}
}
