package daily

import (
	"fmt"
	"slices"
	"strings"

	"etd/internal/base/calendar"
	"etd/internal/input/assemble"
	"etd/internal/input/decoded"
)

// Action is what happens to a day next.
type Action string

// The actions. After Read and Observe the day is planned again.
const (
	Keep    Action = "keep"    // it is up to date, or there is no such day
	Read    Action = "read"    // its inputs must be decoded before more can be said
	Observe Action = "observe" // make its observations
	Settle  Action = "settle"  // write its daily file
	Hold    Action = "hold"    // its daily file is out of date, but a new one would be poorer
	Remove  Action = "remove"  // it was made only from what the user has withdrawn
)

// Plan is a day's fate.
type Plan struct {
	Action Action
	Reason string
	// Held, if not empty, says why the day keeps observations that are out of date. It is still settled from them.
	Held string
	// News are the inputs that its observations lack. They are read first: if they prove worthless, the rest need not be.
	News []decoded.Piece
	// Joined is set by a pass that took the day from the areas.
	Joined bool
}

// Facts are all that a day's fate depends on.
type Facts struct {
	Date        calendar.Date
	Observation *Observation // nil if there is none that can be read
	File        *File        // likewise
	// Inputs is nil when they are not in question, as when a day is settled because an earlier one changed.
	Inputs *Inputs

	// Outdated is true if the settings or the science would observe the day differently.
	Outdated bool
	// Unobserved names the members of the ensemble that its observations cannot serve.
	Unobserved []string
	// LostDay is 0, unless the observations are lost of a week or more, or of most, of the days that its
	// drought indices draw on in some year. It is then one of those.
	LostDay calendar.Date
	// Force is the user's consent to a poorer day.
	Force bool
}

// File is what is known of a daily file.
type File struct {
	InputLayers int
	// Current is true if it was settled from the present observations, rain, history and settings.
	Current bool
}

// Inputs is what there is to observe a day from.
type Inputs struct {
	Fresh, Carried []decoded.Piece
	// Sources is nil until the pieces have been read.
	Sources assemble.Sources
	// Belongs is true if there are images within the day, or near it on both sides.
	Belongs bool
	// Forgotten are the pieces that the user has withdrawn from the day or from its neighbours.
	Forgotten []decoded.Piece
}

// Decide plans a day. It never makes one poorer than it is, unless the user has asked.
func Decide(f Facts) Plan {
	var plan Plan
	if f.Inputs != nil {
		plan = f.observing()
	}
	if plan.Action == "" {
		plan.Action, plan.Reason = f.settling()
	}
	return plan
}

// observing leaves the action empty if the observations stay as they are.
func (f Facts) observing() Plan {
	in, exists := f.Inputs, f.Observation != nil || f.File != nil
	reason, news := f.whyObserve()
	switch {
	case reason == "":
		return Plan{}
	case in.Sources == nil:
		return Plan{Action: Read, Reason: reason, News: news}
	}
	lacking, possible := f.lacking(), in.Belongs && !in.Sources.OnlyWeather()
	switch {
	case lacking > 0 && !f.Force:
		return Plan{Held: fmt.Sprintf("%s, but %d of the layers that it was made from are gone; put their files back, or accept a poorer day with %s",
			reason, lacking, f.forceCommand())}
	case possible:
		return Plan{Action: Observe, Reason: reason}
	case !exists:
		return Plan{}
	case len(in.Forgotten) > 0:
		return Plan{Action: Remove, Reason: "it was made only from forgotten files"}
	case lacking > 0, in.Sources.OnlyWeather():
		return Plan{Held: reason + ", but all its images are gone; put their files back"}
	}
	return Plan{Action: Observe, Reason: reason} // an outage, whose neighbours' files have been cleared
}

func (f Facts) whyObserve() (reason string, news []decoded.Piece) {
	in, old := f.Inputs, f.Observation
	switch {
	case old == nil && f.File != nil:
		return "its observations are lost", nil
	case old == nil && (in.Belongs || slices.ContainsFunc(in.Fresh, decoded.Piece.HasImage)):
		return "it has not been observed", nil
	case old == nil, old.Simulated && len(old.Pieces) == 0: // the demo's history never had input files
		return "", nil
	case f.Force:
		return "it is to be made again", nil
	case len(f.forgotten()) > 0, len(in.Forgotten) > 0 && !in.Belongs:
		return "a file that it was made from has been forgotten", nil
	case f.Outdated:
		return "the settings or the release have changed", nil
	}
	news = slices.DeleteFunc(slices.Concat(in.Fresh, old.gapFillers(in.Carried)), old.madeFrom)
	if len(news) > 0 {
		return "it has new input", news
	}
	return "", nil
}

// forgotten lists the withdrawn pieces that the day was made from, and that no copy stands in for.
func (f Facts) forgotten() []decoded.Piece {
	present := slices.Concat(f.Inputs.Fresh, f.Inputs.Carried)
	return slices.DeleteFunc(slices.Clone(f.Inputs.Forgotten), func(gone decoded.Piece) bool {
		return f.Observation != nil && !f.Observation.madeFrom(gone) ||
			slices.ContainsFunc(present, func(p decoded.Piece) bool { return p.Identity() == gone.Identity() })
	})
}

// lacking counts the layers that the day was made from and can no longer have, apart from those withdrawn.
// If its observations are lost, its daily file still knows how many there were.
func (f Facts) lacking() int {
	withdrawn := f.forgotten()
	sources := f.Inputs.Sources.With(withdrawn)
	switch old := f.Observation; {
	case old != nil:
		return sources.Lacks(old.Sources) + max(0, len(old.Carried)-len(old.gapFillers(slices.Concat(f.Inputs.Carried, withdrawn))))
	case f.File != nil:
		return f.File.InputLayers - sources.Count()
	}
	return 0
}

func (f Facts) settling() (Action, string) {
	switch {
	case f.Observation == nil:
		return Keep, "there are no observations to settle"
	case f.File == nil:
		return Settle, "it has no daily file"
	case f.Force:
		return Settle, "it is to be made again"
	case f.File.Current:
		return Keep, "it is up to date"
	case len(f.Unobserved) > 0:
		return Hold, fmt.Sprintf("its daily file stays as it was, because the ensemble's %s never ran on it", strings.Join(f.Unobserved, " and "))
	case f.LostDay != 0:
		return Hold, fmt.Sprintf("its daily file stays as it was, because its drought indices draw on days around %s whose observations are lost; "+
			"restore those or their input files, or accept a poorer day with %s", f.LostDay, f.forceCommand())
	}
	return Settle, "its daily file is out of date"
}

func (f Facts) forceCommand() string {
	return fmt.Sprintf("`etd backfill --force --from %s --to %[1]s`", f.Date)
}

// Timing is what says whether an open day can be planned yet.
type Timing struct {
	Observed  bool // once already
	Ended     bool // by the clock
	GraceOver bool
	// Complete reports whether its temperatures and radiation are in from end to end. That is slow to find out.
	Complete func() bool
	// Follows is true if one of the days just before it has been observed.
	Follows bool
}

// Overdue is true of a day that waits for no more files.
func (t Timing) Overdue() bool { return t.GraceOver || t.Observed }

// Whole is true of a day that has nothing to wait for. One that the clock says has not ended is believed
// only if it continues the archive: then it is the clock that is wrong, and not the dates of some files.
func (t Timing) Whole() bool { return (t.Ended || t.Follows) && t.Complete() }
