package scene

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"etd/internal/base/bounded"
	"etd/internal/base/text"
)

// mtl is a Landsat metadata file. Its getters keep the first error in err.
type mtl struct {
	path string
	// values holds each entry under its key, and under "GROUP.KEY". Collection 2 uses the same keys for
	// Level 1 and Level 2, with other values.
	values map[string]string
	err    error
}

func readMTL(path string) (*mtl, error) {
	const maxBytes = 1 << 20
	raw, err := bounded.ReadFile(path, "an MTL file", maxBytes)
	if err != nil {
		return nil, err
	}
	return parseMTL(path, raw), nil
}

func parseMTL(path string, raw []byte) *mtl {
	m, group := &mtl{path: path, values: map[string]string{}}, ""
	decoded, _ := text.Decode(raw)
	for line := range strings.Lines(string(decoded)) {
		key, value, found := strings.Cut(line, "=")
		key, value = strings.ToUpper(strings.TrimSpace(key)), strings.Trim(strings.TrimSpace(value), `"'“” `)
		if key == "GROUP" {
			group = strings.ToUpper(value)
		} else if found {
			m.values[group+"."+key], m.values[key] = value, cmp.Or(m.values[key], value)
		}
	}
	return m
}

// text is the value of the first of some keys that is there.
func (m *mtl) text(keys ...string) string {
	for _, key := range keys {
		if value := m.values[key]; value != "" {
			return value
		}
	}
	m.fail("it has no %s; is it a whole MTL text file?", keys[0])
	return ""
}

func (m *mtl) fail(format string, args ...any) {
	m.err = cmp.Or(m.err, fmt.Errorf("%s: %s", m.path, fmt.Sprintf(format, args...)))
}

// number is a value that must lie between low and high.
func (m *mtl) number(low, high float64, keys ...string) float64 {
	value := m.text(keys...)
	v, err := strconv.ParseFloat(strings.Replace(value, ",", ".", 1), 64)
	if err != nil || !(v >= low && v <= high) {
		m.fail("%s is %.40q, and should be a number from %g to %g", keys[0], value, low, high)
		return math.NaN()
	}
	return v
}

func (m *mtl) acquired() time.Time {
	date, clock := m.text("DATE_ACQUIRED"), m.text("SCENE_CENTER_TIME")
	t, err := time.Parse("2006-01-02 15:04:05", date+" "+strings.TrimRight(clock, "Zz"))
	if err != nil {
		m.fail("DATE_ACQUIRED and SCENE_CENTER_TIME are %.40q and %.40q, and should be like 2016-02-09 and 14:27:29Z", date, clock)
	}
	return t.Truncate(time.Second)
}
