// Package bulletin makes the drought bulletin, and keeps and announces those that are issued.
//
// The archive gives facts (gather.go). Rules and a table of words turn them into a document in one language
// (story.go, table.go, trust.go, words*.go), with figures that draw on any canvas. The document is then
// set as HTML or as PDF, so the two say the same.
package bulletin

import (
	"cmp"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"etd/internal/base/calendar"
	"etd/internal/publish/course"
	"etd/internal/publish/place"
	"etd/internal/science/drought"
)

// facts are all that a bulletin says, in no language. What is not known is NaN.
type facts struct {
	first, date calendar.Date // of the period
	simulated   bool
	baseline    []string     // its years; none if there is no baseline yet
	weight      place.Weight // the zero value counts area

	// regions are worst first. Without any in the settings there is one, which is the whole domain.
	regions    []region
	hasRegions bool
	// whole is of all the regions together: in hectares or people if wholeIsWeighted, and otherwise by area.
	whole           extent
	wholeIsWeighted bool
	amountsOverlap  bool
	chart           landMap

	// before is the day that change is measured from: that of the last bulletin if beforeWasIssued. It is 0 if there is none.
	before          calendar.Date
	beforeWasIssued bool

	seasonFirst, rainLast calendar.Date // rainLast is 0 without rain in the last months
	isSeason              bool          // the settings say when seasons begin

	inputs  inputs
	credits []string
}

func (f *facts) seasonHasRain() bool { return f.rainLast >= f.seasonFirst }

// level is a drought class counted from 0, to index shares and amounts.
type level int

const (
	none level = iota
	d0
	d1 // the first that is drought; D0 is only abnormally dry
	d2
	d3
	d4
	levels
)

// byLevel holds a share or an amount for each class.
type byLevel [levels]float64

// from adds up a class and those worse.
func (b byLevel) from(least level) (sum float64) {
	for _, v := range b[least:] {
		sum += v
	}
	return sum
}

// above adds up each class times the steps by which it is worse than floor.
func (b byLevel) above(floor level) (sum float64) {
	for l := floor + 1; l < levels; l++ {
		sum += b.from(l)
	}
	return sum
}

// extent is how much of something is in each class, out of season, or not seen well enough to have a class.
type extent struct {
	classed         byLevel
	dormant, unseen float64
}

func (e extent) assessed() float64 { return e.classed.from(none) }

func (e extent) total() float64 { return e.assessed() + e.dormant + e.unseen }

// share is that of a class or worse in what was assessed.
func (e extent) share(least level) float64 { return e.classed.from(least) / e.assessed() }

// seen is the share of what is in season that was assessed.
func (e extent) seen() float64 { return e.assessed() / (e.assessed() + e.unseen) }

// state says whether a region has a class, or why not.
type state string

const (
	assessed       state = "assessed"
	unknown        state = "unknown"
	outOfSeason    state = "out_of_season"
	nothingToCount state = "nothing_to_count" // it has none of the weight
)

// leastSeen is the share of a region that must have an index, as for the alerts.
const leastSeen = 0.5

// standing is a region's class on one day.
type standing struct {
	State  state
	Weight string // what the shares are of; "" for area
	Level  level
	Shares byLevel
}

func standingOf(s place.Summary, weight string) standing {
	s = s.By(weight)
	class, classed := s.Values[drought.ClassVariable]
	total, counted := s.Values[place.AmountTotalKey]
	switch {
	case counted && total == 0:
		return standing{State: nothingToCount, Weight: weight}
	case s.OutOfSeason():
		return standing{State: outOfSeason, Weight: weight}
	case !classed || s.Values[place.CoverageKey("esi_4w")] < leastSeen:
		return standing{State: unknown, Weight: weight}
	}
	found := standing{State: assessed, Weight: weight, Level: level(class - drought.NoDrought)}
	for l, key := range place.ClassKeys {
		found.Shares[l] = s.Values[key]
	}
	return found
}

func (s standing) inDrought() bool { return s.State == assessed && s.Level >= d1 }

// region is one row of the bulletin.
type region struct {
	name   string
	centre orb.Point
	standing
	amounts extent // of the weight, if standing has one
	seen    float64
	esi     float64
	// change is the mean of the cells' changes of class since facts.before; positive is worse.
	change float64
	// since is the first day of the present drought, or 0. With sinceOrEarlier the days before it are not known.
	since          calendar.Date
	sinceOrEarlier bool

	rain, et  course.Total // of the season
	demandMet float64      // ET over reference ET in the period
	// thermal is the index from temperature alone, and recentRain the share of normal in the last recentRainDays.
	thermal, recentRain float64

	course []course.Day // of ET's trailing mean, up to the bulletin's date
	rank   course.Rank
}

// leastChange is the change of a region's mean class that counts as a trend.
const leastChange = 0.5

func (r region) worsened() bool { return r.change >= leastChange }

func (r region) eased() bool { return r.change <= -leastChange }

// rankRegions puts first those with most in drought, D1 counting once and D4 four times. Where there is a weight,
// it is hectares or people that count, and otherwise shares. Without a baseline the least ET for its demand is first.
func (f *facts) rankRegions() {
	order := []state{assessed, unknown, outOfSeason, nothingToCount}
	lastIfUnknown := func(v float64) float64 {
		if math.IsNaN(v) {
			return math.Inf(1)
		}
		return v
	}
	slices.SortStableFunc(f.regions, func(a, b region) int {
		if f.baseline == nil {
			return cmp.Compare(lastIfUnknown(a.demandMet), lastIfUnknown(b.demandMet))
		}
		if a.State != assessed || b.State != assessed {
			return slices.Index(order, a.State) - slices.Index(order, b.State)
		}
		return cmp.Or(
			cmp.Compare(b.amounts.classed.above(d0), a.amounts.classed.above(d0)),
			cmp.Compare(b.Shares.above(d0), a.Shares.above(d0)),
			cmp.Compare(b.Shares[d0], a.Shares[d0]),
			cmp.Compare(a.esi, b.esi),
		)
	})
}

// where lists the regions that meet a condition, worst first.
func (f *facts) where(meets func(region) bool) []region {
	return slices.DeleteFunc(slices.Clone(f.regions), func(r region) bool { return !meets(r) })
}

func (f *facts) inState(s state) []region {
	return f.where(func(r region) bool { return r.State == s })
}
