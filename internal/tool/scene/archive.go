package scene

import (
	"errors"
	"fmt"
	"io/fs"

	"etd/internal/base/calendar"
	"etd/internal/geo/grid"
	"etd/internal/geo/projection"
)

// absentDay says that a day has no coarse values. A series can do without it.
type absentDay struct{ error }

// fromArchive loads the part of one of the daemon's daily variables that lies under a fine grid.
func (j *Job) fromArchive(date calendar.Date, variable string, fine projection.Grid, fineName string) (raster, error) {
	day, err := j.Archive.Day(date)
	if errors.Is(err, fs.ErrNotExist) {
		return raster{}, absentDay{fmt.Errorf("the archive has no file of %s; `etd backfill` makes it from that day's satellite files", date)}
	} else if err != nil {
		return raster{}, err
	}
	defer day.Close()
	whole := raster{
		fmt.Sprintf("the archive's %s of %s", variable, date), projection.OfDomain(j.Archive.Domain),
		func(w grid.Window) ([]float32, error) { return day.Read(variable, w) },
	}
	under, g, err := whole.load(fine, fineName)
	if err != nil {
		return raster{}, err
	}
	if !under.HasValues() {
		return raster{}, absentDay{fmt.Errorf("%s has no value over %s", whole.Name, fineName)}
	}
	return inMemory(whole.Name, g, under.Values), nil
}
