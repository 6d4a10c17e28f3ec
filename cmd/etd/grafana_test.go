package main

import (
	"strings"
	"testing"
)

// Grafana's default base map is CARTO's, which stamps every tile that is fetched without a key.
func TestBaseMapsNeedNoKey(t *testing.T) {
	for _, panel := range readDashboard(t, "overview").Panels {
		if len(panel.Options.Layers) > 0 && panel.Options.Basemap.Type != "osm-standard" {
			t.Errorf("%s has the base map %q", panel.Title, panel.Options.Basemap.Type)
		}
	}
}

// Without a time, InfluxDB 3 lists the tags of the last 24 hours, in which no daily point lies.
func TestListsOfPlacesNameTheirTimeRange(t *testing.T) {
	for _, name := range []string{"overview", "place"} {
		for _, variable := range readDashboard(t, name).Templating.List {
			if variable.Type == "query" && !strings.Contains(variable.Query, "time >= ${__from}ms") {
				t.Errorf("%s: %s", name, variable.Query)
			}
		}
	}
}

// InfluxDB 3 Core reads at most 432 files a query, and what is reported each minute fills one in ten minutes.
func TestRulesOfHealthStayWithinTheFileLimitAndNoRefusalIsSilent(t *testing.T) {
	const limitSeconds = 432 * 600
	var file struct {
		Groups []struct {
			Name  string
			Rules []struct {
				Title, ExecErrState string
				Data                []struct{ RelativeTimeRange struct{ From int } }
			}
		}
	}
	readGrafanaFile(t, "provisioning/alerting/etd.json", &file)
	for _, group := range file.Groups {
		for _, rule := range group.Rules {
			long := rule.Data[0].RelativeTimeRange.From >= limitSeconds
			if long && (group.Name == "pipeline" || rule.ExecErrState != "Error") {
				t.Errorf("%s can be refused, and is then %s", rule.Title, rule.ExecErrState)
			}
		}
	}
}
