package table

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// clockColumns are the columns that tell the time, in one of three ways.
type clockColumns struct {
	start, end *column // as FLUXNET has them; one is enough
	date, time *column // the date may hold the time too

	year, month, day, yearDay, hour, minute *column
}

func (c clockColumns) all() []*column {
	all := []*column{c.start, c.end, c.date, c.time, c.year, c.month, c.day, c.yearDay, c.hour, c.minute}
	return slices.DeleteFunc(all, func(c *column) bool { return c == nil })
}

// lead is the column that every row of data fills.
func (c clockColumns) lead() *column { return cmp.Or(c.start, c.end, c.date, c.year) }

// clockNames are what Options.Columns may call a time column.
var clockNames = []string{"TIMESTAMP_START", "TIMESTAMP_END", "TIMESTAMP", "DATETIME", "DATE", "TIME", "YEAR", "MONTH", "DAY", "DOY", "HOUR", "MINUTE"}

var zoneInKey = regexp.MustCompile(`(UTC|GMT)\d*$|LOCAL$|LST$|RTM$`)

func findClock(columns []*column, options Options) clockColumns {
	chosen := map[string]*column{}
	for _, role := range clockNames {
		name, _ := splitUnit(options.Columns[role])
		if name == "" {
			continue
		}
		i := slices.IndexFunc(columns, func(c *column) bool { return c.key == keyOf(name) })
		if i < 0 {
			return clockColumns{}
		}
		chosen[strings.ReplaceAll(role, "_", "")] = columns[i]
	}
	if c := clockAmong(chosen); c.lead() != nil && (c.date == nil || c.date != chosen["DATE"] || c.time != nil) && c.date != chosen["TIME"] {
		return c
	}
	byKey := maps.Clone(chosen)
	taken := slices.Collect(maps.Values(chosen))
	for _, trim := range []bool{false, true} { // the plain name comes first
		for _, c := range columns {
			key := strings.ReplaceAll(c.key, "_", "")
			if trim {
				key = zoneInKey.ReplaceAllString(key, "")
			}
			if byKey[key] == nil && c.quantity == nil && !slices.Contains(taken, c) {
				byKey[key] = c
			}
		}
	}
	return clockAmong(byKey)
}

func clockAmong(byKey map[string]*column) clockColumns {
	named := func(keys ...string) *column {
		for _, key := range keys {
			if c := byKey[key]; c != nil {
				return c
			}
		}
		return nil
	}
	if c := (clockColumns{start: named("TIMESTAMPSTART"), end: named("TIMESTAMPEND")}); c.start != nil || c.end != nil {
		return c
	}
	if both := named("TIMESTAMP", "DATETIME", "FECHAHORA"); both != nil {
		return clockColumns{date: both}
	}
	hour := named("HOUR", "TIME", "HHMM", "HOURMINUTE", "HRMIN")
	if date := named("DATE", "FECHA", "DATUM"); date != nil {
		c := clockColumns{date: date, time: cmp.Or(named("TIME", "HOUR", "HORA", "HEURE", "ZEIT", "UHRZEIT"), hour)}
		if c.time != nil && c.time == named("HOUR") {
			c.minute = named("MINUTE")
		}
		return c
	}
	c := clockColumns{year: named("YEAR", "YR", "YYYY"), hour: hour, minute: named("MINUTE", "MIN")}
	c.month, c.day = named("MONTH"), named("DAY")
	if c.month == nil || c.day == nil {
		c.month, c.day, c.yearDay = nil, nil, named("DOY", "DAYOFYEAR", "JDAY", "JULIANDAY", "YDAY")
	}
	if c.year != nil && c.hour != nil && (c.day != nil || c.yearDay != nil) {
		return c
	}
	return clockColumns{date: named("TMSTAMP", "XLDATETIME", "TIME")}
}

// stampText joins a row's time into one string, which is empty when its parts make no sense.
func (t *Table) stampText(c *column, row int) string {
	clock := t.sheet.clock
	number := func(c *column) float64 {
		if c == nil {
			return 0
		}
		if v, ok := t.numbers.parse(c.cells.at(row)); ok {
			return v
		}
		return math.NaN()
	}
	timeOfDay := func(c *column) string {
		if t.notation != decimalHours {
			return t.timeOfDay(c.cells.at(row), 0)
		}
		return t.timeOfDay(c.cells.at(row), number(clock.minute))
	}
	switch {
	case c == clock.year && clock.yearDay != nil:
		date := time.Date(int(number(clock.year)), 1, int(number(clock.yearDay)), 0, 0, 0, 0, time.UTC)
		return date.Format(time.DateOnly) + " " + timeOfDay(clock.hour)
	case c == clock.year:
		return fmt.Sprintf("%g-%g-%g %s", number(clock.year), number(clock.month), number(clock.day), timeOfDay(clock.hour))
	case clock.time != nil:
		date := clockPart.ReplaceAllString(c.cells.at(row), "")
		if serial, ok := t.serialDate(number(c)); ok {
			date = serial.Format(time.DateOnly)
		}
		return date + " " + timeOfDay(clock.time)
	}
	return c.cells.at(row)
}

// readTimes reads a time column, in UTC. Of the orders of day, month and year it takes the only one
// that suits every row.
func (t *Table) readTimes(c *column) ([]time.Time, error) {
	orders := []string{"dmy", "mdy", "ymd"}
	if t.options.DateOrder != "" {
		orders = []string{t.options.DateOrder}
	}
	var chosen []time.Time
	furthest := 0
	for _, order := range orders {
		times, orderMatters := t.readTimesAs(c, order)
		furthest = max(furthest, len(times))
		switch {
		case len(times) == c.cells.count && chosen == nil:
			chosen = times
		case len(times) == c.cells.count:
			for row := range times {
				if !times[row].Equal(chosen[row]) {
					local := func(at time.Time) string { return at.Add(t.options.UTCOffset).Format("2 January 2006") }
					return nil, lineErrorf(t.sheet.lines[row], "%s is %q, which may be %s or %s; give --date-order=dmy, mdy or ymd",
						c.heading, c.cells.at(row), local(chosen[row]), local(times[row]))
				}
			}
		}
		if !orderMatters {
			break
		}
	}
	if chosen != nil {
		return chosen, nil
	}
	advice := "write all times alike, as YYYYMMDDHHMM or YYYY-MM-DD HH:MM"
	if strings.Contains(strings.ToUpper(c.cells.at(furthest)), "E+") {
		advice = "a spreadsheet has rounded it; go back to the original, and format the column as a whole number before saving"
	}
	return nil, lineErrorf(t.sheet.lines[furthest], "%s is %q, which is not a date and time; %s", c.heading, t.stampText(c, furthest), advice)
}

// readTimesAs stops at the first row that it cannot read.
func (t *Table) readTimesAs(c *column, order string) (times []time.Time, orderMatters bool) {
	for row := range c.cells.count {
		stamp := t.stampText(c, row)
		at, ok := t.numericTime(stamp)
		offset := t.options.UTCOffset
		if sinceEpoch, isEpoch := epochTime(stamp); isEpoch && !ok {
			at, ok, offset = sinceEpoch, true, 0
		}
		if !ok {
			var ordered bool
			at, ordered, ok = writtenTime(stamp, order, t.options.DateOrder != "", &offset)
			orderMatters = orderMatters || ordered
		}
		if !ok || at.Year() < 1900 || at.Year() > 2100 {
			break
		}
		times = append(times, at.Add(-offset).Round(time.Minute))
	}
	return times, orderMatters
}

// numericTime reads YYYYMMDD[HHMM[SS]], however a spreadsheet has dressed it, or a serial date.
func (t *Table) numericTime(stamp string) (time.Time, bool) {
	if strings.ContainsAny(stamp, ":/") {
		return time.Time{}, false
	}
	v, ok := t.numbers.parse(stamp)
	if !ok {
		return time.Time{}, false
	}
	if at, ok := t.serialDate(v); ok {
		return at, true
	}
	digits := strconv.FormatFloat(v, 'f', -1, 64)
	if !slices.Contains([]int{8, 10, 12, 14}, len(digits)) || strings.Trim(digits, "0123456789") != "" {
		return time.Time{}, false
	}
	if digits < "19" {
		return time.Time{}, false
	}
	digits += "000000"
	part := func(from, to int) int { return atoi(digits[from:to]) }
	return validTime(part(0, 4), part(4, 6), part(6, 8), part(8, 10), part(10, 12), part(12, 14))
}

// epochTime reads the seconds, or thousandths to billionths of them, since 1970 in UTC, for 2001 to 2030.
// Later ones could be taken for YYYYMMDDHH.
func epochTime(stamp string) (time.Time, bool) {
	digits := strings.TrimSuffix(stamp, ".0")
	if !slices.Contains([]int{10, 13, 16, 19}, len(digits)) || digits[0] != '1' || strings.Trim(digits, "0123456789") != "" {
		return time.Time{}, false
	}
	return time.Unix(int64(atoi(digits[:10])), 0).UTC(), true
}

// serialDate reads a spreadsheet's count of days, from 1954 to 2091.
func (t *Table) serialDate(days float64) (time.Time, bool) {
	if t.date1904 {
		days += 1462
	}
	if !(days > 20000 && days < 70000) {
		return time.Time{}, false
	}
	return time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC).Add(time.Duration(math.Round(days*86400)) * time.Second), true
}

var writtenStamp = regexp.MustCompile(`(?i)^(\d{1,4}|[a-z]{3,9})([-/. ])\s*(\d{1,2}|[a-z]{3,9})[-/., ]+(\d{1,4})` + // date
	`(?:[T_, ]+(\d{1,2})[:h.]?(\d\d)(?:[:.]?(\d\d)(?:[.,]\d+)?)?\s*([ap]\.?\s?m\.?)?` + // time
	`\s*(Z|UTC|GMT)?\s*(?:([-+])(\d\d?):?(\d\d)?)?)?$`) // zone

// writtenTime reads a date with separators. It sets offset when the time names its zone, and reports
// whether the order of the date's parts had to be assumed.
func writtenTime(stamp, order string, orderGiven bool, offset *time.Duration) (at time.Time, ordered, ok bool) {
	if len(stamp) > 9 && strings.ContainsRune("T _", rune(stamp[8])) && strings.Trim(stamp[:8], "0123456789") == "" {
		stamp = stamp[:4] + "-" + stamp[4:6] + "-" + stamp[6:]
	}
	m := writtenStamp.FindStringSubmatch(strings.Join(strings.Fields(stamp), " "))
	if m == nil {
		return at, false, false
	}
	parts := []string{m[1], m[3], m[4]}
	switch {
	case monthNamed(parts[0]) > 0:
		order = "mdy"
	case len(parts[0]) == 4:
		order = "ymd"
	case monthNamed(parts[1]) > 0 && (order != "ymd" || !orderGiven), m[2] == "." && len(parts[2]) == 4 && !orderGiven:
		order = "dmy"
	default:
		ordered = true
	}
	part := func(letter string) string { return parts[strings.Index(order, letter)] }
	year, hour := atoi(part("y")), atoi(m[5])
	if len(part("y")) == 2 {
		year = 1970 + (year+30)%100
	}
	if half := strings.ToLower(m[8]); half != "" {
		hour %= 12
		if half[0] == 'p' {
			hour += 12
		}
	}
	if m[9] != "" || m[10] != "" {
		*offset = zoneOffset(m[10], m[11], m[12])
	}
	at, ok = validTime(year, max(atoi(part("m")), monthNamed(part("m"))), atoi(part("d")), hour, atoi(m[6]), atoi(m[7]))
	return at, ordered, ok
}

func monthNamed(word string) int {
	for month := time.January; month <= time.December && len(word) >= 3 && word[0] > '9'; month++ {
		if strings.HasPrefix(strings.ToLower(month.String()), strings.ToLower(word)) {
			return int(month)
		}
	}
	return 0
}

// validTime allows 24:00, which loggers write for the end of a day.
func validTime(year, month, day, hour, minute, second int) (time.Time, bool) {
	date := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	clock := time.Duration(3600*hour+60*minute+second) * time.Second
	return date.Add(clock), int(date.Month()) == month && date.Day() == day && minute < 60 && second <= 60 && clock <= 24*time.Hour
}

func atoi(digits string) int {
	n, _ := strconv.Atoi(digits) // 0 for an absent part
	return n
}
