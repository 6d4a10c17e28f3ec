package bulletin

import (
	"image/color"
	"strings"
	"time"

	"etd/internal/base/calendar"
	"etd/internal/publish/canvas"
	"etd/internal/publish/language"
	"etd/internal/publish/place"
)

// document is a bulletin in one language, with nothing left to decide but where things go on the page.
type document struct {
	Language              language.Language
	Centre, Title, Period string
	logo                  *logo
	made                  time.Time
	Banners               []string
	Simulated             string // the word, for every page, or ""

	Headline  string
	Tone      color.NRGBA // of the headline's rule
	Tiles     []tile
	Sentences []string
	Maps      []figure
	Remarks   section
	Table     table
	Courses   courses
	Trust     section
	Reading   section
	Credits   []string
}

// tile is a number that is set large.
type tile struct{ Value, Label string }

type section struct {
	Title      string
	Paragraphs []string
}

// figure is a map or a chart.
type figure struct {
	Title, Caption string
	Keys           []key
	aspect         float64 // width over height
	draw           func(canvas.Canvas, canvas.Box)
}

// key is one line of a legend.
type key struct {
	Colour       color.NRGBA
	Label, Value string
	Line, Dashed bool // it stands for a line, and not for an area
}

type courses struct {
	Title, Intro string
	Keys         []key
	Charts       []figure
}

// writer words the facts in one language.
type writer struct {
	*facts
	language.Language
}

func (d *Desk) document(f *facts, l language.Language, remarks []string, now time.Time) *document {
	w := writer{f, l}
	doc := &document{
		Language: l, Centre: canvas.Plain(d.settings.Centre), logo: d.logo, made: now,
		Title: w.Say(title), Period: capitalised(w.Span(f.first, f.date)),
		Tiles: w.tiles(), Sentences: w.sentences(), Maps: w.maps(), Table: w.table(), Courses: w.courses(),
		Remarks: section{w.Say(remarksTitle), remarks}, Trust: section{w.Say(trustTitle), w.trust()}, Reading: section{w.Say(readingTitle), w.reading()},
	}
	doc.Headline, doc.Tone = w.headline()
	if area := canvas.Isolated(d.settings.Area); area != "" {
		doc.Title = w.Say(labelled, doc.Title, area)
	}
	if f.simulated {
		doc.Simulated, doc.Banners = w.Say(simulatedWord), []string{w.Say(simulatedBanner)}
	}
	doc.Credits = append([]string{w.Say(madeOn, calendar.Of(now))}, f.credits...)
	if l != language.English {
		doc.Credits = append(doc.Credits, w.Say(translated))
	}
	return doc
}

// Name is the document's in a browser or a PDF reader.
func (doc *document) Name() string {
	return strings.TrimPrefix(doc.Simulated+" · "+doc.Title+" · "+doc.Period, " · ")
}

// capitalised is for etd's own words, which begin with a letter of ASCII.
func capitalised(text string) string { return strings.ToUpper(text[:1]) + text[1:] }

const (
	mostNamed          = 5
	mostLettersInProse = 60
)

// nameOf is a region's name within a sentence.
func nameOf(r region) string {
	letters := []rune(canvas.Plain(r.name))
	if len(letters) > mostLettersInProse {
		letters = append(letters[:mostLettersInProse-1], '…')
	}
	return canvas.Isolated(string(letters))
}

// names lists the first few regions. Every sentence puts them after a colon, where no article or
// preposition has to agree with them.
func (w writer) names(regions []region) string {
	var items []string
	for _, r := range regions {
		items = append(items, nameOf(r))
	}
	if len(items) > mostNamed+1 {
		items = append(items[:mostNamed], w.Say(others, len(regions)-mostNamed))
	}
	return w.List(items)
}

// counted names what the weight counts, as in "hectares of cropland".
func (w writer) counted() string {
	if w.weight.Unit == place.People {
		return w.Say(people) + w.weightLabel()
	}
	return w.Say(hectares) + w.ofLand()
}

func (w writer) ofLand() string {
	if kind, known := landKinds[w.weight.Name]; known {
		return " " + w.Say(kind)
	}
	return w.weightLabel()
}

// weightLabel gives the settings' name for the weight in brackets, unless it says nothing more than the unit.
func (w writer) weightLabel() string {
	if w.weight.Name == w.weight.Unit || w.weight.Name == "population" {
		return ""
	}
	return " (" + strings.ReplaceAll(w.weight.Name, "_", " ") + ")"
}
