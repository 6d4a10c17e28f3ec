package bulletin

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"time"

	"etd/config"
	"etd/internal/base/bounded"
	"etd/internal/base/calendar"
	"etd/internal/publish/canvas"
	"etd/internal/publish/language"
	"etd/internal/publish/summary"
)

// Desk makes a centre's bulletins.
type Desk struct {
	// Progress, if set, is told of the days that are read.
	Progress func(done, total int)

	cfg      *config.Config
	settings config.Bulletin
	log      *slog.Logger
	logo     *logo
	fonts    []*canvas.Font
}

const maxFontBytes = 32 << 20

// Open reads the logo and the fonts. Every error is a *config.Error.
func Open(cfg *config.Config, log *slog.Logger) (*Desk, error) {
	d := &Desk{cfg: cfg, settings: cfg.Bulletin, log: log}
	if d.settings.Languages == nil { // settings that were not read from a file
		d.settings.Period, d.settings.Languages = cmp.Or(d.settings.Period, config.Dekad), []language.Language{language.English}
	}
	if path := d.settings.Logo; path != "" {
		var err error
		d.logo, err = readLogo(path)
		if err != nil {
			return nil, &config.Error{Cause: fmt.Errorf("bulletin.logo: %w", err)}
		}
	}
	for _, path := range d.settings.Fonts {
		file, err := bounded.ReadFile(path, "a font", maxFontBytes)
		if err != nil {
			return nil, &config.Error{Cause: fmt.Errorf("bulletin.fonts: %w", err)}
		}
		font, err := canvas.ParseFont(file)
		if err != nil {
			return nil, &config.Error{Cause: fmt.Errorf("bulletin.fonts: %s: %w", path, err)}
		}
		d.fonts = append(d.fonts, font)
	}
	return d, nil
}

// Request is for one file.
type Request struct {
	Date     calendar.Date
	Language language.Language
	Format   Format
	Now      time.Time
}

// Write makes a bulletin from the archive as it stands, and does not keep it. If the date's has been issued,
// this one says that it is a revision.
func (d *Desk) Write(ctx context.Context, book *summary.Book, r Request) ([]byte, error) {
	remarks, err := d.remarks(r.Date, r.Language)
	if err != nil {
		return nil, err
	}
	f, err := d.gather(ctx, book, r.Date)
	if err != nil {
		return nil, err
	}
	doc := d.document(f, r.Language, remarks, r.Now)
	if ShelfOf(book.Archive).Has(r.Date) {
		doc.Banners = append(doc.Banners, r.Language.Say(revisedBanner, calendar.Of(r.Now)))
	}
	return d.set(doc, r.Format)
}

// Issue puts a date's bulletin on the shelf in each of the settings' languages, and may mark it to be announced.
func (d *Desk) Issue(ctx context.Context, book *summary.Book, date calendar.Date, now time.Time, announce bool) error {
	shelf := ShelfOf(book.Archive)
	if shelf.Has(date) {
		return issuedError(date)
	}
	remarks := map[language.Language][]string{}
	for _, l := range d.settings.Languages {
		var err error
		remarks[l], err = d.remarks(date, l)
		if err != nil {
			return err
		}
	}
	f, err := d.gather(ctx, book, date)
	if err != nil {
		return err
	}
	record := Record{
		Date: date, Issued: now.UTC().Truncate(time.Second), Simulated: f.simulated, Languages: d.settings.Languages, Headline: map[language.Language]string{},
	}
	files := map[edition][]byte{}
	for _, l := range d.settings.Languages {
		doc := d.document(f, l, remarks[l], now)
		record.Headline[l] = doc.Headline
		for _, format := range Formats {
			files[edition{l, format}], err = d.set(doc, format)
			if err != nil {
				return err
			}
		}
	}
	return shelf.put(record, said{Date: date, Classes: f.chart.classes}, files, announce)
}

func (d *Desk) set(doc *document, format Format) ([]byte, error) {
	if format == HTML {
		return doc.html()
	}
	file, lacking, err := doc.pdf(canvas.NewTypesetter(d.fonts))
	if len(lacking) > 0 {
		d.log.Warn("the PDF shows boxes for letters that its fonts lack; name a font file that has them in bulletin.fonts",
			"letters", string(lacking[:min(len(lacking), 20)]), "language", doc.Language)
	}
	return file, err
}
