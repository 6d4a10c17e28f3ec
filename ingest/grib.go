package ingest

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/format/netcdf"
	"etd/internal/input/decoded"
	"etd/internal/input/product"
)

// GRIB is read through ecCodes' own tools: grib_get lists it, grib_copy cuts out one date's messages,
// and grib_to_netcdf turns those into files that the weather reader knows.

var gribQuantities = func() map[string]product.Quantity {
	byName := map[string]product.Quantity{}
	for _, q := range product.Quantities(func(t *product.Traits) bool { return t.GRIB != nil }) {
		for _, name := range q.Traits().GRIB {
			byName[name] = q
		}
	}
	return byName
}()

var gribNames = "shortName=" + strings.Join(slices.Sorted(maps.Keys(gribQuantities)), "/")

const (
	gribTimeout  = 4 * time.Minute
	pressureKind = "isobaricInhPa"
)

// gribLevel reports which levels are wanted. Those at the ground have no pressure.
func gribLevel(kind, level string) (levelHPa int, wanted bool) {
	if kind == pressureKind {
		levelHPa, _ = strconv.Atoi(level)
		return levelHPa, levelHPa >= topLevelHPa
	}
	return 0, kind == "surface" || (kind == "heightAboveGround" && (level == "2" || level == "10"))
}

func ecCodes(ctx context.Context, tool string, args ...string) (string, error) {
	limited, cancel := context.WithTimeout(ctx, gribTimeout)
	defer cancel()
	cmd := exec.CommandContext(limited, tool, args...)
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	said, _, _ := strings.Cut(strings.TrimSpace(stderr.String()), "\n")
	switch {
	case ctx.Err() != nil:
		return "", ctx.Err()
	case errors.Is(err, exec.ErrNotFound):
		return "", passingError{fmt.Errorf("GRIB needs ecCodes' %s, which is not on PATH; install it (Debian: libeccodes-tools) or use NetCDF", tool)}
	case strings.Contains(stderr.String(), "No space left"):
		return "", localError{fmt.Errorf("%s: %s", tool, said)}
	case err != nil || strings.Contains(said, "ERROR"):
		return "", fmt.Errorf("incomplete or damaged GRIB: %s: %s", tool, strings.Join(strings.Fields(said), " "))
	}
	return string(out), nil
}

// gribStamps lists what a GRIB file holds.
func gribStamps(ctx context.Context, path string) (stamps []decoded.Stamp, err error) {
	listing, err := ecCodes(ctx, "grib_get", "-w", gribNames, "-p", "shortName,typeOfLevel,level,validityDate,validityTime", path)
	if err != nil {
		return nil, err
	}
	for line := range strings.Lines(listing) {
		key := strings.Fields(line)
		if len(key) != 5 {
			continue
		}
		q, known := gribQuantities[key[0]]
		if levelHPa, wanted := gribLevel(key[1], key[2]); known && wanted && (q == product.AirAloft) == (levelHPa > 0) {
			t, err := time.Parse("200601021504", fmt.Sprintf("%s%04s", key[3], key[4]))
			if err != nil || !plausibleTime(t) {
				return nil, fmt.Errorf("a GRIB message is dated %s %s", key[3], key[4])
			}
			stamps = append(stamps, decoded.Stamp{Quantity: q, Time: t.Unix()})
		}
	}
	if len(stamps) == 0 {
		return nil, errors.New("GRIB with none of 2t, 2d, 10u, 10v, sp, orography or t on pressure levels")
	}
	if len(stamps) == 1 && stamps[0].Quantity == product.Orography {
		stamps[0].Time = decoded.Timeless
	}
	return stamps, nil
}

// gribFields converts the messages that are valid on one date.
func (in *input) gribFields(ctx context.Context, date calendar.Date) (fields []field, err error) {
	dir, err := os.MkdirTemp(in.scratch, "grib")
	if err != nil {
		return nil, localError{err}
	}
	in.cleanups = append(in.cleanups, func() { _ = os.RemoveAll(dir) })
	where := gribNames
	if date != 0 {
		where = "validityDate=" + date.Compact() + "," + where // first, as names are slow to work out
	}
	// Within one level and forecast step no variable has a time twice, as grib_to_netcdf demands.
	if _, err := ecCodes(ctx, "grib_copy", "-w", where, in.plainPath, filepath.Join(dir, "[typeOfLevel]+[level]+[endStep]")); err != nil {
		return nil, err
	}
	parts, err := os.ReadDir(dir)
	if err != nil {
		return nil, localError{err}
	}
	for _, part := range parts {
		key := strings.Split(part.Name(), "+")
		if len(key) != 3 {
			continue
		}
		levelHPa, wanted := gribLevel(key[0], key[1])
		if !wanted {
			continue
		}
		more, err := in.gribPart(ctx, filepath.Join(dir, part.Name()), &weatherFile{levelHPa: levelHPa, partial: date != 0, ahead: &in.ahead})
		if err != nil {
			return nil, err
		}
		leadHours, _ := strconv.ParseInt(key[2], 10, 64)
		for _, f := range more {
			f.LeadSeconds, f.Issued = leadHours*3600, f.Time-leadHours*3600
			if date == 0 {
				f.Time = decoded.Timeless
			}
			fields = append(fields, f)
		}
	}
	return fields, nil
}

func (in *input) gribPart(ctx context.Context, path string, weather *weatherFile) ([]field, error) {
	if _, err := ecCodes(ctx, "grib_to_netcdf", "-D", "NC_FLOAT", "-o", path+".nc", path); err != nil {
		return nil, err
	}
	converted, size, err := in.openFile(path + ".nc")
	if err != nil {
		return nil, localError{err}
	}
	file, err := netcdf.Open(converted, size)
	if err != nil {
		return nil, err
	}
	return weather.fields(file)
}
