package web

import (
	"net/url"
	"testing"

	"github.com/google/go-cmp/cmp"

	"etd/internal/base/calendar"
	"etd/internal/base/variable"
	"etd/internal/datadir"
	"etd/internal/publish/export"
	"etd/internal/science/drought"
)

var june30 = calendar.New(2024, 6, 30)

// yearsDaemon has 3 to 30 June of five years, alike in every cell but for the class.
//
//	year     2020  2021  2022  2023  2024
//	et          3     5     2     4   1 on odd days and 2 on even ones
//	rain        0     0     0     0   0, and not yet known on the 30th
//	esi_4w      -   0.5    -1     1   -1.5; out of season on the 29th
//
// In 2024 the region's two western cells are in D2, its north-eastern one in D0, and the last has no class.
func yearsDaemon(t testing.TB) *standIn {
	d := emptyDaemon(t, -6.1, 39.95, -4.95, 41.1)
	indices, err := export.Choose(drought.Variables(), "esi_4w", "drought_class", "dormant")
	must(t, err)
	held := append([]variable.Info{
		{Name: "et", Units: "mm day-1", LongName: "evapotranspiration, from the ensemble and the water balance", Decimals: 2},
		{Name: "rain", Units: "mm day-1", LongName: "rain, as it was used", Decimals: 1},
		{Name: "quality", Units: "1", LongName: "what was filled, assumed or failed", Flags: []variable.Flag{{Mask: 1, Name: "wind_assumed", Meaning: "no wind: a moderate one was assumed"}}},
	}, indices...)
	for i, year := range []struct{ et, esi float64 }{{3, nan}, {5, 0.5}, {2, -1}, {4, 1}, {1, -1.5}} {
		for day := 3; day <= 30; day++ {
			date := calendar.New(2020+i, 6, day)
			et, rain, dormant := year.et, 0.0, 0.0
			notes := [][2]string{{datadir.NoteBaselineYears, "2020 2021 2022 2023"}, {datadir.NoteOrigins, "air_temperature: ERA5; rain: CHIRPS 3 preliminary"}}
			switch {
			case i == 0:
				notes = [][2]string{{datadir.NoteESIMissing, "ESI needs this season in 3 earlier years, and the archive has it in 0; add their files and run `etd backfill`"}}
			case date == june30:
				rain = nan
			case date == june30-1:
				dormant = 1
				notes = append(notes, [2]string{datadir.NoteESIWarning, "ESI may show an anomaly that is not there: 2023-06-29 was made without weather, 2024-06-29 with; " +
					"2023-06-29 was made from 15-minute lst from 0 E, 30-minute shortwave from 0 E, 2024-06-29 from 15-minute lst from 45.5 E"})
			}
			if i == 4 && day%2 == 0 {
				et = 2
			}
			writeVariables(t, d.folder, date, held, notes, func(lat, lon float64) []float64 {
				class := map[[2]float64]float64{{41, -6}: 2, {41.05, -6}: 2, {41, -5.95}: nan}[[2]float64{lat, lon}]
				if i == 0 || dormant == 1 {
					class = nan
				}
				return []float64{et, rain, 1, year.esi, class, dormant}
			})
		}
	}
	d.book.Keep = true // as the daemon does, or each request would summarise every day again
	d.status.Updated = (june30 + 1).Time()
	d.status.ReadArchive(d.folder.Archive)
	return d
}

func TestCourseRanksADayAmongEarlierYearsOrSaysThatItCannot(t *testing.T) {
	h := yearsDaemon(t).handler()
	type object = map[string]any
	type answer struct {
		Courses []struct{ Days []object }
	}
	day := func(date string, value, lowest, median, highest any, earlier float64, rank ...float64) object {
		want := object{"date": date, "value": value, "lowest": lowest, "median": median, "highest": highest, "earlier_years": earlier, "rank": nil}
		if rank != nil {
			want["rank"] = object{"from_lowest": rank[0], "from_highest": rank[1], "years": rank[2]}
		}
		return want
	}
	resting := day("2024-06-29", nil, -1.0, 0.5, 1.0, 3)
	resting["out_of_season"] = true
	for _, c := range []struct {
		why, variable string
		want          object
	}{
		{"14 days of 1 and 14 of 2", "et", day("2024-06-30", 1.5, 2.0, 3.5, 5.0, 4, 1, 5, 5)},
		{"between the others", "et", day("2023-06-30", 4.0, 2.0, 3.0, 5.0, 3, 3, 2, 4)},
		{"two earlier years are too few", "et", day("2022-06-30", 2.0, nil, nil, nil, 2)},
		{"13 days are too few for a mean of 28", "et", day("2024-06-15", nil, nil, nil, nil, 0)},
		{"25 are too few for rain", "rain", day("2024-06-27", nil, nil, nil, nil, 0)},
		{"a year to come has a range only", "et", day("2025-06-30", nil, 1.5, 3.0, 5.0, 5)},
		{"an index is not smoothed", "esi_4w", day("2024-06-15", -1.5, -1.0, 0.5, 1.0, 3, 1, 4, 4)},
		{"an index out of season is noise", "esi_4w", resting},
		{"no rain, as ever, is no record", "rain", day("2024-06-29", 0.0, 0.0, 0.0, 0.0, 4, 5, 5, 5)},
		{"the day's rain has not come", "rain", day("2024-06-30", nil, 0.0, 0.0, 0.0, 4)},
	} {
		date := c.want["date"].(string)
		for _, where := range []string{"lat=40.5&lon=-5.5", "site=Tower", "region=" + url.QueryEscape(regionName)} {
			got := askJSON[answer](t, h, "/api/v1/course?"+where+"&variables="+c.variable+"&from="+date+"&to="+date)
			if diff := cmp.Diff([]object{c.want}, got.Courses[0].Days); diff != "" {
				t.Errorf("%s, at %s: %s", c.why, where, diff)
			}
		}
	}
	days := askJSON[answer](t, h, "/api/v1/course?site=Tower").Courses[0].Days
	if len(days) != 366 || days[0]["date"] != "2023-07-01" || days[365]["value"] != 1.5 {
		t.Errorf("by default there are %d days, from %v to %v", len(days), days[0], days[len(days)-1])
	}
}
