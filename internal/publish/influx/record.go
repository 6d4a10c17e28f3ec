package influx

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Record notes which fields InfluxDB may hold of one day's points. Keep it as JSON between calls
// of Replace. The zero Record is that of a day never sent.
type Record struct {
	Groups []recordGroup `json:"groups,omitempty"`
}

// recordGroup says that each of its series has these fields at each of these times.
type recordGroup struct {
	Series []series `json:"series"`
	Times  []int64  `json:"times"`
	Fields string   `json:"fields"` // in order, between tabs
}

// series is a measurement and then its tags' keys and values, between tabs, which no name holds.
type series string

func (p Point) series() series {
	parts := []string{p.Measurement}
	for _, key := range slices.Sorted(maps.Keys(p.Tags)) {
		parts = append(parts, key, p.Tags[key])
	}
	return series(strings.Join(parts, "\t"))
}

func (s series) split() (measurement string, tags map[string]string) {
	parts := strings.Split(string(s), "\t")
	tags = map[string]string{}
	for i := 1; i+1 < len(parts); i += 2 {
		tags[parts[i]] = parts[i+1]
	}
	return parts[0], tags
}

// With gives the record of r's fields and those of the points. Store it before calling Replace:
// it is true whenever that call is cut short.
func (r Record) With(points []Point) Record {
	held := r.contents()
	held.addPoints(points)
	return held.record()
}

// contents has the field names, in order, of each series at each time.
type contents map[series]map[int64][]string

func (c contents) add(s series, unix int64, fields []string) {
	if c[s] == nil {
		c[s] = map[int64][]string{}
	}
	if earlier := c[s][unix]; earlier != nil {
		fields = slices.Compact(slices.Sorted(slices.Values(slices.Concat(earlier, fields))))
	}
	c[s][unix] = fields
}

func (c contents) addPoints(points []Point) {
	for _, p := range points {
		if fields := p.fieldNames(); len(fields) > 0 && p.check() == nil {
			c.add(p.series(), p.Time.Unix(), fields)
		}
	}
}

func (r Record) contents() contents {
	c := contents{}
	for _, group := range r.Groups {
		fields := strings.Split(group.Fields, "\t")
		for _, s := range group.Series {
			for _, unix := range group.Times {
				c.add(s, unix, fields)
			}
		}
	}
	return c
}

func (c contents) record() (r Record) {
	groupOf := map[string]int{}
	for _, s := range slices.Sorted(maps.Keys(c)) {
		timesOf := map[string][]int64{}
		for _, unix := range slices.Sorted(maps.Keys(c[s])) {
			fields := strings.Join(c[s][unix], "\t")
			timesOf[fields] = append(timesOf[fields], unix)
		}
		for _, fields := range slices.Sorted(maps.Keys(timesOf)) {
			key := fmt.Sprint(fields, timesOf[fields])
			if _, ok := groupOf[key]; !ok {
				groupOf[key] = len(r.Groups)
				r.Groups = append(r.Groups, recordGroup{Times: timesOf[fields], Fields: fields})
			}
			group := &r.Groups[groupOf[key]]
			group.Series = append(group.Series, s)
		}
	}
	return r
}

// without gives the fields of c that other lacks.
func (c contents) without(other contents) contents {
	left := contents{}
	for s, times := range c {
		for unix, fields := range times {
			kept := func(field string) bool { _, found := slices.BinarySearch(other[s][unix], field); return found }
			if lost := slices.DeleteFunc(slices.Clone(fields), kept); len(lost) > 0 {
				left.add(s, unix, lost)
			}
		}
	}
	return left
}
