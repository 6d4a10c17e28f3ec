package web

import (
	"fmt"
	"path"
	"slices"
	"strings"
	"testing"
	"time"

	"etd/internal/input/assemble"
	"etd/internal/input/catalog"
	"etd/internal/input/fetch/supply"
	"etd/internal/publish/alert"
	"etd/internal/publish/status"
)

type schema struct {
	Ref                  string `json:"$ref"`
	Type                 any
	Properties           map[string]*schema
	Items                *schema
	AdditionalProperties *schema
}

type openAPI struct {
	Paths map[string]struct {
		Get struct {
			Responses map[string]struct {
				Content map[string]struct{ Schema *schema }
			}
		}
	}
	Components struct{ Schemas map[string]*schema }
}

// check reports what a value has that its schema does not describe.
func (doc *openAPI) check(t *testing.T, where string, value any, s *schema) {
	if s == nil {
		t.Errorf("%s is not described", where)
		return
	} else if s.Ref != "" {
		s = doc.Components.Schemas[path.Base(s.Ref)]
	}
	kinds := []string{"null"}
	switch v := value.(type) {
	case bool:
		kinds = []string{"boolean"}
	case string:
		kinds = []string{"string"}
	case float64:
		kinds = []string{"number", "integer"}
	case []any:
		kinds = []string{"array"}
		for _, item := range v {
			doc.check(t, where+"[]", item, s.Items)
		}
	case map[string]any:
		kinds = []string{"object"}
		for name, member := range v {
			described, listed := s.Properties[name]
			if !listed {
				described = s.AdditionalProperties
			}
			doc.check(t, where+"."+name, member, described)
		}
	}
	if !slices.ContainsFunc(kinds, func(kind string) bool { return strings.Contains(fmt.Sprint(s.Type), kind) }) {
		t.Errorf("%s is %v, not %v", where, value, s.Type)
	}
}

func TestOpenAPIDescribesEveryRouteAndField(t *testing.T) {
	d := filledDaemon(t)
	d.curve = &assemble.Curve{StepSeconds: 900, Codes: make([]int16, 96)}
	d.status.Fetch = &supply.Progress{Stage: "the rest", ESIExpected: new(time.Now())}
	d.status.Inputs, d.status.HeldDays = []status.Input{{FreshAt: time.Now(), Origin: "ERA5", Satellites: make([]status.Satellite, 1), Gaps: make([]status.Gap, 1)}}, make([]status.HeldDay, 1)
	d.status.Rejected, d.status.Alerts.Active = make([]catalog.Rejection, 1), make([]alert.Alert, 1)
	h := d.handler()
	doc := askJSON[openAPI](t, h, "/api/v1/openapi.json")
	queries := map[string]string{"/api/v1/series": "?site=Tower", "/api/v1/course": "?site=Tower", "/api/v1/curve": "?lat=40&lon=-5&date=latest"}
	for route := range (&server{}).endpoints() {
		described, found := doc.Paths[strings.Replace(route, "{y}", "{y}.png", 1)]
		if !found {
			t.Errorf("%s is not described", route)
		}
		if body, isJSON := described.Get.Responses["200"].Content["application/json"]; isJSON {
			doc.check(t, route, askJSON[any](t, h, strings.Replace(route, "{date}", "latest", 1)+queries[route]), body.Schema)
		}
	}
}
