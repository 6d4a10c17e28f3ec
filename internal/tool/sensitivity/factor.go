package sensitivity

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Range is how far a factor varies: between two values, or to either side of its mean.
type Range struct {
	low, high     float64 // for fixed limits
	amount, share float64
	fixed         bool
}

func between(low, high float64) Range { return Range{low: low, high: high, fixed: true} }
func percent(p float64) Range         { return Range{share: p / 100} }
func plusMinus(amount float64) Range  { return Range{amount: amount} }

// ParseRange reads "1.1:1.4", "10%" or "2", the last two being to either side of the mean.
func ParseRange(s string) (Range, error) {
	number := func(s string) float64 {
		if v, err := strconv.ParseFloat(strings.TrimSpace(s), 64); err == nil && !math.IsInf(v, 0) {
			return v
		}
		return math.NaN()
	}
	low, high, hasLimits := strings.Cut(s, ":")
	width, isShare := strings.CutSuffix(strings.TrimPrefix(strings.TrimSpace(s), "±"), "%")
	switch {
	case hasLimits && number(low) <= number(high):
		return between(number(low), number(high)), nil
	case isShare && number(width) >= 0 && number(width) <= 100:
		return percent(number(width)), nil
	case !isShare && number(width) >= 0:
		return plusMinus(number(width)), nil
	}
	return Range{}, fmt.Errorf("%q is not a range; write LOW:HIGH, or a width to either side of the mean, such as 2 or 10%%", s)
}

// A factor is something that a model's ET depends on.
type factor struct {
	name string
	mean float64 // NaN for a parameter of unknown value
	Range
	least, most float64 // what is physically possible
}

func (f factor) limits() (low, high float64) {
	if f.fixed {
		return f.low, f.high
	}
	width := f.amount + f.share*math.Abs(f.mean)
	return max(f.mean-width, f.least), min(f.mean+width, f.most)
}

func newFactor(name string, mean float64, r Range) factor {
	return factor{name, mean, r, math.Inf(-1), math.Inf(1)}
}

func (f factor) within(least, most float64) factor {
	f.least, f.most = least, most
	return f
}
