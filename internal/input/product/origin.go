package product

// The origins that stand in for others when etd fetches, and those that replace them.
const (
	ERA5              = "ERA5"
	ECMWFForecast     = "ECMWF forecast"
	CHIRPS            = "CHIRPS 3"
	CHIRPSPreliminary = CHIRPS + " preliminary"
)

// FinalOrigin names the later edition of the same product or model that replaces an origin, or else the origin itself.
func (q Quantity) FinalOrigin(origin string) string {
	switch {
	case origin == CHIRPSPreliminary:
		return CHIRPS
	case origin == ECMWFForecast && q.Traits().Pace == Modelled:
		return ERA5
	}
	return origin
}
