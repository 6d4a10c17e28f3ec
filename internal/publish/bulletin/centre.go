package bulletin

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	_ "image/jpeg" // for logos
	"image/png"
	"io/fs"
	"strings"
	"unicode/utf8"

	"golang.org/x/image/draw"

	"etd/config"
	"etd/internal/base/bounded"
	"etd/internal/base/calendar"
	"etd/internal/base/text"
	"etd/internal/publish/canvas"
	"etd/internal/publish/language"
)

const (
	maxLogoBytes  = 16 << 20
	maxLogoPixels = 40e6
	// A logo is scaled down to this box, which is 250 dots an inch in print.
	logoWidthPx, logoHeightPx = 440, 180

	// Remarks may fill most of a page, and so leave the rest room in four.
	maxRemarksBytes      = 64 << 10
	maxRemarksLetters    = 3000
	maxRemarksParagraphs = 30
)

type logo struct {
	png    []byte
	aspect float64 // width over height
}

// readLogo keeps only the pixels, on white, so that nothing else in the file travels with the bulletin.
func readLogo(path string) (*logo, error) {
	file, err := bounded.ReadFile(path, "a logo", maxLogoBytes)
	if err != nil {
		return nil, err
	}
	size, _, err := image.DecodeConfig(bytes.NewReader(file))
	if err != nil || size.Width < 1 || size.Height < 1 {
		return nil, fmt.Errorf("%s is not a PNG or JPEG picture; save it as one", path)
	}
	width, height := float64(size.Width), float64(size.Height)
	if width*height > maxLogoPixels {
		return nil, fmt.Errorf("%s has %d x %d pixels; scale it down to some 1000 across", path, size.Width, size.Height)
	}
	picture, _, err := image.Decode(bytes.NewReader(file))
	if err != nil {
		return nil, fmt.Errorf("%s is damaged: %w", path, err)
	}
	scale := min(1, logoWidthPx/width, logoHeightPx/height)
	small := image.NewRGBA(image.Rect(0, 0, max(1, int(scale*width)), max(1, int(scale*height))))
	draw.Draw(small, small.Rect, image.White, image.Point{}, draw.Src)
	draw.CatmullRom.Scale(small, small.Rect, picture, picture.Bounds(), draw.Over, nil)
	var packed bytes.Buffer
	err = png.Encode(&packed, small)
	return &logo{packed.Bytes(), width / height}, err
}

// remarks gives the centre's paragraphs for a bulletin. A file that is named for the date need not be there.
func (d *Desk) remarks(date calendar.Date, l language.Language) ([]string, error) {
	if d.settings.Remarks == "" {
		return nil, nil
	}
	path := strings.NewReplacer("{date}", date.String(), "{language}", l.String()).Replace(d.settings.Remarks)
	file, err := bounded.ReadFile(path, "remarks", maxRemarksBytes)
	if errors.Is(err, fs.ErrNotExist) && strings.Contains(d.settings.Remarks, "{date}") {
		d.log.Info("the bulletin has no remarks, since there is no such file", "path", path)
		return nil, nil
	}
	if err != nil {
		return nil, &config.Error{Cause: fmt.Errorf("the bulletin's remarks: %w", err)}
	}
	paragraphs, err := parseRemarks(file)
	if err != nil {
		return nil, &config.Error{Cause: fmt.Errorf("%s: %w", path, err)}
	}
	return paragraphs, nil
}

// CheckRemarks reads those that every bulletin would have.
func (d *Desk) CheckRemarks() error {
	if strings.Contains(d.settings.Remarks, "{date}") {
		return nil
	}
	for _, l := range d.settings.Languages {
		if _, err := d.remarks(0, l); err != nil {
			return err
		}
	}
	return nil
}

// parseRemarks takes each line as a paragraph, as an editor that wraps on the screen saves them.
func parseRemarks(file []byte) (paragraphs []string, err error) {
	for _, start := range []string{"PK\x03\x04", "\xd0\xcf\x11\xe0", `{\rtf`, "%PDF-"} {
		if bytes.HasPrefix(file, []byte(start)) {
			return nil, errors.New("remarks must be plain text, and this is a word processor's file; save it as text in UTF-8")
		}
	}
	decoded, guessedAtLine := text.Decode(file)
	if guessedAtLine > 0 {
		return nil, fmt.Errorf("line %d is not UTF-8, so its accents could come out wrong; save the file as UTF-8", guessedAtLine)
	}
	letters := 0
	for line := range strings.Lines(string(decoded)) {
		if line := canvas.Plain(line); strings.TrimSpace(line) != "" {
			paragraphs, letters = append(paragraphs, line), letters+utf8.RuneCountInString(line)
		}
	}
	if letters > maxRemarksLetters || len(paragraphs) > maxRemarksParagraphs {
		return nil, fmt.Errorf("the remarks have %d characters on %d lines, and a bulletin has room for %d on %d; shorten them",
			letters, len(paragraphs), maxRemarksLetters, maxRemarksParagraphs)
	}
	return paragraphs, nil
}
