package daily

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"slices"

	"etd/internal/base/calendar"
	"etd/internal/base/variable"
	"etd/internal/datadir"
	"etd/internal/format/tilefile"
	"etd/store"
)

// No cell's settling depends on another's. So several machines can each settle some of the tiles through all the days,
// into a folder of their own. An ordinary pass then joins those parts in place of working the days out.

// Area is every Count-th tile, from the one with its Number on. Land and sea are thus shared evenly.
type Area struct{ Number, Count int }

// has is true of every tile for the zero Area.
func (a Area) has(tile int) bool { return a.Count == 0 || tile%a.Count == a.Number }

// areaHeader is that of an area's layers of a day. They are written last, so they vouch for its tally and its state.
type areaHeader struct {
	Key string `json:"key"`
}

// dayKeys names, for each observed day, all that its values depend on. A part is good for as long as its key holds.
func (r *Runner) dayKeys(pass Pass) (map[calendar.Date]string, error) {
	soFar := map[calendar.Date][sha256.Size]byte{}
	var sum, atHorizon [sha256.Size]byte
	horizon := pass.History.Horizon(r.Baseline)
	for _, date := range pass.History.Observed {
		info, err := os.Stat(r.dir.Observed().Path(date))
		if err != nil {
			return nil, &BrokenError{date, Observations, err}
		}
		sum = sha256.Sum256(fmt.Appendln(sum[:], date, info.Size(), info.ModTime().UnixNano(), Identities(pass.RainPieces(date))))
		soFar[date] = sum
		if date <= horizon {
			atHorizon = sum
		}
	}
	keys := map[calendar.Date]string{}
	for date, sum := range soFar {
		keys[date] = fmt.Sprintf("%.16x", sha256.Sum256(fmt.Appendln(nil, r.Method(), r.Baseline, horizon, atHorizon, sum)))
	}
	return keys, nil
}

func hasLayers(area datadir.Dir, date calendar.Date, key string) bool {
	var header areaHeader
	file, err := tilefile.Open(area.Layers().Path(date), &header)
	file.Close()
	return err == nil && header.Key == key
}

// SettleArea settles one area through every observed day, but for those that it has done before.
// Of the pass it takes only the history, the rain, and whom to tell.
func (r *Runner) SettleArea(ctx context.Context, area Area, pass Pass) error {
	area.Count = min(area.Count, r.Folder.Domain.Tiles())
	if area.Number >= area.Count {
		return nil
	}
	keys, err := r.dayKeys(pass)
	if err != nil {
		return err
	}
	own := *r
	own.work, own.area, own.areaKeys = r.dir.Area(area.Number, area.Count), area, keys
	err = own.resumeArea(ctx, pass)
	if broken, ok := errors.AsType[*BrokenError](err); ok && broken.Lost() {
		if broken.Kind == Observations {
			return fmt.Errorf("%w; a plain `etd backfill` will observe that day again", err)
		}
		if err := os.RemoveAll(string(own.work)); err != nil {
			return err
		}
		return own.resumeArea(ctx, pass)
	}
	return err
}

func (r *Runner) resumeArea(ctx context.Context, pass Pass) error {
	observed := pass.History.Observed
	done := slices.IndexFunc(observed, func(date calendar.Date) bool { return !hasLayers(r.work, date, r.areaKeys[date]) })
	if done < 0 {
		return nil
	}
	// Other layers go first, or they would vouch for the tallies that are about to replace theirs.
	if err := keepOnly(observed[:done], r.work.Layers(), r.work.States()); err != nil {
		return err
	}
	pass.TallyFrom, pass.WriteFrom = observed[done], observed[done]
	if horizon := pass.History.Horizon(r.Baseline); horizon != 0 && done == 0 {
		ahead := pass
		ahead.TallyOnly, ahead.Passed = true, func(date calendar.Date, _ Plan) (bool, error) { return date < horizon, nil }
		if _, err := r.Settle(ctx, ahead); err != nil {
			return err
		}
	}
	_, err := r.Settle(ctx, pass)
	return err
}

func keepOnly(dates []calendar.Date, kinds ...datadir.ByDate) error {
	for _, files := range kinds {
		for _, date := range files.Dates() {
			if _, kept := slices.BinarySearch(dates, date); kept {
				continue
			}
			if err := files.Remove(date); err != nil {
				return err
			}
		}
	}
	return nil
}

// areaLayers stands in for a daily file. It keeps each tile as the file will take it.
type areaLayers struct {
	out    *tilefile.Writer
	packer *store.TilePacker
	key    string
}

func (r *Runner) createAreaLayers(date calendar.Date, variables []variable.Info) (*areaLayers, error) {
	packer, err := store.NewTilePacker(r.Folder.Domain, variables)
	if err != nil {
		return nil, err
	}
	out, err := tilefile.Create(r.work.Layers().Path(date))
	return &areaLayers{out, packer, r.areaKeys[date]}, err
}

func (l *areaLayers) Put(tile int, cells []float64) error {
	if cells == nil {
		return nil
	}
	packed, err := l.packer.Pack(tile, cells)
	if err != nil {
		return err
	}
	return l.out.PutBytes(tile, 0, packed)
}

func (l *areaLayers) Commit() error { return l.out.Commit(areaHeader{l.key}, true) }

func (l *areaLayers) Discard() { l.out.Discard() }
