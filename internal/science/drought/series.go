package drought

import (
	"slices"

	"etd/internal/base/calendar"
)

// Series gives the Variables, as [day][variable], for consecutive days from first on.
func Series(first calendar.Date, days []Day, b Baseline, source Source) [][]float64 {
	running, lead := runningTallies(days, source)
	windowOf := func(date calendar.Date) Window { return WindowAt(running, lead+int(date-first)) }
	dates := make([][]calendar.Date, len(days))
	for i := range dates {
		dates[i] = b.Dates(first+calendar.Date(i), first, first+calendar.Date(len(days)-1))
	}
	follows := func(later, earlier calendar.Date) bool { return later == earlier+1 }
	rows, state := make([][]float64, len(days)), []float32{float32(nan), float32(nan)}
	var comparer Comparer
	// Days whose baselines follow each other are compared together, as neighbouring cells would be.
	for start, end := 0, 0; start < len(days); start = end {
		for end = start + 1; end < len(days) && slices.EqualFunc(dates[end], dates[end-1], follows); {
			end++
		}
		day := first + calendar.Date(start)
		var baseline []Window
		for _, date := range dates[start] {
			baseline = append(baseline, windowOf(date))
		}
		comparer.Compare(Comparison{day, source, slices.Contains(dates[start], day)}, new(windowOf(day)), baseline, 0, end-start)
		for i := start; i < end; i++ {
			rows[i], comparer.Day = make([]float64, outputs), first+calendar.Date(i)
			comparer.Indices(i-start, state, rows[i])
		}
	}
	return rows
}

// runningTallies are those at the start of each day, after a lead of empty days that every window can look back on.
func runningTallies(days []Day, source Source) (running *[AllSeries][]uint32, lead int) {
	running, lead = new([AllSeries][]uint32), slices.Max(Lags[:])
	for series := range running {
		running[series] = make([]uint32, lead+len(days)+1)
	}
	for i := range days {
		for series, sample := range days[i].Samples(source) {
			running[series][lead+i+1] = uint32(Tally(running[series][lead+i]).Add(sample))
		}
	}
	return running, lead
}
