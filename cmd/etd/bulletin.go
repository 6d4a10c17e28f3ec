package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"etd/config"
	"etd/internal/base/calendar"
	"etd/internal/base/durable"
	"etd/internal/publish/bulletin"
	"etd/internal/publish/language"
	"etd/internal/publish/summary"
	"etd/store"
)

func init() {
	register[bulletinCmd]("bulletin", "Write the drought bulletin as an HTML page or a PDF.")
}

type bulletinCmd struct {
	settingsFlag
	Out      string             `short:"o" placeholder:"FILE" help:"File to write, ending in .html or .pdf."`
	Date     *calendar.Date     `placeholder:"YYYY-MM-DD" help:"The bulletin's last day (default: the archive's)."`
	Language *language.Language `placeholder:"en|fr|pt" help:"Its language (default: the first of bulletin.languages, or en)."`
	Remarks  string             `type:"existingfile" placeholder:"FILE" help:"Text file of the centre's remarks, in place of bulletin.remarks."`
	Issue    bool               `xor:"kept" help:"Keep it for good in each of bulletin.languages, list it on the map, and have the daemon announce it."`
	Revised  bool               `xor:"kept" help:"For a date that has been issued, write a revision from the archive as it stands, and not a copy."`
}

func (c *bulletinCmd) format() (bulletin.Format, error) {
	switch extension := strings.ToLower(filepath.Ext(c.Out)); {
	case c.Out == "" && c.Issue:
		return "", nil
	case c.Out == "":
		return "", usagef("name the file to write, as in -o bulletin.pdf or -o bulletin.html, or give --issue")
	case extension == ".pdf":
		return bulletin.PDF, nil
	case extension == ".html" || extension == ".htm":
		return bulletin.HTML, nil
	}
	return "", usagef("--out must end in .html or .pdf, and %s does not", c.Out)
}

func (c *bulletinCmd) request(cfg *config.Config, archive *store.Archive) (r bulletin.Request, err error) {
	dates := archive.Dates()
	if len(dates) == 0 {
		return r, fmt.Errorf("%s has no daily file yet; `etd status` says what is awaited", cfg.Data)
	}
	r = bulletin.Request{Date: dates[len(dates)-1], Language: cfg.Bulletin.Languages[0], Now: time.Now()}
	if c.Date != nil {
		r.Date = *c.Date
	}
	if c.Language != nil {
		r.Language = *c.Language
	}
	switch {
	case !archive.Has(r.Date) && !bulletin.ShelfOf(archive).Has(r.Date):
		return r, usagef("the archive has no daily file for %s; its first is of %s and its last of %s", r.Date, dates[0], dates[len(dates)-1])
	case c.Issue && !slices.Contains(cfg.Bulletin.Languages, r.Language):
		return r, usagef("--issue keeps the languages of bulletin.languages; add %q to them in %s", r.Language, cfg.Path)
	}
	r.Format, err = c.format()
	return r, err
}

func (c *bulletinCmd) Run(a *app) error {
	if _, err := c.format(); err != nil {
		return err
	}
	cfg, archive, err := c.openArchive()
	if err != nil {
		return err
	}
	r, err := c.request(cfg, archive)
	if err != nil {
		return err
	}
	shelf := bulletin.ShelfOf(archive)
	if err := c.checkOut(shelf); err != nil {
		return err
	}
	if shelf.Has(r.Date) && !c.Revised && !c.Issue {
		return c.copyIssued(a, shelf, r)
	}
	if c.Remarks != "" {
		cfg.Bulletin.Remarks = c.Remarks
	}
	desk, err := bulletin.Open(cfg, a.log)
	if err != nil {
		return err
	}
	book, _, err := summary.Open(archive, cfg) // its warnings are the daemon's to give
	if err != nil {
		return err
	}
	show, endProgress := a.progress()
	defer endProgress()
	desk.Progress = func(done, total int) {
		if total > 1 {
			show("reading the archive", done, total)
		}
	}
	if c.Issue {
		return c.issue(a, desk, book, r, endProgress)
	}
	file, err := desk.Write(a.ctx, book, r)
	if err != nil {
		return err
	}
	return durable.WriteFile(c.Out, file)
}

func (c *bulletinCmd) checkOut(shelf bulletin.Shelf) error {
	if info, err := os.Stat(c.Out); err == nil && !info.Mode().IsRegular() {
		return usagef("--out must be a plain file, and %s is not", c.Out)
	}
	if shelf.Holds(c.Out) {
		return usagef("%s is an issued bulletin, which is never written again; choose another --out", c.Out)
	}
	return nil
}

func (c *bulletinCmd) issue(a *app, desk *bulletin.Desk, book *summary.Book, r bulletin.Request, endProgress func()) error {
	err := desk.Issue(a.ctx, book, r.Date, r.Now, true)
	endProgress()
	if errors.Is(err, bulletin.ErrIssued) {
		return usagef("%w; without --issue you get a copy, and with --revised a revision", err)
	}
	if err != nil {
		return err
	}
	shelf := bulletin.ShelfOf(book.Archive)
	record, err := shelf.Record(r.Date)
	for _, l := range record.Languages {
		for _, format := range bulletin.Formats {
			fmt.Fprintln(a.stdout, shelf.Path(r.Date, l, format))
		}
	}
	if err != nil || c.Out == "" {
		return err
	}
	return copyFile(shelf.Path(r.Date, r.Language, r.Format), c.Out)
}

func (c *bulletinCmd) copyIssued(a *app, shelf bulletin.Shelf, r bulletin.Request) error {
	record, err := shelf.Record(r.Date)
	if err != nil {
		return err
	}
	if c.Language == nil && !slices.Contains(record.Languages, r.Language) {
		r.Language = record.Languages[0]
	}
	switch {
	case c.Remarks != "":
		return usagef("the bulletin of %s has been issued, and keeps its remarks; add --revised for a revision with these", r.Date)
	case !slices.Contains(record.Languages, r.Language):
		return usagef("the bulletin of %s was not issued in %q; add --revised to make one from the archive as it stands", r.Date, r.Language)
	}
	a.log.Info("copying the bulletin as it was issued; --revised makes one from the archive as it stands", "date", r.Date)
	return copyFile(shelf.Path(r.Date, r.Language, r.Format), c.Out)
}

func copyFile(from, to string) error {
	file, err := os.ReadFile(from)
	if err != nil {
		return err
	}
	return durable.WriteFile(to, file)
}

// checkBulletin reads the files that [bulletin] names.
func (a *app) checkBulletin(cfg *config.Config) error {
	desk, err := bulletin.Open(cfg, a.log)
	if err != nil {
		return err
	}
	_, err = bulletin.NewAnnouncer(cfg, a.log)
	return errors.Join(err, desk.CheckRemarks())
}
