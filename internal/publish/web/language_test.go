package web

import (
	"encoding/json"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"etd/internal/input/product"
	"etd/internal/publish/picture"
	"etd/internal/science/cell"
	"etd/internal/science/drought"
	"etd/internal/testenv"
)

// catalogue is a file in page/lang. English is the key.
type catalogue struct{ Page, Server map[string]string }

var placeholder = regexp.MustCompile(`\{\w+\}`)

func asset(t *testing.T, name string) string {
	content, err := assets.ReadFile(name)
	must(t, err)
	return string(content)
}

func catalogues(t *testing.T) map[string]catalogue {
	all := map[string]catalogue{}
	for _, code := range []string{"fr", "pt"} {
		var c catalogue
		must(t, json.Unmarshal([]byte(asset(t, "page/lang/"+code+".json")), &c))
		all[code] = c
	}
	return all
}

// pageTexts finds what index.html says, and what the scripts give to t and tn.
func pageTexts(t *testing.T) map[string]bool {
	texts := map[string]bool{}
	collect := func(pattern, source string) {
		for _, found := range regexp.MustCompile(pattern).FindAllStringSubmatch(source, -1) {
			for _, text := range found[1:] {
				texts[text] = true
			}
		}
	}
	untranslated := regexp.MustCompile(`(?s)<head>.*</head>|<noscript.*</noscript>|<[^>]* translate="no">[^<]*`)
	collect(`(?:aria-label|title)="([^"]+)"|>([^<>]*[^<>\s][^<>]*)<`, untranslated.ReplaceAllString(asset(t, "page/index.html"), ""))
	scripts, err := fs.Glob(assets, "page/js/*.js")
	must(t, err)
	for _, name := range scripts {
		collect(`\bt\("([^"]*)"|\btn\([^",]+, "([^"]*)", "([^"]*)"`, asset(t, name))
	}
	delete(texts, "")
	return texts
}

func TestNoLanguageLacksATextOrAPlaceholder(t *testing.T) {
	used, all := pageTexts(t), catalogues(t)
	marks := func(text string) []string { // and the backticks round a command
		return slices.Sorted(slices.Values(regexp.MustCompile(placeholder.String()+"|`[^`]*`").FindAllString(text, -1)))
	}
	for code, c := range all {
		for english := range used {
			if c.Page[english] == "" {
				t.Errorf("%s.json lacks %q", code, english)
			}
		}
		for english := range c.Page {
			if !used[english] {
				t.Errorf("%s.json has %q, which the page does not say", code, english)
			}
		}
		if !slices.Equal(slices.Sorted(maps.Keys(c.Server)), slices.Sorted(maps.Keys(all["fr"].Server))) {
			t.Errorf("%s.json and fr.json translate different sayings of the server", code)
		}
		for _, section := range []map[string]string{c.Page, c.Server} {
			for english, text := range section {
				if text == "" || !slices.Equal(marks(english), marks(text)) {
					t.Errorf("%s.json: %q does not have the placeholders and commands of %q", code, text, english)
				}
			}
		}
	}
}

// namesOfVariables gives the long names, flags and legends of all that a day can hold.
func namesOfVariables(t *testing.T) (texts []string) {
	engine, err := cell.New(cell.Settings{Run: []string{"all"}, Details: true})
	must(t, err)
	all := slices.Concat(engine.Variables(), drought.Variables())
	for _, q := range product.Quantities(func(traits *product.Traits) bool { return traits.Beside != nil }) {
		all = append(all, *q.Traits().Beside)
	}
	for _, info := range all {
		texts = append(texts, info.LongName)
		for _, flag := range info.Flags {
			texts = append(texts, flag.Meaning)
		}
		for _, hasBaseline := range []bool{true, false} {
			l := legendOf(picture.NewDaily(info, all, hasBaseline))
			texts = append(append(texts, l.Caption), l.Labels...)
			for _, gap := range l.Gaps {
				texts = append(texts, gap.Label)
			}
		}
	}
	return texts
}

func TestEveryVariableFlagAndLegendIsTranslated(t *testing.T) {
	hasWords := regexp.MustCompile(`[a-z]{2}`) // unlike D0, W/m² and 3-4
	isModel := regexp.MustCompile(`^[A-Z][\w-]*[A-Z-][\w-]*$`).MatchString
	var patterns []*regexp.Regexp
	for english := range catalogues(t)["fr"].Server {
		patterns = append(patterns, regexp.MustCompile("^"+regexp.MustCompile(`\\\{\w+\\\}`).ReplaceAllString(regexp.QuoteMeta(english), "(.+)")+"$"))
	}
	var translated func(text string) bool
	translated = func(text string) bool {
		return isModel(text) || !hasWords.MatchString(text) || slices.ContainsFunc(patterns, func(p *regexp.Regexp) bool {
			found := p.FindStringSubmatch(text)
			return found != nil && !slices.ContainsFunc(found[1:], func(part string) bool { return !translated(part) })
		})
	}
	for _, text := range slices.Compact(slices.Sorted(slices.Values(namesOfVariables(t)))) {
		if !translated(text) {
			t.Errorf("no translation of %q", text)
		}
	}
}

// The page knows the server's sentences by their words, so rewording one must not pass unnoticed.
func TestTranslatedSayingsAreStillTheServers(t *testing.T) {
	said := strings.Join(namesOfVariables(t), "\n")
	for _, dir := range []string{"daily", "input/assemble", "input/fetch/supply", "input/product", "publish/alert", "publish/place", "publish/web", "../pipeline"} {
		files, err := filepath.Glob(filepath.Join(testenv.Root(), "internal", dir, "*.go"))
		must(t, err)
		for _, file := range slices.DeleteFunc(files, func(name string) bool { return strings.HasSuffix(name, "_test.go") }) {
			source, err := os.ReadFile(file)
			must(t, err)
			said += string(source)
		}
	}
	said = strings.ReplaceAll(said, "%%", "%")
	for english := range catalogues(t)["fr"].Server {
		// An alert's "area" is put in where a weight's name would be.
		for _, words := range placeholder.Split(strings.Replace(english, "of the area", "of the {area}", 1), -1) {
			if !strings.Contains(said, words) {
				t.Errorf("the server does not say %q, of %q", words, english)
			}
		}
	}
}
