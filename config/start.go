package config

import (
	_ "embed"
	"fmt"
	"strings"
	"text/template"
	"unicode"
	"unicode/utf8"
)

//go:embed start.toml.tmpl
var startTemplate string

// Start is a place to monitor.
type Start struct {
	Name    string
	Domain  Domain
	Regions Regions
	Notes   []string // on the domain
}

// Settings gives a short settings file that fetches everything for the place.
func (s Start) Settings() (string, error) {
	for _, text := range []string{s.Name, s.Regions.File, s.Regions.Layer, s.Regions.NameProperty} {
		if !utf8.ValidString(text) || strings.ContainsFunc(text, unicode.IsControl) {
			return "", fmt.Errorf("%q cannot be written in a settings file; rename it", text)
		}
	}
	escape := strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace
	functions := template.FuncMap{
		"quoted": func(text string) string { return `"` + escape(text) + `"` },
		"last":   func(count int) int { return count - 1 },
	}
	var out strings.Builder
	err := template.Must(template.New("").Funcs(functions).Parse(startTemplate)).Execute(&out, s)
	return out.String(), err
}
