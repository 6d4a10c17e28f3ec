package export

import (
	"context"
	"fmt"
	"math"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/paulmach/orb"

	"etd/internal/base/durable"
	"etd/internal/base/variable"
	"etd/internal/datadir"
	"etd/internal/geo/grid"
	"etd/internal/geo/projection"
	"etd/internal/publish/picture"
	"etd/internal/science/drought"
)

func (j *Job) writeMap(ctx context.Context, path string, from source, info variable.Info) error {
	newest, domain := from.files[len(from.files)-1], j.book.Archive.Domain
	variables, err := newest.Variables()
	if err != nil {
		return err
	}
	style, whole := Style(newest, variables, info), grid.Window{Rows: domain.Rows, Cols: domain.Cols}
	m := picture.Map{Scale: style.Scale, Units: caption(style), Grid: projection.OfDomain(domain), Missing: style.Keys(), Outlines: j.outlines()}
	m.Title, m.Subtitle = j.headings(from, info)
	values, err := from.read(ctx, info.Name, whole)
	if err != nil {
		return err
	}
	m.Values = make([]float32, len(values))
	for i, v := range values {
		// In float32, a value on a class limit must not rise over it.
		m.Values[i] = math.Nextafter32(float32(style.Shown(v)), -math.MaxFloat32)
	}
	m.Kinds, err = from.gaps(style, whole)
	if err != nil {
		return err
	}
	if style.Seasonal {
		dormant, err := newest.ReadExact(drought.DormantVariable, whole)
		if err != nil {
			return err
		}
		for i, v := range dormant {
			if v == 1 {
				m.Values[i], m.Kinds[i] = float32(math.NaN()), uint8(picture.GapDormant)
			}
		}
	}
	if j.Period != Day {
		m.Missing[picture.GapOther].Label = "Too few days with a value"
	}
	if j.Statistic == Sum { // the same colours as the mean day
		m.Units, m.Scale.High = "mm", m.Scale.High*float64(from.days())
	}
	file, err := durable.Create(path)
	if err != nil {
		return err
	}
	defer file.Discard()
	if err := m.WritePNG(file); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return file.Commit()
}

// gaps says why each cell would lack a value. Where the days disagree it is not sea, and no one cause is named.
func (s source) gaps(style picture.Daily, w grid.Window) ([]uint8, error) {
	kinds := make([]uint8, w.Cells())
	for d, day := range s.files {
		quality, err := day.ReadExact("quality", w)
		if err != nil {
			return nil, err
		}
		for i, q := range quality {
			gap := uint8(style.Gap(q))
			if d == 0 {
				kinds[i] = gap
			} else if gap != kinds[i] {
				kinds[i] = uint8(picture.GapOther)
			}
		}
	}
	return kinds, nil
}

func (j *Job) headings(from source, info variable.Info) (title, subtitle string) {
	notes := from.notes(info)
	title = fmt.Sprintf("%s, %s", capitalised(info.LongName), from.span)
	if notes[datadir.NoteSimulated] != "" {
		title = "SIMULATED: " + title
	}
	var remarks []string
	remark := func(text string) {
		if text != "" {
			remarks = append(remarks, capitalised(strings.TrimSuffix(text, "."))+".")
		}
	}
	remark(notes[datadir.NoteESIWarning])
	if j.Period != Day {
		remark(j.rule(from.span))
	}
	if years := strings.Fields(notes[datadir.NoteBaselineYears]); len(years) > 0 {
		remark(fmt.Sprintf("baseline of %d years, %s to %s", len(years), years[0], years[len(years)-1]))
	}
	if notes[datadir.NoteSimulated] == "" {
		remark("made by etd")
	}
	remark(from.credit())
	return title, strings.Join(remarks, " ")
}

// caption adds the limits of named classes, for which the colour bar has no room.
func caption(style picture.Daily) string {
	var limits []string
	for class, label := range style.Scale.Labels {
		if class < len(style.Scale.Breaks) && style.Scale.Breaks[class] < 0 && strings.HasPrefix(label, "D") {
			limits = append(limits, fmt.Sprintf("%s ≤ %g", label, style.Scale.Breaks[class]))
		}
	}
	if limits == nil {
		return style.Caption
	}
	return capitalised(style.Caption) + ": " + strings.Join(limits, ", ")
}

func capitalised(text string) string {
	first, size := utf8.DecodeRuneInString(text)
	return string(unicode.ToUpper(first)) + text[size:]
}

func (j *Job) outlines() (lines []orb.LineString) {
	for _, p := range j.book.Places.Places() {
		for _, polygon := range p.Outline {
			for _, ring := range polygon {
				lines = append(lines, orb.LineString(ring))
			}
		}
	}
	return lines
}
