package drought

import (
	"fmt"
	"strings"
)

// Source is the daily ratio that the indices are made from.
type Source string

// The sources.
const (
	FromET    Source = ""      // et over et0, on every day
	FromALEXI Source = "alexi" // fpet, on clear mornings
)

// ParseSource reads "et", which is the default, or "alexi".
func ParseSource(s string) (Source, error) {
	switch strings.ToLower(strings.TrimSpace(s)) {
	case "", "et":
		return FromET, nil
	case "alexi":
		return FromALEXI, nil
	}
	return "", fmt.Errorf(`source %q is neither "et" nor "alexi"`, s)
}

func (s Source) String() string {
	if s == FromET {
		return "et"
	}
	return string(s)
}
