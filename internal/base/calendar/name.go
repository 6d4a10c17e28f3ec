package calendar

import (
	"regexp"
	"strings"
	"time"
)

// spellings has the day of the year first: a name with both is MODIS's, with the date of an export added.
var spellings = []struct {
	pattern *regexp.Regexp
	layout  string
}{
	{regexp.MustCompile(`(?:A|(?i:^a?|doy|[._]a?))((?:19|20)\d\d)_?([0-3]\d\d)(?:0{6})?(?:\D|$)`), "2006002"},
	{regexp.MustCompile(`(?:^|\D)((?:19|20)\d\d)[-_.]?([01]\d)[-_.]?([0-3]\d)(?:\D|$)`), "20060102"},
}

// InName finds the date in a file's or a band's name: A2020177, doy2020177, 2020_177, 20200625, or
// 2020-06-25 with dashes, dots or underscores. The name must come without its folder.
func InName(name string) (date Date, found bool) {
	for _, s := range spellings {
		if match := s.pattern.FindStringSubmatch(name); match != nil {
			if t, err := time.Parse(s.layout, strings.Join(match[1:], "")); err == nil {
				return Of(t), true
			}
		}
	}
	return 0, false
}
