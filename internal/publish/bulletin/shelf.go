package bulletin

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"golang.org/x/sys/unix"

	"etd/internal/base/calendar"
	"etd/internal/base/durable"
	"etd/internal/datadir"
	"etd/internal/geo/grid"
	"etd/internal/publish/language"
	"etd/store"
)

// Format is a kind of file, and the end of its name.
type Format string

// The formats.
const (
	HTML Format = "html"
	PDF  Format = "pdf"
)

// Formats lists them all.
var Formats = []Format{HTML, PDF}

// shelfVersion is that of a Record and of a said.
const shelfVersion = 1

// ErrIssued is in the error for a date whose bulletin is on the shelf.
var ErrIssued = errors.New("has been issued")

// Shelf holds the bulletins that were issued. Nothing on it is ever written again.
type Shelf struct {
	dir    datadir.Dir
	domain grid.Domain
}

// ShelfOf gives the shelf in a data folder.
func ShelfOf(archive *store.Archive) Shelf { return Shelf{datadir.Dir(archive.Path()), archive.Domain} }

// Record lists an issued bulletin. It is written last, so a bulletin without one was never issued.
type Record struct {
	Version   int                          `json:"version"`
	Date      calendar.Date                `json:"date"`
	Issued    time.Time                    `json:"issued"`
	Simulated bool                         `json:"simulated"`
	Languages []language.Language          `json:"languages"`
	Headline  map[language.Language]string `json:"headline"`
}

// said is the classes that a bulletin gave, which the next one is compared with.
type said struct {
	Version int           `json:"version"`
	Date    calendar.Date `json:"date"`
	Classes []byte        `json:"classes"` // the code of each cell of the domain
}

// edition is a bulletin in one language and format.
type edition struct {
	language language.Language
	format   Format
}

// Dates lists the bulletins, oldest first.
func (s Shelf) Dates() []calendar.Date { return s.dir.BulletinRecords().Dates() }

// Has reports whether a date's bulletin has been issued.
func (s Shelf) Has(date calendar.Date) bool { return s.dir.BulletinRecords().Has(date) }

// Path is that of a bulletin's file.
func (s Shelf) Path(date calendar.Date, l language.Language, format Format) string {
	return s.dir.Bulletins("_" + l.String() + "." + string(format)).Path(date)
}

// Holds reports whether a path leads to a file on the shelf.
func (s Shelf) Holds(path string) bool {
	file, fileErr := os.Stat(path)
	date, _ := calendar.InName(filepath.Base(path))
	kept, keptErr := os.Stat(filepath.Join(filepath.Dir(s.dir.BulletinRecords().Path(date)), filepath.Base(path)))
	return fileErr == nil && keptErr == nil && os.SameFile(file, kept)
}

// Address is where the web server has that file, from the address of the map.
func (s Shelf) Address(date calendar.Date, l language.Language, format Format) string {
	return "bulletins/" + filepath.Base(s.Path(date, l, format))
}

// Record reads one. The error matches fs.ErrNotExist if the date has no bulletin.
func (s Shelf) Record(date calendar.Date) (r Record, err error) {
	path := s.dir.BulletinRecords().Path(date)
	text, err := os.ReadFile(path)
	if err != nil {
		return r, err
	}
	err = decode(path, text, &r)
	if err == nil && (r.Date != date || len(r.Languages) == 0) {
		err = fmt.Errorf("%s is damaged", path)
	}
	return r, err
}

func decode(path string, text []byte, into any) error {
	var head struct{ Version int }
	err := json.Unmarshal(text, &head)
	switch {
	case err == nil && head.Version > shelfVersion:
		return fmt.Errorf("%s was written by a newer etd (format %d)", path, head.Version)
	case err != nil || head.Version < 1 || json.Unmarshal(text, into) != nil:
		return fmt.Errorf("%s is damaged", path)
	}
	return nil
}

// saidBefore gives the classes of the last bulletin before a date, or nil.
func (s Shelf) saidBefore(date calendar.Date) (*said, error) {
	dates := s.Dates()
	earlier, _ := slices.BinarySearch(dates, date)
	if earlier == 0 {
		return nil, nil
	}
	files, last := s.dir.BulletinClasses(), dates[earlier-1]
	text, err := files.Get(last)
	if err != nil {
		return nil, err
	}
	var before said
	if err := decode(files.Path(last), text, &before); err != nil {
		return nil, err
	}
	if len(before.Classes) != s.domain.Cells() {
		return nil, fmt.Errorf("%s is of another domain", files.Path(last))
	}
	return &before, nil
}

// put issues a bulletin, unless this process or another has done so.
func (s Shelf) put(record Record, classes said, files map[edition][]byte, announce bool) error {
	unlock, err := s.lock()
	if err != nil {
		return err
	}
	defer unlock()
	date := record.Date
	if s.Has(date) {
		return issuedError(date)
	}
	for e, content := range files {
		if err := durable.WriteFile(s.Path(date, e.language, e.format), content); err != nil {
			return err
		}
	}
	record.Version, classes.Version = shelfVersion, shelfVersion
	recordText, recordErr := json.Marshal(record)
	classesText, classesErr := json.Marshal(classes)
	if err := errors.Join(recordErr, classesErr); err != nil {
		return err
	}
	if err := s.dir.BulletinClasses().Put(date, classesText); err != nil {
		return err
	}
	if announce {
		if err := durable.WriteFile(s.dir.Unannounced().Path(date), nil); err != nil {
			return err
		}
	}
	return durable.WriteFile(s.dir.BulletinRecords().Path(date), recordText)
}

func issuedError(date calendar.Date) error {
	return fmt.Errorf("the bulletin of %s %w, and is never written again", date, ErrIssued)
}

// lock keeps the daemon and `etd bulletin --issue` from mixing their files.
func (s Shelf) lock() (unlock func(), err error) {
	path := s.dir.BulletinsLock()
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return nil, err
	}
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o644)
	if err != nil {
		return nil, err
	}
	if err := unix.Flock(int(file.Fd()), unix.LOCK_EX); err != nil {
		return nil, errors.Join(fmt.Errorf("locking %s: %w", path, err), file.Close())
	}
	return func() { _ = file.Close() }, nil
}

// Entry is a bulletin as the API lists it and the webhook announces it.
type Entry struct {
	Date      calendar.Date                `json:"date"`
	Issued    time.Time                    `json:"issued"`
	Simulated bool                         `json:"simulated"`
	Headline  map[language.Language]string `json:"headline"`
	HTML      map[language.Language]string `json:"html"`
	PDF       map[language.Language]string `json:"pdf"`
}

// Entry puts mapURL, which may be "", before each address.
func (s Shelf) Entry(r Record, mapURL string) Entry {
	e := Entry{r.Date, r.Issued, r.Simulated, r.Headline, map[language.Language]string{}, map[language.Language]string{}}
	for _, l := range r.Languages {
		e.HTML[l], e.PDF[l] = mapURL+s.Address(r.Date, l, HTML), mapURL+s.Address(r.Date, l, PDF)
	}
	return e
}
