package web

import (
	"net/http"
	"os"
	"slices"
	"strconv"

	"etd/internal/base/calendar"
	"etd/internal/publish/bulletin"
)

func (s *server) bulletins(w http.ResponseWriter, r *http.Request) error {
	shelf, entries := bulletin.ShelfOf(s.backend.Book().Archive), []bulletin.Entry{}
	for _, date := range slices.Backward(shelf.Dates()) {
		record, err := shelf.Record(date)
		if err != nil {
			s.log.Warn("a bulletin cannot be listed", "error", err)
			continue
		}
		entries = append(entries, shelf.Entry(record, ""))
	}
	return sendJSON(w, r, map[string]any{"bulletins": entries})
}

// bulletinFile serves only what the list names, so no path is ever made of a visitor's text.
func (s *server) bulletinFile(w http.ResponseWriter, r *http.Request) error {
	shelf, name := bulletin.ShelfOf(s.backend.Book().Archive), r.PathValue("file")
	date, _ := calendar.InName(name)
	record, _ := shelf.Record(date) // without one there are no languages
	for _, l := range record.Languages {
		for _, format := range bulletin.Formats {
			if shelf.Address(date, l, format) == "bulletins/"+name {
				return sendBulletin(w, r, shelf.Path(date, l, format), format, strconv.FormatInt(record.Issued.Unix(), 10))
			}
		}
	}
	return notFound("no such bulletin has been issued")
}

func sendBulletin(w http.ResponseWriter, r *http.Request, path string, format bulletin.Format, version string) error {
	file, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	if format == bulletin.HTML {
		w.Header().Set("Content-Security-Policy", bulletin.ContentPolicy+"; frame-ancestors 'none'")
	} else {
		w.Header().Del("Content-Security-Policy") // some browsers hold their own PDF viewer to it
	}
	if !unchanged(w, r, version) {
		sendText(w, r, map[bulletin.Format]string{bulletin.HTML: "text/html; charset=utf-8", bulletin.PDF: "application/pdf"}[format], file)
	}
	return nil
}
