package bulletin

import (
	"bytes"
	_ "embed"
	"fmt"
	"html/template"
	"image/color"
	"math"
	"strings"

	"etd/internal/publish/canvas"
)

// ContentPolicy lets a bulletin have its own styles and pictures, and nothing else.
const ContentPolicy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'"

//go:embed bulletin.html
var pageSource string

// The functions mark as safe only what etd has made itself; canvas.SVG escapes the texts that it is given.
var page = template.Must(template.New("").Funcs(template.FuncMap{
	"policy": func() string { return ContentPolicy },
	"colour": func(c color.NRGBA) template.CSS { return template.CSS(canvas.Hex(c)) },
	"svg": func(f figure, widthMM float64) template.HTML {
		return template.HTML(canvas.SVG(widthMM, widthMM/f.aspect, f.Title, f.draw))
	},
	"logo": func(doc *document) template.URL {
		if doc.logo == nil {
			return ""
		}
		return template.URL(canvas.DataURL(doc.logo.png))
	},
	"levelStyles": func() template.CSS {
		var css strings.Builder
		for l := range levels {
			fmt.Fprintf(&css, ".l%d{background:%s}", l, canvas.Hex(levelColour(l)))
		}
		return template.CSS(css.String())
	},
	"class": func(c cell) string {
		inks := map[color.NRGBA]string{faint: " faint", pale: " pale", worseInk: " worse", betterInk: " better"}
		return [...]string{"l", "c", "r"}[c.Anchor] + inks[c.Ink]
	},
	"columns":  func(c cell) int { return c.Span + 1 },
	"perMille": func(share float64) int { return int(math.Ceil(1000 * share)) },
}).Parse(pageSource))

func (doc *document) html() ([]byte, error) {
	var out bytes.Buffer
	err := page.Execute(&out, doc)
	return out.Bytes(), err
}
