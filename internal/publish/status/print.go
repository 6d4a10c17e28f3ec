package status

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"
	"unicode"
)

const (
	minute   = "2006-01-02 15:04"
	mostRows = 10
)

// OutdatedAdvice goes with Status.Outdated.
const OutdatedAdvice = "the archive has days made with other settings or another release; `etd backfill` makes them again"

// LastDayPatience is how long after its end a day may still be the archive's last.
const LastDayPatience = 3 * 24 * time.Hour

// Print writes the status for a person.
func (s *Status) Print(out io.Writer, now time.Time) error {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	row := func(label, format string, args ...any) {
		fmt.Fprintf(w, "%s\t%s\n", label, strings.Map(printable, fmt.Sprintf(format, args...)))
	}
	optional := func(label, text string) {
		if text != "" {
			row(label, "%s", text)
		}
	}
	list := func(label string, total int, item func(i int) string) {
		for i := range min(total, mostRows) {
			row(label, "%s", item(i))
			label = ""
		}
		if total > mostRows {
			row("", "and more; see --json")
		}
	}
	switch {
	case !s.Running:
		row("Daemon", "not running")
	case s.Stopped:
		row("Daemon", "running, but FAILING")
	case s.Problem != "":
		row("Daemon", "running; a download is failing")
	case s.Idle:
		row("Daemon", "running, idle")
	default:
		row("Daemon", "running, at work")
	}
	optional("Problem", s.Problem)
	if s.LastDay == nil {
		row("Last day", "none yet; %d open", s.OpenDays)
	} else {
		row("Last day", "%s (first: %s; daily files: %d; open days: %d)", s.LastDay, s.FirstDay, s.Days, s.OpenDays)
	}
	if s.LastDay != nil && !s.Simulated && now.Sub((*s.LastDay+1).Time()) > LastDayPatience {
		row("", "STALE: it ended %s", age(now.Sub((*s.LastDay + 1).Time())))
	}
	if s.Outdated {
		row("", "%s", OutdatedAdvice)
	}
	if s.Simulated {
		row("", "SIMULATED data")
	}
	if f := s.Fetch; f != nil {
		row("Fetched", "%d of %d days; %.0f MB in %d requests since the start", f.DaysDone, f.Days, float64(f.Bytes)/1e6, f.Requests)
		if f.Stage != "" {
			row("", "next: %s", f.Stage)
		}
	}
	list("Lacking", len(s.Lacking), func(i int) string {
		return fmt.Sprintf("%d of the last %d days have %s", s.Lacking[i].Days, min(s.Days, 7), s.Lacking[i].Advice)
	})
	list("Held", len(s.HeldDays), func(i int) string { return fmt.Sprintf("%s: %s", s.HeldDays[i].Date, s.HeldDays[i].Reason) })
	optional("ESI baseline", s.ESI.BaselineYears)
	optional("", s.ESI.Basis)
	if f := s.Fetch; f != nil && f.ESIDaysLeft > 0 && s.ESI.Missing != "" {
		expected := "it is too early to say when"
		if f.ESIExpected != nil {
			expected = "expected about " + f.ESIExpected.Format(minute) + " UTC"
		}
		row("No ESI", "%d more days are being fetched for it; %s", f.ESIDaysLeft, expected)
	} else {
		optional("No ESI", s.ESI.Missing)
	}
	optional("ESI warning", s.ESI.Warning)
	if len(s.Inputs) == 0 {
		row("Inputs", "none yet")
	}
	for i, in := range s.Inputs {
		row(map[bool]string{true: "Inputs"}[i == 0], "%-16s newest %s (%s)%s", in.Product, in.Newest.Format(minute), age(now.Sub(in.Newest)), in.gaps())
		for _, satellite := range in.Satellites {
			if len(in.Satellites) > 1 {
				row("", "  %-14s newest %s (%s)", satellite.Name, satellite.Newest.Format(minute), age(now.Sub(satellite.Newest)))
			}
		}
	}
	row("Rejected files", "%d", s.RejectedFiles)
	list("", len(s.Rejected), func(i int) string { return s.Rejected[i].Path + ": " + s.Rejected[i].Reason })
	if s.Outbox.Configured {
		row("Outbox", "%d waiting for InfluxDB", s.Outbox.Depth)
		optional("", s.Outbox.Error)
	} else {
		row("Outbox", "InfluxDB is not configured")
	}
	row("Alerts", "%d firing, %d notices waiting", len(s.Alerts.Active), s.Alerts.Queued)
	list("", len(s.Alerts.Active), func(i int) string {
		a := s.Alerts.Active[i]
		return fmt.Sprintf("%s, %s %s: %s", a.Rule, a.Kind, a.Name, a.Summary)
	})
	return w.Flush()
}

// printable keeps a file's name from steering the terminal.
func printable(r rune) rune {
	if unicode.IsControl(r) {
		return '?'
	}
	return r
}

func (in Input) gaps() string {
	if len(in.Gaps) == 0 {
		return ""
	}
	last := in.Gaps[len(in.Gaps)-1]
	return fmt.Sprintf("; %d slots missing, latest gap %s to %s", in.MissingSlots, last.First.Format(minute), last.Last.Format(minute))
}

func age(d time.Duration) string {
	switch {
	case d < 0:
		return "ahead of the clock"
	case d < 2*time.Hour:
		return fmt.Sprintf("%.0f minutes ago", d.Minutes())
	case d < 48*time.Hour:
		return fmt.Sprintf("%.0f hours ago", d.Hours())
	}
	return fmt.Sprintf("%.0f days ago", d.Hours()/24)
}
