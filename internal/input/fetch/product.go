package fetch

import (
	"cmp"
	"fmt"
	"path"
	"regexp"
	"slices"
	"time"

	"etd/internal/input/product"
)

const (
	daily    = 24 * time.Hour
	tenDaily = 10 * daily // on the 5th, 15th and 25th
	stamp    = "200601021504"
)

type edition struct {
	product.Edition
	step            time.Duration
	thirdGeneration bool
}

// editions lists what the data server has.
var editions = func() (all []edition) {
	for _, p := range product.All {
		for _, e := range p.Editions {
			step := cmp.Or(time.Duration(p.StepMinutes)*time.Minute, daily)
			if product.IsTenDay(e.Token) {
				step = tenDaily
			}
			all = append(all, edition{Edition: e, step: step, thirdGeneration: p == product.ThirdGenerationLST})
		}
	}
	return all
}()

var regions = map[string]string{"MSG": "MSG-Disk", "MSG-IODC": "IODC-Disk"}

// batch is the wanted part of one product's folder for one day.
type batch struct {
	dir   string // below the server's address, and below the local folder
	slots []time.Time
	names []string // as they are expected
}

// batches lists, oldest day first, the slots before to, starting with the one in force at from.
func batches(s Settings, products []edition, from, to time.Time) (all []batch) {
	for _, p := range products {
		for at := p.slotAt(from.UTC()); at.Before(to); at = p.slotAt(at.Add(p.step + p.step/5)) {
			dir, name := p.locate(s, at)
			if len(all) == 0 || all[len(all)-1].dir != dir {
				all = append(all, batch{dir: dir})
			}
			b := &all[len(all)-1]
			b.slots, b.names = append(b.slots, at), append(b.names, name)
		}
	}
	slices.SortStableFunc(all, func(a, b batch) int { return a.slots[0].Compare(b.slots[0]) })
	return all
}

// slotAt is the last slot at or before t.
func (p edition) slotAt(t time.Time) time.Time {
	t = t.Truncate(min(p.step, daily))
	for p.step == tenDaily && t.Day()%10 != 5 {
		t = t.Add(-daily)
	}
	return t
}

func (p edition) locate(s Settings, at time.Time) (dir, name string) {
	date := at.Format("2006/01/02")
	if p.thirdGeneration {
		return path.Join("MTG", p.Folder, "NATIVE", date), "LSA-007_MTG_MTLST_MTG-FD_" + at.Format(stamp) + ".nc"
	}
	name = fmt.Sprintf("LSASAF_%s_%s_%s_%s", s.Satellite, p.Token, regions[s.Satellite], at.Format(stamp))
	dir = path.Join(s.Satellite, p.Folder, s.Format, date)
	if s.Format == "HDF5" {
		return dir, "HDF5_" + name
	}
	return dir, "NETCDF4_" + name + ".nc"
}

// link finds a product file's name at the end of a link. Nothing else of the link is used, so a
// listing can name neither another server nor a place outside the folder.
var link = regexp.MustCompile(`(?i:href)=["'](?:[^"']*/)?((?:HDF5_|NETCDF4?_|S-LSA_|LSA-)[\w-]{1,100}_(\d{12})(?:\.nc|\.h5)?(?:\.bz2|\.gz)?)["']`)

// listed gives the batch's files as a folder's listing names them. A slot that it lacks keeps its
// expected name, in case the page is only part of the listing or none at all.
func (b batch) listed(page []byte) (names []string) {
	byStamp := map[string][]string{}
	for _, match := range link.FindAllSubmatch(page, -1) {
		name, at := string(match[1]), string(match[2])
		if !slices.Contains(byStamp[at], name) {
			byStamp[at] = append(byStamp[at], name)
		}
	}
	for i, at := range b.slots {
		found := byStamp[at.Format(stamp)]
		if found == nil {
			found = b.names[i : i+1]
		}
		names = append(names, found...)
	}
	return names
}
