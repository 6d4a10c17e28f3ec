package web

import (
	"etd/internal/base/calendar"
	"etd/internal/datadir"
	"etd/internal/input/fetch/surface"
	"etd/internal/publish/course"
	"etd/internal/publish/credit"
	"etd/store"
)

// creditsOf gives a day's credits. A simulated day owes none.
func creditsOf(archive *store.Archive, date calendar.Date, simulated bool) []string {
	if simulated {
		return []string{}
	}
	fetched, _ := surface.Fetched(archive.Domain, datadir.Dir(archive.Path()).FetchedSurface())
	used := credit.Sources{WorldCover: fetched.LandCover != "", CopernicusDEM: fetched.Elevation != ""}
	// The indices also rest on the weeks before and on earlier years, which have their final weather and rain.
	for _, behind := range append(course.Dates(date, date), date-meanDays+1) {
		if day, err := archive.Day(behind); err == nil {
			used.Origins += day.Note(datadir.NoteOrigins) + "; "
			day.Close()
		}
	}
	return credit.Lines(date, used)
}
