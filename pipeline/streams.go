package pipeline

import (
	"maps"
	"slices"
	"time"

	"etd/internal/input/decoded"
	"etd/internal/input/product"
	"etd/internal/publish/alert"
	"etd/internal/publish/status"
)

// arrived is how far a quantity has come for the domain, in Unix seconds.
type arrived struct {
	time       int64
	origin     string // of weather and rain
	satellites map[string]int64
}

// noteDecoded counts a decoded file's layers, which are only those that cover the domain.
func (p *pipeline) noteDecoded(path string) {
	if file, err := decoded.Open(path); err == nil { // damage is dealt with where the file is used
		p.noteNewest(file.Layers...)
		file.Close()
	}
}

func (p *pipeline) noteNewest(layers ...decoded.Layer) {
	// An image from the future would hide a feed that has stopped.
	horizon := p.now().Add(24 * time.Hour).Unix()
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, l := range layers {
		forecastable := l.Quantity.Traits().Pace == product.Modelled || l.Kind() == decoded.OfRain
		if l.Time <= decoded.Timeless || l.Time >= horizon && !forecastable {
			continue
		}
		a := p.newest[l.Quantity]
		if forecastable && l.Time > a.time {
			a.origin = l.Origin
		}
		a.time = max(a.time, l.Time)
		if l.IsImage() && l.Stream.StepMinutes > 0 {
			a.noteSatellite(satelliteOf(l.Stream), l.Time)
		}
		p.newest[l.Quantity] = a
	}
}

func (a *arrived) noteSatellite(name string, slot int64) {
	if a.satellites == nil {
		a.satellites = map[string]int64{}
	}
	a.satellites[name] = max(a.satellites[name], slot)
}

// satelliteOf names the service, which stays the same when a spacecraft is moved or replaced.
func satelliteOf(s decoded.Stream) string {
	const indianOceanFromDeg = 20
	switch {
	case s.StepMinutes == product.ThirdGenerationLST.StepMinutes:
		return "MTG"
	case s.SatelliteLonDeg > indianOceanFromDeg:
		return "MSG-IODC"
	}
	return "MSG"
}

// recallNewest starts from a saved status.
func (p *pipeline) recallNewest(inputs []status.Input) {
	for _, in := range inputs {
		a := arrived{time: in.Newest.Unix(), origin: in.Origin}
		for _, s := range in.Satellites {
			a.noteSatellite(s.Name, s.Newest.Unix())
		}
		p.newest[product.Quantity(in.Product)] = a
	}
}

func (p *pipeline) newestInputs() map[product.Quantity]int64 {
	p.mu.Lock()
	defer p.mu.Unlock()
	times := map[product.Quantity]int64{}
	for q, a := range p.newest {
		times[q] = a.time
	}
	return times
}

// newestImage is of the essential quantities. It is in 1970 if none has come.
func (p *pipeline) newestImage() time.Time {
	newest, slot := p.newestInputs(), int64(0)
	for _, q := range essential {
		slot = max(slot, newest[q])
	}
	return time.Unix(slot, 0).UTC()
}

// inputs lists the quantities that have come, without their gaps.
func (p *pipeline) inputs() (inputs []status.Input) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, q := range slices.Sorted(maps.Keys(p.newest)) {
		a := p.newest[q]
		in := status.Input{Product: string(q), Newest: time.Unix(a.time, 0).UTC(), FreshAt: p.freshAt(q, a.time), Origin: a.origin}
		for _, name := range slices.Sorted(maps.Keys(a.satellites)) {
			in.Satellites = append(in.Satellites, status.Satellite{Name: name, Newest: time.Unix(a.satellites[name], 0).UTC()})
		}
		inputs = append(inputs, in)
	}
	return inputs
}

// watches lists, by name, each stream that the domain uses, and the last day.
func (p *pipeline) watches() map[string]alert.Watch {
	watches, newestImage := map[string]alert.Watch{}, p.newestImage()
	for _, q := range essential {
		watches[string(q)] = alert.Watch{}
	}
	for _, in := range p.inputs() {
		q := product.Quantity(in.Product)
		if q.Traits().Essential {
			watches[in.Product] = alert.Watch{Newest: in.FreshAt}
			for _, s := range in.Satellites {
				if len(in.Satellites) > 1 {
					watches[in.Product+" from "+s.Name] = alert.Watch{Newest: p.freshAt(q, s.Newest.Unix()), Behind: in.FreshAt}
				}
			}
			continue
		}
		name, days := patience(q, in.Origin)
		w := alert.Watch{Newest: in.Newest, Extra: time.Duration(days) * 24 * time.Hour, Behind: newestImage}
		// Of a group, the member that lasts longest stands for all.
		if other := watches[name]; name != "" && w.Newest.Add(w.Extra).After(other.Newest.Add(other.Extra)) {
			watches[name] = w
		}
	}
	if p.now().Sub(newestImage) <= p.alerts.StaleAfter() { // or else the images' alerts have named the cause
		w := alert.Watch{Noun: "daily file", Extra: max(status.LastDayPatience, p.cfg.Schedule.Grace+48*time.Hour)}
		if last := p.lastDay(); last > 0 {
			w.Newest = (last + 1).Time().Add(-time.Minute)
		}
		watches["last_day"] = w
	}
	return watches
}

// patience says under which name an optional quantity is watched, if any, and how many days it may lag the images.
func patience(q product.Quantity, origin string) (name string, days int) {
	switch t := q.Traits(); {
	case t.CarriedAs != "":
		return string(t.CarriedAs), t.FreshDays
	case t.FreshDays > 0:
		return string(q), t.FreshDays
	case q == product.AllSkyLST:
		return string(q), 3
	case q == product.Air && origin == product.ECMWFForecast:
		return "weather", 3
	case q == product.Air:
		return "weather", 10 // ERA5 comes five days late
	case q == product.Rain && origin == product.CHIRPS:
		return string(q), 60 // a month at a time, some three weeks after it
	case q == product.Rain:
		return string(q), 10
	}
	return "", 0
}
