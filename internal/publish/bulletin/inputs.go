package bulletin

import (
	"errors"
	"strings"

	"etd/internal/base/calendar"
	"etd/internal/datadir"
	"etd/internal/input/product"
	"etd/internal/publish/alert"
	"etd/internal/publish/course"
	"etd/internal/publish/credit"
	"etd/store"
)

// inputs is what the weeks behind the classes were made from, and what they lacked.
type inputs struct {
	missingDays int // of the last meanDays, without a daily file
	lackingDays int // with one, but for most cells without an input
	// The shares of the land, on the day, that had old vegetation or albedo, no weather, or no recent clear morning.
	oldSurface, noWeather, longClouded float64
	stale                              []staleInput
	// origins are the daily files' notes of their sources, from the day and from the same day of earlier years.
	origins     string
	provisional bool // the day's weather or rain will be replaced
	// unlike and basis are the daily file's notes, in English, on how the day and its baseline compare.
	unlike, basis string
}

// staleInput is one that had stopped coming before the bulletin's date.
type staleInput struct {
	name   string        // as the alerts call it
	newest calendar.Date // 0 if it never came
}

// longCloudedDays is how long a cell may go without a clear morning before the reader is told.
const longCloudedDays = 14

func readInputs(l *land, day *store.Day, date calendar.Date, classes []byte) (inputs, error) {
	in := inputs{origins: day.Note(datadir.NoteOrigins), unlike: day.Note(datadir.NoteESIWarning), basis: day.Note(datadir.NoteESIBasis)}
	in.provisional = strings.Contains(in.origins, product.ECMWFForecast) || strings.Contains(in.origins, product.CHIRPSPreliminary)
	notes := func(date calendar.Date) (origins, lacking string, found bool) {
		other, err := l.archive.Day(date)
		if err != nil {
			return "", "", false
		}
		defer other.Close()
		return other.Note(datadir.NoteOrigins), other.Note(datadir.NoteLacking), true
	}
	for back := range calendar.Date(meanDays) {
		origins, lacking, found := notes(date - back)
		if !found {
			in.missingDays++
		} else if lacking != "" {
			in.lackingDays++
		}
		in.origins += "; " + origins
	}
	for years := 1; years <= course.MaxYears; years++ {
		origins, _, _ := notes(course.YearsBefore(date, years))
		in.origins += "; " + origins
	}
	in.stale = staleInputs(l.archive, date)

	quality, qualityErr := l.quality(day)
	sinceClear, sinceErr := l.read(day, "days_since_clear")
	if err := errors.Join(qualityErr, sinceErr); err != nil {
		return in, err
	}
	isCarried, isEstimated := flagged(day, "surface_carried"), flagged(day, "air_estimated")
	in.oldSurface = l.shareOf(classes, func(cell int) bool { return isCarried(quality[cell]) })
	in.noWeather = l.shareOf(classes, func(cell int) bool { return isEstimated(quality[cell]) })
	in.longClouded = l.shareOf(classes, func(cell int) bool { return sinceClear[cell] > longCloudedDays })
	return in, nil
}

func staleInputs(archive *store.Archive, date calendar.Date) (stale []staleInput) {
	status, _ := alert.ReadStatus(datadir.Dir(archive.Path()).Alerts()) // the daemon reports a damaged file
	for _, a := range status.Active {
		switch {
		case a.Kind != alert.KindInput || a.Name == "last_day":
		case a.AsOf.IsZero() && calendar.Of(a.Since) <= date:
			stale = append(stale, staleInput{name: a.Name})
		case !a.AsOf.IsZero() && calendar.Of(a.AsOf) < date:
			stale = append(stale, staleInput{a.Name, calendar.Of(a.AsOf)})
		}
	}
	return stale
}

// credits are the lines that the sources' licences ask for, and so are not translated.
func (d *Desk) credits(f *facts) (lines []string) {
	if !f.simulated {
		lines = credit.Lines(f.date, credit.Sources{
			Origins:       f.inputs.origins,
			WorldCover:    d.cfg.FetchesSurface() && !d.cfg.Surface.LandCover.IsSet(),
			CopernicusDEM: d.cfg.FetchesSurface() && !d.cfg.Surface.Elevation.IsSet(),
		})
	}
	if !f.hasRegions || d.cfg.Regions.Country != "" {
		lines = append(lines, "Made with Natural Earth")
	}
	for i := range lines {
		lines[i] += "."
	}
	return lines
}
