package bulletin

import (
	"path/filepath"
	"slices"
	"testing"

	"etd/internal/base/calendar"
	"etd/internal/format/geotiff"
	"etd/internal/geo/projection"
	"etd/internal/publish/course"
	"etd/internal/publish/language"
)

func (o *office) english(date calendar.Date) string {
	o.t.Helper()
	return textOfHTML(o.write(date, language.English, HTML))
}

// byPeople puts 100 in each cell of so many columns, from the west.
func (o *office) byPeople(cols int) *office {
	part := domain
	part.Cols = cols
	must(o.t, geotiff.Write(filepath.Join(o.dir, "people.tif"), projection.OfDomain(part), geotiff.Layer{}, slices.Repeat([]float32{100}, part.Cells())))
	return o.configure(withRegions + "[[weights]]\nname = \"people\"\nfile = \"people.tif\"\npixels = \"people\"\n")
}

func everywhere(c cellDay) func(calendar.Date, int) cellDay {
	return func(calendar.Date, int) cellDay { return c }
}

var severe, clouded, resting = cellDay{2, 1, 2, 0, -2}, cellDay{nan, 1, nan, 0, nan}, cellDay{0, 0, nan, 1, nan}

func TestADroughtThatGoesOutOfSightOrSeasonHasNotEased(t *testing.T) {
	o := newOffice(t, 2026)
	o.regions([]string{"All"}, 10)
	westIs := func(c cellDay) func(calendar.Date, int) cellDay {
		return func(date calendar.Date, col int) cellDay {
			if col < 4 {
				return c
			}
			return well(date, col)
		}
	}
	o.writeDay(august(20), true, westIs(severe))
	for _, configure := range []func(){func() { o.configure("") }, func() { o.configure(withRegions) }, func() { o.byPeople(10) }} {
		configure()
		o.writeDay(august(31), true, westIs(clouded))
		wantAll(t, o.english(august(31)), "conditions have changed little")
		o.writeDay(august(31), true, westIs(resting))
		wantAll(t, o.english(august(31)), "conditions have changed little", "Of the whole, 40% is out of season")
		o.writeDay(august(31), true, well)
		wantAll(t, o.english(august(31)), "conditions have eased")
	}
}

func TestABreakThatWasMostlyNotSeenGivesNoFirmStart(t *testing.T) {
	o := newOffice(t, 2026).configure(withRegions)
	o.writeDay(august(20), true, everywhere(severe))
	o.writeDay(august(30), true, well)
	o.writeDay(august(31), true, everywhere(severe))
	wantAll(t, o.english(august(31)), "31 Aug*")
}

func TestWhatAWeightLacksIsNotShownAsNothing(t *testing.T) {
	o := newOffice(t, 2026).byPeople(10)
	o.writeDay(august(31), true, func(date calendar.Date, col int) cellDay {
		if col < 2 {
			return well(date, col)
		}
		return clouded
	})
	text := o.english(august(31))
	wantAll(t, text, "Too little was seen to say whether there is drought", "20% assessed, 0% out of season, 80% seen too little")
	wantNone(t, text, "people in D1 or worse")

	o.writeDay(august(31), true, everywhere(severe))
	wantAll(t, o.byPeople(8).english(august(31)), "0 0 0 400 0 0", "Mild D2 – 31 Aug* 0% 0% 0% 100% 0% 0%", "lacking for 1 region")
}

func TestRainThatEndsBeforeTheSeasonIsSaidToEnd(t *testing.T) {
	o := newOffice(t, 2026).configure(withRegions + "[bulletin]\nseason_starts = [\"08-31\"]\n")
	o.writeDay(august(30), true, well)
	o.writeDay(august(31), true, everywhere(cellDay{4, nan, -1, 0, 0}))
	wantAll(t, o.english(august(31)), "Rain data end on 30 August 2025.", "This season's totals: ET on 31 August 2025.")
}

func TestATieForAnEndIsCalledOne(t *testing.T) {
	w := writer{Language: language.English}
	wantAll(t, w.rankOf(course.Rank{FromLowest: 4, FromHighest: 5, Years: 5}), "the joint lowest of 5 years") // 0 after 0, 0, 0 and 2
	wantAll(t, w.rankOf(course.Rank{FromLowest: 5, FromHighest: 2, Years: 5}), "the joint highest of 5 years")
}
