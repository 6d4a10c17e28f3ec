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

// gribWhere selects the messages of the quantities that are wanted.
func gribWhere(wanted func(product.Quantity) bool) string {
	names := slices.DeleteFunc(slices.Sorted(maps.Keys(gribQuantities)), func(name string) bool { return !wanted(gribQuantities[name]) })
	return "shortName=" + strings.Join(names, "/")
}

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
	case limited.Err() != nil:
		return "", fmt.Errorf("%s took over %g minutes on it; split the file", tool, gribTimeout.Minutes())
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
	if err := checkGRIBSize(path); err != nil {
		return nil, err
	}
	listing, err := ecCodes(ctx, "grib_get", "-f", "-w", gribWhere(func(product.Quantity) bool { return true })+"/prate",
		"-p", "shortName,typeOfLevel,level,validityDate,validityTime,endStep,stepType,stream,numberOfDataPoints", path)
	if err != nil {
		return nil, err
	}
	stamps, err = parseGRIBListing(listing)
	if err != nil {
		return nil, err
	}
	if len(stamps) == 0 && strings.Contains(listing, "prate") {
		return nil, errors.New("GRIB with PRATE, a rate that does not add up to the rain that fell; download APCP")
	}
	if len(stamps) == 0 {
		return nil, errors.New("GRIB with none of 2t, 2d, 10u, 10v, sp, tp, orography or t on pressure levels")
	}
	if len(stamps) == 1 && stamps[0].Quantity == product.Orography {
		stamps[0].Time = decoded.Timeless
	}
	return stamps, nil
}

// parseGRIBListing reads a line for each message, with the keys that gribStamps asks for.
func parseGRIBListing(listing string) (stamps []decoded.Stamp, err error) {
	times, isForecast := map[string][]time.Time{}, false
	for line := range strings.Lines(listing) {
		key := strings.Fields(line)
		if len(key) != 9 {
			continue
		}
		name, step, stepType, stream := key[0], key[5], key[6], key[7]
		q, known := gribQuantities[name]
		levelHPa, wanted := gribLevel(key[1], key[2])
		if !known || !wanted || (q == product.AirAloft) != (levelHPa > 0) {
			continue
		}
		t, err := time.Parse("200601021504", fmt.Sprintf("%s%04s", key[3], key[4]))
		switch points, _ := strconv.ParseInt(key[8], 10, 64); {
		case points > maxGRIBPoints:
			return nil, fmt.Errorf("%s has %d points, and a GRIB message may have %d; crop or coarsen it", name, points, maxGRIBPoints)
		case q != product.Orography && meanStream.MatchString(stream):
			return nil, fmt.Errorf("%s holds monthly means; %s", name, hourlyAdvice)
		case q == product.Rain && step == "0": // no rain has fallen at a run's start
			continue
		case q != product.Orography && q != product.Rain && statisticStep.MatchString(stepType):
			return nil, fmt.Errorf("%s is a statistic (%s); etd needs the values at each time", name, stepType)
		case err != nil || !plausibleTime(t):
			return nil, fmt.Errorf("a GRIB message is dated %s %s", key[3], key[4])
		}
		stamps = append(stamps, decoded.Stamp{Quantity: q, Time: t.Unix()})
		times[name], isForecast = append(times[name], t), isForecast || step != "0"
	}
	for _, name := range slices.Sorted(maps.Keys(times)) {
		// A forecast's other steps may be in other files.
		if err := checkPace(name, gribQuantities[name], times[name]); err != nil && !isForecast {
			return nil, err
		}
	}
	return stamps, nil
}

// gribFields converts the messages of one piece.
func (in *input) gribFields(ctx context.Context, piece decoded.Piece) (fields []field, err error) {
	dir, err := os.MkdirTemp(in.scratch, "grib")
	if err != nil {
		return nil, localError{err}
	}
	in.cleanups = append(in.cleanups, func() { _ = os.RemoveAll(dir) })
	isRain := piece.Kind() == decoded.OfRain
	where := gribWhere(func(q product.Quantity) bool { return (q == product.Rain) == isRain })
	if piece.Date != 0 {
		where = "validityDate=" + piece.Date.Compact() + "," + where // first, as names are slow to work out
	}
	// Within one level and forecast step no variable has a time twice, as grib_to_netcdf demands. GFS does repeat its rain.
	names := "[typeOfLevel]+[level]+[startStep]+[endStep]+"
	if isRain {
		names += "[count]"
	}
	if _, err := ecCodes(ctx, "grib_copy", "-w", where, in.plainPath, filepath.Join(dir, names)); err != nil {
		return nil, err
	}
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, localError{err}
	}
	var producer string
	for _, entry := range entries {
		part, wanted := parseGRIBPart(filepath.Join(dir, entry.Name()))
		if !wanted || isRain && part.end == 0 {
			continue
		}
		if producer == "" {
			producer, err = ecCodes(ctx, "grib_get", "-f", "-w", "count=1", "-p", "centre:s,class:s,iDirectionIncrementInDegrees", part.path)
			if err != nil {
				return nil, err
			}
		}
		more, err := in.gribPartFields(ctx, part, gribModel(producer), piece)
		if err != nil {
			return nil, err
		}
		fields = append(fields, more...)
	}
	return fields, nil
}

// gribPart is the messages of one level and one forecast step.
type gribPart struct {
	path       string
	levelHPa   int
	start, end time.Duration // from the run's start
}

func parseGRIBPart(path string) (part gribPart, wanted bool) {
	key := strings.Split(filepath.Base(path), "+")
	if len(key) != 5 {
		return part, false
	}
	step := func(text string) time.Duration { // ecCodes names the unit unless it is hours
		d, err := time.ParseDuration(text)
		if err != nil {
			d, _ = time.ParseDuration(text + "h")
		}
		return d
	}
	part = gribPart{path: path, start: step(key[2]), end: step(key[3])}
	part.levelHPa, wanted = gribLevel(key[0], key[1])
	return part, wanted
}

// gribModel reads a message's centre, class and grid step.
func gribModel(producer string) string {
	key := append(strings.Fields(producer), "", "", "")
	switch centre, class, stepDeg := key[0], key[1], key[2]; {
	case centre == "kwbc":
		return gfsForecast
	case centre != "ecmf":
		return otherForecast
	case class == "l5", stepDeg == "0.1" && class != "ea" && class != "od":
		return era5Land
	case class == "ea":
		return era5
	}
	return ecmwfForecast
}

// rain says what a part's amounts are. ERA5-Land's run from 00:00 although its steps may name single hours.
func (p gribPart) rain(model string) *rainSource {
	length := p.end - p.start
	if length == 0 || model == era5Land {
		length = p.end
	}
	return &rainSource{origin: model, period: func(s sheet) (from, to time.Time) { return s.time.Add(-length), s.time }}
}

func (in *input) gribPartFields(ctx context.Context, part gribPart, model string, piece decoded.Piece) (fields []field, err error) {
	if _, err := ecCodes(ctx, "grib_to_netcdf", "-D", "NC_FLOAT", "-o", part.path+".nc", part.path); err != nil {
		return nil, err
	}
	converted, size, err := in.openFile(part.path + ".nc")
	if err != nil {
		return nil, localError{err}
	}
	file, err := netcdf.Open(converted, size)
	if err != nil {
		return nil, err
	}
	weather := &weatherFile{levelHPa: part.levelHPa, partial: piece.Date != 0, ahead: &in.ahead}
	if piece.Kind() == decoded.OfRain {
		fields, err = rainFile{weatherFile: weather, stated: part.rain(model)}.fields(file)
	} else {
		fields, err = weather.fields(file)
	}
	for i := range fields {
		f := &fields[i]
		f.Origin, f.LeadSeconds = model, int64(part.end.Seconds())
		if (model == era5 || model == era5Land) && f.Quantity != product.Rain {
			f.LeadSeconds = 0 // a reanalysis, although its hours are steps of a run
		}
		f.Issued = f.Time - f.LeadSeconds
		if piece.Date == 0 {
			f.Time = decoded.Timeless
		}
	}
	return fields, err
}
