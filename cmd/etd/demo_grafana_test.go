package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"etd/internal/testenv"
)

// Grafana itself is not run. These helpers read its files and fill in their variables as its InfluxDB data source does.

type grafanaQuery struct{ Query string }

type dashboard struct {
	Templating struct {
		List []struct{ Type, Name, Query string }
	}
	Annotations struct {
		List []struct{ Target grafanaQuery }
	}
	Panels []struct {
		Title   string
		Targets []grafanaQuery
		Options struct {
			Basemap struct{ Type string }
			Layers  []struct{ Config struct{ URL string } }
		}
	}
}

func readGrafanaFile(t *testing.T, path string, into any) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(testenv.Root(), "grafana", path))
	if err == nil {
		err = json.Unmarshal(text, into)
	}
	if err != nil {
		t.Fatalf("%s: %v", path, err)
	}
}

func readDashboard(t *testing.T, name string) (d dashboard) {
	t.Helper()
	readGrafanaFile(t, "dashboards/"+name+".json", &d)
	return d
}

func (d dashboard) queries() (queries []string) {
	for _, annotation := range d.Annotations.List {
		queries = append(queries, annotation.Target.Query)
	}
	for _, panel := range d.Panels {
		for _, target := range panel.Targets {
			queries = append(queries, target.Query)
		}
	}
	return queries
}

func (d dashboard) query(t *testing.T, title string) string {
	t.Helper()
	for _, panel := range d.Panels {
		if panel.Title == title {
			return panel.Targets[0].Query
		}
	}
	t.Fatalf("no panel is called %q", title)
	return ""
}

func (d dashboard) tileTemplates() (templates []string) {
	for _, panel := range d.Panels {
		for _, layer := range panel.Options.Layers {
			if layer.Config.URL != "" {
				templates = append(templates, layer.Config.URL)
			}
		}
	}
	return templates
}

// choices lists every way to set the dashboard's variables. A variable without options fails the test.
func (d dashboard) choices(t *testing.T, db *testenv.Influx) []map[string]string {
	t.Helper()
	choices := []map[string]string{{}}
	for _, variable := range d.Templating.List {
		var longer []map[string]string
		for _, values := range choices {
			options := strings.Split(variable.Query, ",")
			if variable.Type == "query" {
				options = nil
				for _, row := range db.Query(demoSummer.expand(variable.Query, values)) {
					options = append(options, row["value"].(string))
				}
			}
			if len(options) == 0 {
				t.Fatalf("the variable %s has no options with %v", variable.Name, values)
			}
			for _, option := range options {
				longer = append(longer, maps.Clone(values))
				longer[len(longer)-1][variable.Name] = option
			}
		}
		choices = longer
	}
	return choices
}

type timeRange struct{ from, to time.Time }

func (r timeRange) expand(template string, values map[string]string) string {
	from, to := r.from.UnixMilli(), r.to.UnixMilli()
	pairs := []string{"$timeFilter", fmt.Sprintf("time >= %dms and time <= %dms", from, to), "${__from}", fmt.Sprint(from), "${__to}", fmt.Sprint(to), "$__interval", "2m"}
	for name, value := range values {
		pairs = append(pairs, "${"+name+"}", value, "${"+name+":regex}", strings.ReplaceAll(regexp.QuoteMeta(value), "/", `\/`))
	}
	return strings.NewReplacer(pairs...).Replace(template)
}

var columnAlias = regexp.MustCompile(`AS "([^"]+)"`)

// wantColumns demands rows, and a value in each named column, from one of the forms of a query.
// InfluxDB takes a misspelt field for one without values.
func wantColumns(t *testing.T, db *testenv.Influx, template string, forms ...string) {
	t.Helper()
	selected, _, _ := strings.Cut(template, " FROM ")
	missing := []string{"time"}
	for _, match := range columnAlias.FindAllStringSubmatch(selected, -1) {
		missing = append(missing, match[1])
	}
	for _, query := range slices.Compact(forms) {
		for _, row := range db.Query(query) {
			if missing = slices.DeleteFunc(missing, func(column string) bool { return row[column] != nil }); len(missing) == 0 {
				return
			}
		}
	}
	t.Errorf("no value of %q from %s", missing, template)
}

func wantDashboardRows(t *testing.T, db *testenv.Influx, name string, during timeRange) {
	t.Helper()
	d := readDashboard(t, name)
	choices := d.choices(t, db)
	if len(d.queries()) == 0 {
		t.Errorf("%s has no queries", name)
	}
	for _, template := range d.queries() {
		var forms []string
		for _, values := range choices {
			forms = append(forms, during.expand(template, values))
		}
		wantColumns(t, db, template, forms...)
	}
}

func wantRuleRows(t *testing.T, db *testenv.Influx, groupName string, now time.Time) {
	t.Helper()
	type step struct {
		RelativeTimeRange struct{ From time.Duration }
		Model             grafanaQuery
	}
	var file struct {
		Groups []struct {
			Name  string
			Rules []struct{ Data []step }
		}
	}
	readGrafanaFile(t, "provisioning/alerting/etd.json", &file)
	found := false
	for _, group := range file.Groups {
		if group.Name != groupName {
			continue
		}
		for _, rule := range group.Rules {
			query, window := rule.Data[0].Model.Query, rule.Data[0].RelativeTimeRange.From*time.Second
			wantColumns(t, db, query, timeRange{now.Add(-window), now}.expand(query, nil))
			found = true
		}
	}
	if !found {
		t.Errorf("no alert rule is in the group %s", groupName)
	}
}

// wantLatticeShares works the panel's arithmetic out from the squares themselves.
func wantLatticeShares(t *testing.T, db *testenv.Influx) {
	total, severe := map[any]float64{}, map[any]float64{}
	for _, row := range db.Query(demoSummer.expand(`SELECT drought_class, lat FROM et_daily WHERE kind = 'cell' AND $timeFilter`, nil)) {
		if class, known := row["drought_class"].(float64); known {
			area := math.Cos(row["lat"].(float64) * math.Pi / 180)
			if total[row["time"]] += area; class >= 2 {
				severe[row["time"]] += area
			}
		}
	}
	days := 0
	for _, row := range db.Query(demoSummer.expand(readDashboard(t, "overview").query(t, "Area by class: the domain"), nil)) {
		if got, drawn := row["D2 or worse"].(float64); drawn {
			days++
			if want := severe[row["time"]] / total[row["time"]]; !(math.Abs(got-want) < 1e-5) {
				t.Errorf("%v: the share in D2 or worse is %v, want %v", row["time"], got, want)
			}
		}
	}
	if days != len(total) || len(severe) == 0 {
		t.Errorf("%d days are drawn; %d have classes, and %d have D2 or worse", days, len(total), len(severe))
	}
}

// wantNamesStayText gives one region a name full of InfluxQL's punctuation, on a day of its own. Chosen in
// a dashboard, it must break no query and bring no other place's rows.
func wantNamesStayText(t *testing.T, db *testenv.Influx) {
	const name, day = `Val d'Anapo/"Sud"(2)|.*`, "2025-09-01T00:00:00Z"
	line := "et_daily,kind=region,name=" + strings.ReplaceAll(name, " ", `\ `) + " et=1,share_d0=1 1756684800"
	defer http.DefaultClient.CloseIdleConnections()
	response, err := http.Post(db.URL+"/write?db=etd&precision=s", "text/plain", strings.NewReader(line))
	if err != nil {
		t.Fatal(err)
	}
	response.Body.Close()
	for _, d := range []dashboard{readDashboard(t, "overview"), readDashboard(t, "place")} {
		own := 0
		for _, template := range d.queries() {
			if !strings.Contains(template, "${name") && !strings.Contains(template, "${region") {
				continue
			}
			for _, row := range db.Query(demoSummer.expand(template, map[string]string{"kind": "region", "name": name, "region": name})) {
				if own++; row["time"] != day {
					t.Fatalf("another place's row %v from %s", row, template)
				}
			}
		}
		if own == 0 {
			t.Error("a dashboard does not find the region")
		}
	}
}
