package pipeline

import (
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/base/durable"
)

const modelDays = 5

// modelSettings differ in their ensembles, whose members show in a file's variables.
var modelSettings = []string{
	"[models]\nrun = [\"ptjpl\"]\nensemble = [\"alexi\", \"ptjpl\"]\n",
	"[models]\nrun = [\"ptjpl\"]\nensemble = [\"ptjpl\"]\n",
	"[models]\nrun = [\"ptjpl\"]\nensemble = [\"ptjpl\", \"dtd\"]\n[models.alexi]\nalpha = 1.1\n",
}

// operator does at random what operators do.
type operator struct {
	*centre
	random    *rand.Rand
	stock     string   // every file that could be delivered
	files     []string // relative to it
	forgotten map[string]bool
	settings  int
	days      [modelDays]dayFile
}

func (o *operator) some(share float64) (files []string) {
	start := o.random.IntN(len(o.files))
	for i := range int(share * float64(len(o.files))) {
		if file := o.files[(start+i)%len(o.files)]; !o.forgotten[file] {
			files = append(files, file)
		}
	}
	return files
}

func (o *operator) put(files []string) {
	for _, file := range files {
		path := filepath.Join(o.drop, file)
		if !durable.Exists(path) {
			must(o.t, errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.Link(filepath.Join(o.stock, file), path)))
		}
	}
}

func (o *operator) act() (what string) {
	switch o.random.IntN(9) {
	case 0, 1, 2:
		o.put(o.some(o.random.Float64()))
		return "deliver"
	case 3:
		for _, file := range o.some(o.random.Float64()) {
			_ = os.Remove(filepath.Join(o.drop, file))
		}
		return "delete"
	case 4:
		o.remove("data/slots/*" + strconv.Itoa(1+o.random.IntN(modelDays)) + "*")
		return "prune"
	case 5:
		lost := []string{"catalog.db", "state", "tally", "observed/*/*" + strconv.Itoa(1+o.random.IntN(modelDays)) + ".obs"}[o.random.IntN(4)]
		o.remove("data/" + lost)
		return "lose " + lost
	case 6:
		file := o.files[o.random.IntN(len(o.files))]
		_ = os.Remove(filepath.Join(o.drop, file))
		if _, err := o.try(BackfillOptions{Forget: []string{filepath.Join(o.drop, file)}}); err == nil {
			o.forgotten[file] = true
		}
		return "forget " + file
	}
	o.settings = o.random.IntN(len(modelSettings))
	o.configure(modelSettings[o.settings] + "[retention]\nslot_days = 1\n")
	return fmt.Sprint("settings ", o.settings)
}

// check compares each day with what it was. A forgotten file excuses the one layer that it held.
func (o *operator) check(story []string) {
	for i, was := range o.days {
		is := o.read(july + calendar.Date(i))
		wasLayers, _ := strconv.Atoi(was.layers)
		isLayers, _ := strconv.Atoi(is.layers)
		if isLayers < wasLayers-len(o.forgotten) || len(o.forgotten) == 0 && was.has("et") && !is.has("et") {
			o.t.Fatalf("after %q, day %d went from %+v to %+v", story, i, was, is)
		}
		_, members, _ := strings.Cut(is.method, "ensemble ")
		members, _, _ = strings.Cut(members, ";")
		for _, name := range []string{"alexi", "dtd"} {
			if _, ran := is.values["et_"+name]; ran != strings.Contains(members, name) {
				o.t.Fatalf("after %q, day %d has %v under %s", story, i, is.values, is.method)
			}
		}
		o.days[i] = is
	}
}

func TestNoSequenceOfEventsMakesADayPoorerOrItsMethodFalse(t *testing.T) {
	stock := t.TempDir()
	simulated(t, stock, july.Time(), (july + modelDays).Time(), nil)
	files, _ := fs.Glob(os.DirFS(stock), "*/*/*/*.nc")
	for seed := range uint64(*modelSeeds) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			o := &operator{centre: newCentre(t, modelSettings[0]), random: rand.New(rand.NewPCG(seed, 1)), stock: stock, files: files, forgotten: map[string]bool{}}
			var story []string
			for range 14 {
				story = append(story, o.act())
				switch first := july + calendar.Date(o.random.IntN(modelDays)); o.random.IntN(12) {
				case 0:
					o.catchUp(time.Now)
				case 1, 2, 3, 4:
					_, err := o.try(BackfillOptions{First: first, Last: first})
					must(t, err)
				default:
					o.backfill()
				}
				o.check(story)
			}

			// With every file back, nothing of the story remains.
			o.put(o.some(1))
			clean := &operator{centre: newCentre(t, modelSettings[o.settings]), stock: stock}
			clean.put(o.some(1))
			clean.backfill()
			if result := o.backfill(); result.Held > 0 {
				s, _ := Status(o.cfg)
				t.Fatalf("after %q, days are still held: %v", story, s.HeldDays)
			}
			t.Log(story)
			o.mustHave(clean.dailyFiles())
		})
	}
}

var modelSeeds = flag.Int("seeds", 12, "random sequences of events")
