// Package source is what a provider of input must offer for its days to be fetched, live and as history.
package source

import (
	"context"
	"io"
	"time"

	"etd/internal/base/calendar"
)

// Role is what a source's files are for.
type Role int

// The roles.
const (
	Satellite Role = iota // temperature and radiation
	Weather
	Rain
	Land // albedo and vegetation, which later days draw on too
)

// A Source gives one product for one domain. It keeps nothing on the disk, and knows nothing of what was
// fetched before. Its methods may be called at the same time.
type Source interface {
	// Name is short and fit for a status line: "MLST", "ERA5", "CHIRPS".
	Name() string
	Role() Role
	// Files lists, without asking the server, what the source would have for a UTC day, and only what etd
	// uses. History is sampled as thinly as gives the same quality. It is empty for a day outside the record.
	Files(day calendar.Date, history bool) []File
	// Probe asks for one small thing, and says what it got. Its error names the address, login, licence or
	// name that failed, and the setting that overrides it.
	Probe(ctx context.Context, now time.Time) (string, error)
}

// File is one download: a file that ingest reads as it is.
type File struct {
	// Path is below the folder for downloads, with slashes. It is the same whenever the same thing is listed,
	// and so may be listed for several days.
	Path string
	// Due is when the server normally has it. It is not asked for earlier.
	Due time.Time
	// StandIn is set on a forecast or a preliminary edition, which a file of the same role and day that
	// is no stand-in outranks. It is not asked for once that one is here. Until, if set, is when the server drops it.
	StandIn bool
	Until   time.Time
	// Get writes the whole file, or fails with remote.ErrAbsent, an error that holds remote.ErrRefused or a
	// *remote.Failure, or an error of to's own. It has retried already. The same content gives the same bytes.
	Get func(ctx context.Context, to Destination) error
}

// Destination is an empty temporary file. What was written is dropped if Get fails.
type Destination interface {
	io.Writer
	io.WriterAt
	io.Seeker
	Truncate(size int64) error
}
