package main

import (
	"log/slog"
	"strings"
	"testing"
)

func TestSceneTimeWithoutAZoneDrawsAWarning(t *testing.T) {
	for typed, warns := range map[string]bool{"2023-06-15T11:01": true, "2023-06-15T11:01Z": false, "2023-06-15T13:01+02:00": false} {
		var log strings.Builder
		at, err := overpassTime(typed, slog.New(slog.NewTextHandler(&log, nil)))
		if err != nil || at.UTC().Hour() != 11 || strings.Contains(log.String(), "taken for UTC") != warns {
			t.Errorf("%s: got %v, %v and %q", typed, at, err, log.String())
		}
	}
}
