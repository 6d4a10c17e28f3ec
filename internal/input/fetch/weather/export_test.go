package weather

import (
	"time"

	"etd/internal/input/fetch/source"
)

// PollAtOnce spares a test the polite waits.
func PollAtOnce(s source.Source) { s.(*cds).firstPoll = time.Microsecond }
