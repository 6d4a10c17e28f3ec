package canvas

import (
	"image/color"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"codeberg.org/go-fonts/dejavu/dejavumathtexgyre"
	"github.com/go-text/typesetting/font"

	"etd/internal/testenv"
)

var plain = TextStyle{SizePt: 10, Colour: color.NRGBA{A: 255}}

func TestArabicIsJoinedAndRunsFromTheRight(t *testing.T) {
	shaped := NewTypesetter(nil).runs("تبسة", plain)[0].shaped
	var got, want []font.GID
	for _, glyph := range shaped.Glyphs {
		got = append(got, glyph.GlyphID)
	}
	// Unicode's presentation forms, from the left: final ta marbuta, medial sin, medial ba, initial ta.
	for _, form := range []rune{0xfe94, 0xfeb4, 0xfe92, 0xfe97} {
		glyph, _ := shaped.Face.NominalGlyph(form)
		want = append(want, glyph)
	}
	if !slices.Equal(got, want) {
		t.Errorf("glyphs %v, want %v", got, want)
	}
}

func TestMixedLinesAreInTheOrderOfTheirReading(t *testing.T) {
	for line, fromTheLeft := range map[string][]string{
		"In " + Isolated("تبسة") + ", " + Isolated("وهران") + " 45%": {"In", "تبسة", ",", "وهران", "45%"},
		"Zone تبسة 12 وهران east":                                    {"Zone", "وهران", "12", "تبسة", "east"},
		"Zone تبسة 12 east":                                          {"Zone", "12", "تبسة", "east"},
		"تبسة ESI 4 وهران":                                           {"وهران", "ESI", "4", "تبسة"},
	} {
		var got []string
		for _, r := range NewTypesetter(nil).runs(line, plain) {
			got = append(got, strings.Fields(r.text)...)
		}
		if !slices.Equal(got, fromTheLeft) {
			t.Errorf("%q: got %q", line, got)
		}
	}
}

func TestLongTextIsWrappedOrVisiblyCut(t *testing.T) {
	// A digit of Liberation Sans is 0.556 em, or 1.96 mm here; a space half of that, a hyphen 1.2 mm and an ellipsis 3.5.
	for text, want := range map[string][]string{
		"12 45 78":        {"12 45", "78"},
		"123-567":         {"123-", "567"},
		"1234567":         {"12345", "67"},
		"12345 12345 123": {"12345", "123…"},
	} {
		if got := NewTypesetter(nil).Wrap(text, plain, 10, 2); !slices.Equal(got, want) {
			t.Errorf("%q: got %q", text, got)
		}
	}
}

func TestAFurtherFontFillsTheGapAndAllTextCanBeSearched(t *testing.T) {
	const boldA = "\U0001d400"
	extra, err := ParseFont(dejavumathtexgyre.TTF)
	if err != nil {
		t.Fatal(err)
	}
	typesetter := NewTypesetter([]*Font{extra})
	if without, with := NewTypesetter(nil).Lacking("éتኦ"+boldA), typesetter.Lacking("éتኦ"+boldA); string(without) != "ኦ"+boldA || string(with) != "ኦ" {
		t.Errorf("lacking %q, and with the font %q", without, with)
	}
	pdf, texts := NewPDF(typesetter, About{Title: boldA}), []string{`São (Tomé\`, "شمال دارفور", "ኦሮሚያ", "Ɗan"}
	pdf.AddPage()
	for i, text := range append(texts, boldA) {
		pdf.Text(Point{20, float64(20 + 10*i)}, text, plain)
	}
	file, err := pdf.Bytes()
	path := filepath.Join(t.TempDir(), "a.pdf")
	if err != nil || os.WriteFile(path, file, 0o644) != nil {
		t.Fatal(err)
	}
	testenv.Run(t, "qpdf", "--check", path)
	found := testenv.Run(t, "pdftotext", path, "-")
	for _, text := range texts {
		if !strings.Contains(found, text) {
			t.Errorf("no %q in %q", text, found)
		}
	}
}

func FuzzWrap(f *testing.F) {
	f.Add("Tébessa تبسة 12\u2068 a-b/c e\u0301\u0301 \u202e🌧\xff", 9.0)
	typesetter := NewTypesetter(nil)
	f.Fuzz(func(t *testing.T, text string, widthMM float64) {
		text = Plain(text)
		bare := strings.NewReplacer(" ", "", rightToLeftMark, "")
		if got := strings.Join(typesetter.Wrap(text, plain, widthMM, 0), ""); bare.Replace(got) != bare.Replace(text) || !utf8.ValidString(got) {
			t.Errorf("%q became %q", text, got)
		}
	})
}
