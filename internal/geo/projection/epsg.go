package projection

// geographicSystems are the EPSG codes of latitude and longitude that can stand for WGS 84.
var geographicSystems = map[int]Ellipsoid{
	4326: WGS84,
	4979: WGS84,                         // with heights
	4030: WGS84,                         // the ellipsoid alone
	4148: WGS84,                         // Hartebeesthoek94
	4019: GRS80,                         // the ellipsoid alone
	4258: GRS80,                         // ETRS89
	4269: GRS80,                         // NAD83
	4283: GRS80,                         // GDA94
	4674: GRS80,                         // SIRGAS 2000
	7844: GRS80,                         // GDA2020
	4008: {6378206.4, 1 / 294.97869821}, // the label that HDF-EOS gives to MODIS's geographic grids
}

// utmSeries are the runs of EPSG codes that stand for UTM zones on those datums.
var utmSeries = []struct {
	firstCode, firstZone, lastZone int
	south                          bool
	ellipsoid                      Ellipsoid
}{
	{32601, 1, 60, false, WGS84},
	{32701, 1, 60, true, WGS84},
	{25828, 28, 37, false, GRS80}, // ETRS89
	{26901, 1, 23, false, GRS80},  // NAD83
	{28348, 48, 58, true, GRS80},  // GDA94
	{7846, 46, 59, true, GRS80},   // GDA2020
	{31965, 11, 22, false, GRS80}, // SIRGAS 2000
	{31977, 17, 25, true, GRS80},
}

// FromEPSG returns the system with an EPSG code. It knows no system that needs a datum shift.
func FromEPSG(code int) (p Projection, known bool) {
	if ellipsoid, ok := geographicSystems[code]; ok {
		return Projection{EPSG: code, Ellipsoid: ellipsoid}, true
	}
	for _, s := range utmSeries {
		if zone := code - s.firstCode + s.firstZone; zone >= s.firstZone && zone <= s.lastZone {
			p = UTM(zone, s.south, s.ellipsoid)
			p.EPSG = code
			return p, true
		}
	}
	return Projection{}, false
}

// UTM returns a zone of the Universal Transverse Mercator system.
func UTM(zone int, south bool, ellipsoid Ellipsoid) Projection {
	p := Projection{
		Method: TransverseMercator, Ellipsoid: ellipsoid,
		CentralLonDeg: float64(6*zone - 183), Scale: 0.9996, FalseEastingM: 500e3,
	}
	if south {
		p.FalseNorthingM = 10000e3
	}
	return p
}
