package grid

import "math"

// The Earth and orbit of the CGMS normalised geostationary projection, which SEVIRI uses.
const (
	equatorKm = 6378.169
	poleKm    = 6356.5838
	orbitKm   = 42164.0

	radiansPerDegree = math.Pi / 180
)

// Satellite is a geostationary point of view.
type Satellite struct {
	LonDeg            float64
	OrbitKm           float64 // from the Earth's centre
	EquatorKm, PoleKm float64
}

// Meteosat is the projection of SEVIRI images for a satellite at the given longitude.
func Meteosat(lonDeg float64) Satellite {
	return Satellite{LonDeg: lonDeg, OrbitKm: orbitKm, EquatorKm: equatorKm, PoleKm: poleKm}
}

// Parallel is a satellite's view of one latitude. It spares the trigonometry that a row of cells shares.
type Parallel struct {
	satellite        Satellite
	sinLat, cosLat   float64
	fromAxisKm, upKm float64
}

// Parallel prepares the view of a geodetic latitude.
func (s Satellite) Parallel(latDeg float64) Parallel {
	sin, cos := math.Sincos(latDeg * radiansPerDegree)
	ratio2 := s.PoleKm * s.PoleKm / (s.EquatorKm * s.EquatorKm)
	normalKm := s.EquatorKm / math.Sqrt(cos*cos+ratio2*sin*sin)
	return Parallel{s, sin, cos, normalKm * cos, normalKm * ratio2 * sin}
}

// View is how a satellite sees a place.
type View struct {
	EastRad, NorthRad float64 // scan angles
	ZenithDeg         float64 // of the satellite, seen from the ground; 90 or more beyond the limb
}

// View gives the view of the place on the parallel at a longitude.
func (p Parallel) View(lonDeg float64) View {
	sin, cos := math.Sincos((lonDeg - p.satellite.LonDeg) * radiansPerDegree)
	awayKm, eastKm := p.satellite.OrbitKm-p.fromAxisKm*cos, p.fromAxisKm*sin
	rangeKm := math.Sqrt(awayKm*awayKm + eastKm*eastKm + p.upKm*p.upKm)
	cosZenith := (p.cosLat*(awayKm*cos-eastKm*sin) - p.sinLat*p.upKm) / rangeKm
	return View{
		EastRad:   math.Atan(eastKm / awayKm),
		NorthRad:  math.Asin(p.upKm / rangeKm),
		ZenithDeg: math.Acos(min(1, cosZenith)) / radiansPerDegree,
	}
}

// ScanDelaySeconds is the time from the start of a slot until the scan, which runs from south to north,
// reaches the place. The figures are SEVIRI's, from the acquisition times in a real fire list; the
// ten-minute scan of Meteosat Third Generation is taken to be the same, compressed into 9.5 minutes.
func (v View) ScanDelaySeconds(stepMinutes int) float64 {
	const linesPerRadian = 13642337.0 / 65536 / radiansPerDegree
	seconds := 760 - (1857-v.NorthRad*linesPerRadian)/5
	if stepMinutes == 10 {
		return seconds * 570 / 760
	}
	return seconds
}
