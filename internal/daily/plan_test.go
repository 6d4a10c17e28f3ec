package daily

import (
	"strings"
	"testing"

	"etd/internal/input/assemble"
	"etd/internal/input/decoded"
	"etd/internal/input/product"
)

func piece(path string, q product.Quantity, time int64) decoded.Piece {
	stamp := decoded.Stamp{Quantity: q, Time: time}
	return decoded.Piece{Source: decoded.Source{Path: path, Bytes: 1}, Date: stamp.Date(), Stamps: []decoded.Stamp{stamp}}
}

func TestADaysFate(t *testing.T) {
	type pieces = []decoded.Piece
	const noon = 20000*86400 + 43200
	lst, sun, lai := piece("/a/lst", product.LST, noon), piece("/a/sun", product.Shortwave, noon), piece("/a/lai", product.LAI, noon-43200)
	late, movedLST, oldLAI := piece("/a/late", product.LST, noon+900), piece("/b/lst", product.LST, noon), piece("/a/old", product.LAI, noon-60*86400)

	listed := func(fresh ...decoded.Piece) *Inputs { return &Inputs{Fresh: fresh, Belongs: true} }
	read := func(fresh ...decoded.Piece) *Inputs {
		return &Inputs{Fresh: fresh, Sources: assemble.Sources{}.With(fresh), Belongs: len(fresh) > 0 && fresh[0].HasImage()}
	}
	without := func(gone decoded.Piece, in *Inputs) *Inputs { in.Forgotten = pieces{gone}; return in }
	carrying := func(in *Inputs) *Inputs { in.Carried = pieces{oldLAI}; return in }
	of := func(from ...decoded.Piece) *Observation {
		return &Observation{Pieces: Identities(from), Sources: assemble.Sources{}.With(from)}
	}
	whole, current, stale := of(lst, sun, lai), &File{InputLayers: 3, Current: true}, &File{InputLayers: 3}
	gappy, bridged := of(lst, sun), of(lst, sun)
	gappy.Gaps, bridged.Gaps, bridged.Carried = []product.Group{product.Vegetation}, []product.Group{product.Vegetation}, Identities(pieces{oldLAI})
	ofFormat1 := &Observation{Pieces: []string{lst.ID() + "20000"}}
	spill := read(lst)
	spill.Belongs = false

	for name, c := range map[string]struct {
		facts Facts
		want  Action
		held  string
	}{
		"nothing there":                     {Facts{Inputs: &Inputs{Fresh: pieces{lai}}}, Keep, ""},
		"new":                               {Facts{Inputs: listed(lst)}, Read, ""},
		"new, and read":                     {Facts{Inputs: read(lst)}, Observe, ""},
		"hours that spill over":             {Facts{Inputs: spill}, Keep, ""},
		"images of another region":          {Facts{Inputs: &Inputs{Fresh: pieces{lst}, Sources: assemble.Sources{}, Belongs: true}}, Keep, ""},
		"up to date":                        {Facts{Observation: whole, File: current, Inputs: listed(lst, sun, lai)}, Keep, ""},
		"up to date in format 1":            {Facts{Observation: ofFormat1, File: current, Inputs: listed(lst)}, Keep, ""},
		"inputs cleared":                    {Facts{Observation: whole, File: current, Inputs: listed()}, Keep, ""},
		"drop folder moved":                 {Facts{Observation: whole, File: current, Inputs: listed(movedLST, sun, lai)}, Keep, ""},
		"daily file deleted":                {Facts{Observation: whole, Inputs: listed()}, Settle, ""},
		"late file":                         {Facts{Observation: whole, File: current, Inputs: read(lst, sun, lai, late)}, Observe, ""},
		"late file, others gone":            {Facts{Observation: whole, File: current, Inputs: read(late, lai)}, Keep, "2 of the layers"},
		"the same, forced":                  {Facts{Observation: whole, File: current, Inputs: read(late, lai), Force: true}, Observe, ""},
		"forced with no image left":         {Facts{Observation: whole, File: current, Inputs: read(lai), Force: true}, Settle, "all its images"},
		"old LAI that no cell needs":        {Facts{Observation: whole, File: current, Inputs: carrying(listed(lst, sun, lai))}, Keep, ""},
		"old LAI that fills a gap":          {Facts{Observation: gappy, File: current, Inputs: carrying(read(lst, sun))}, Observe, ""},
		"late file, carried LAI gone":       {Facts{Observation: bridged, File: current, Inputs: read(lst, sun, late)}, Keep, "1 of the layers"},
		"forgotten":                         {Facts{Observation: whole, File: current, Inputs: without(lai, read(lst, sun))}, Observe, ""},
		"forgotten, the rest gone":          {Facts{Observation: whole, File: current, Inputs: without(lai, read())}, Keep, "has been forgotten, but 2"},
		"forgotten, but a copy stays":       {Facts{Observation: whole, File: current, Inputs: without(lst, listed(movedLST, sun, lai))}, Keep, ""},
		"forgotten from a neighbour":        {Facts{Observation: whole, File: current, Inputs: without(late, listed(lst, sun, lai))}, Keep, ""},
		"its only image forgotten":          {Facts{Observation: of(lst, lai), File: current, Inputs: without(lst, read(lai))}, Remove, ""},
		"new settings":                      {Facts{Observation: whole, File: stale, Inputs: read(lst, sun, lai), Outdated: true}, Observe, ""},
		"new column, inputs gone":           {Facts{Observation: whole, File: stale, Inputs: read(), Outdated: true}, Settle, "settings or the release"},
		"new member, inputs gone":           {Facts{Observation: whole, File: stale, Inputs: read(), Outdated: true, Unobserved: []string{"dtd"}}, Hold, "settings"},
		"new member, and no file to keep":   {Facts{Observation: whole, Unobserved: []string{"dtd"}}, Settle, ""},
		"an earlier day changed":            {Facts{Observation: whole, File: stale}, Settle, ""},
		"its baseline is lost":              {Facts{Observation: whole, File: stale, LostDay: 19000}, Hold, ""},
		"its baseline is lost, forced":      {Facts{Observation: whole, File: stale, LostDay: 19000, Force: true}, Settle, ""},
		"observations lost, inputs there":   {Facts{File: stale, Inputs: read(lst, sun, lai)}, Observe, ""},
		"observations lost, inputs in part": {Facts{File: stale, Inputs: read(lst)}, Keep, "observations are lost, but 2"},
		"the demo's history":                {Facts{Observation: &Observation{Simulated: true}, File: stale, Inputs: listed(), Outdated: true}, Settle, ""},
		"the same, observations lost":       {Facts{File: &File{}, Inputs: read()}, Keep, "observations are lost"},
	} {
		plan := Decide(c.facts)
		if plan.Action != c.want || plan.Reason == "" || !strings.Contains(plan.Held, c.held) || (c.held == "") != (plan.Held == "") {
			t.Errorf("%s: %+v, want %s and held for %q", name, plan, c.want, c.held)
		}
	}
}

func TestADayAheadOfTheClockClosesOnlyIfItContinuesTheArchive(t *testing.T) {
	complete := func() bool { return true }
	if stray := (Timing{Complete: complete}); stray.Whole() || stray.Overdue() {
		t.Error("a day of 2071 can be closed")
	}
	if !(Timing{Complete: complete, Follows: true}).Whole() || !(Timing{Complete: complete, Ended: true}).Whole() {
		t.Error("a whole day must wait")
	}
}
