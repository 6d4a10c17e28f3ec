package pipeline

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/datadir"
	"etd/internal/input/decoded"
	"etd/internal/science/cell"
)

// decodedFolder holds the decoded files of one date and kind.
type decodedFolder struct {
	date    calendar.Date
	kind    decoded.Kind
	written time.Time
}

func (f decodedFolder) name() string { return f.date.String() + string(f.kind) }

// usedForDays is how long after its date a day may draw on a kind. Any other kind is kept for ever.
var usedForDays = map[decoded.Kind]calendar.Date{decoded.OfADay: 1, decoded.OfWeeks: cell.CarriedDays}

// retention says which decoded files can go.
type retention struct {
	days    int
	lastDay calendar.Date // ages count from the archive's end, so that neither an outage nor a wrong clock loses any
	anyOpen func(first, last calendar.Date) bool
}

// expired lists the folders that are past their retention and that no open day needs. As many again
// stay for having been written last, which serves an import of earlier years.
func (r retention) expired(folders []decodedFolder) (expired []decodedFolder) {
	slices.SortFunc(folders, func(a, b decodedFolder) int { return b.written.Compare(a.written) })
	writtenSince := map[decoded.Kind]calendar.Date{}
	for _, f := range folders {
		usedFor, expires := usedForDays[f.kind]
		kept := usedFor + calendar.Date(r.days)
		old := expires && f.date != 0 && f.date+kept <= r.lastDay
		if old && writtenSince[f.kind] >= kept && !r.anyOpen(f.date-1, f.date+usedFor) {
			expired = append(expired, f)
		}
		writtenSince[f.kind]++
	}
	return expired
}

// prune removes the decoded files that have expired, and nothing that lies beside them.
func (p *pipeline) prune(lastDay calendar.Date) error {
	p.pruneMu.Lock()
	defer p.pruneMu.Unlock()
	for _, folder := range (retention{p.retentionDays, lastDay, p.catalog.AnyOpen}).expired(listDecoded(p.decodedDir)) {
		dir := filepath.Join(p.decodedDir, folder.name())
		entries, _ := os.ReadDir(dir)
		others := len(entries)
		for _, entry := range entries {
			if !strings.HasSuffix(entry.Name(), datadir.DecodedSuffix) {
				continue
			}
			others--
			if err := os.Remove(filepath.Join(dir, entry.Name())); err != nil && !os.IsNotExist(err) {
				return err
			}
		}
		if others == 0 {
			_ = os.Remove(dir) // a reader may just have put a new file in it
		}
	}
	return nil
}

func listDecoded(dir string) (folders []decodedFolder) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		name := entry.Name()
		cut := min(len(name), len(time.DateOnly))
		date, dateErr := calendar.Parse(name[:cut])
		if info, err := entry.Info(); err == nil && dateErr == nil {
			folders = append(folders, decodedFolder{date, decoded.Kind(name[cut:]), info.ModTime()})
		}
	}
	return folders
}
