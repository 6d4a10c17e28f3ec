package physics

import "math"

// EmittedWm2 is the radiation of a black body.
func EmittedWm2(tempK float64) float64 {
	square := tempK * tempK
	return Sigma * square * square
}

// RadiantK inverts EmittedWm2.
func RadiantK(emittedWm2 float64) float64 { return math.Sqrt(math.Sqrt(emittedWm2 * (1 / Sigma))) }

// NetRadiationWm2 is Eq. 2 of Chirouze et al. (2014). Eq. 3 of Sun et al. (2010) is the same, less the
// reflected longwave.
func NetRadiationWm2(shortwaveWm2, longwaveWm2, albedo, emissivity, surfaceK float64) float64 {
	return NetRadiationOfEmissionWm2(shortwaveWm2, longwaveWm2, albedo, emissivity, EmittedWm2(surfaceK))
}

// NetRadiationOfEmissionWm2 is NetRadiationWm2 for a surface whose black-body emission is known.
func NetRadiationOfEmissionWm2(shortwaveWm2, longwaveWm2, albedo, emissivity, emittedWm2 float64) float64 {
	return (1-albedo)*shortwaveWm2 + emissivity*(longwaveWm2-emittedWm2)
}

// SkyLongwaveWm2 is the downward longwave of a clear sky (Brutsaert 1975; Sun et al. 2013, Eq. A6) whose
// cloudy share radiates at the air's temperature (Crawford and Duchon 1999).
func SkyLongwaveWm2(airK, vapourHPa, cloudShare float64) float64 {
	cloudless := min(1, 1.24*math.Exp(math.Log(vapourHPa/airK)/7))
	return (cloudShare + (1-cloudShare)*cloudless) * EmittedWm2(airK)
}

// ClearSky is the clearness of a cloudless sky at sea level (FAO-56, Eq. 37). Clearness is the share of the
// irradiance above the atmosphere that reaches the ground.
const ClearSky = 0.75

// ClearSkyWm2 is the sunshine on level ground under a cloudless sky (Haurwitz 1945).
func ClearSkyWm2(cosZenith float64) float64 {
	if cosZenith <= 0 {
		return 0
	}
	return 1098 * cosZenith * math.Exp(-0.057/cosZenith)
}

// CloudShare is the cloudy part of the sky that a day's clearness implies (Crawford and Duchon 1999).
func CloudShare(clearness float64) float64 { return Clamp(1-clearness/ClearSky, 0, 1) }

// DailyLongwaveLossWm2 is the 24-hour mean net longwave loss under a sky of that clearness (de Bruin et al. 2016).
func DailyLongwaveLossWm2(clearness float64) float64 { return 110 * clearness }

// GroundShareSu is G over Rn at midday, by vegetation cover (Su 2002; Sun et al. 2013, Eq. A8).
func GroundShareSu(cover float64) float64 { return 0.05 + 0.265*(1-cover) }

// GroundShareSun is the like of Sun et al. (2010), Eq. 4.
func GroundShareSun(cover float64) float64 { return 0.1 + 0.3*(1-cover) }

// nadirExtinction is that of spherical leaves in Campbell's ellipsoidal form, 1/(1 + 1.774 * 2.182^-0.733).
const nadirExtinction = 0.49967

// beamExtinction is the extinction coefficient of spherically distributed leaves for a beam.
func beamExtinction(cosZenith float64) float64 { return nadirExtinction / cosZenith }

// ViewCover is the share of a view that vegetation fills (Anderson et al. 2011, Eq. 3). clumping is 1
// for randomly placed leaves and less for crowns, whose gaps close towards the horizon (Kustas and Norman 1999).
func ViewCover(lai, clumping, zenithDeg float64) float64 {
	zenith := zenithDeg * RadPerDeg
	if clumping < 1 && zenith > 0 {
		clumping /= clumping + (1-clumping)*math.Exp(-2.2*math.Exp(3.34*math.Log(zenith)))
	}
	return 1 - math.Exp(-beamExtinction(math.Cos(zenith))*clumping*lai)
}

// SoilShortwaveShare is the part of net shortwave that reaches the soil. Leaves absorb 85% of the
// visible half and 35% of the near infrared (Campbell and Norman 1998, ch. 15).
func SoilShortwaveShare(clumpedLAI, cosSunZenith float64) float64 {
	const rootVisible, rootInfrared = 0.92195, 0.59161
	depth := beamExtinction(max(cosSunZenith, 0.05)) * clumpedLAI
	return (math.Exp(-rootVisible*depth) + math.Exp(-rootInfrared*depth)) / 2
}

// diffuseExtinction integrates the beam over a uniform sky in 5 degree rings.
var diffuseExtinction = newCurve(func(lai float64) float64 {
	const ring = 5 * RadPerDeg
	lai = min(lai, 100)
	passed := 0.0
	for i := range 18 {
		sin, cos := math.Sincos(float64(i) * ring)
		passed += 2 * math.Exp(-beamExtinction(cos)*lai) * sin * cos * ring
	}
	return -math.Log(passed) / lai
})

// Emissivities of the two sources.
const (
	LeafEmissivity = 0.98
	SoilEmissivity = 0.95
)

// LongwaveCanopy is how a canopy over soil passes and reflects longwave (Campbell and Norman 1998, ch. 15).
type LongwaveCanopy struct{ passed, reflected float64 }

// NewLongwaveCanopy takes an LAI above zero.
func NewLongwaveCanopy(lai float64) LongwaveCanopy {
	const soil = 1 - SoilEmissivity
	root := math.Sqrt(LeafEmissivity)
	extinction := diffuseExtinction.at(lai)
	deep := 2 * extinction / (extinction + 1) * (1 - root) / (1 + root)
	e := math.Exp(-root * extinction * lai)
	x := e * e * (deep - soil) / (deep*soil - 1)
	return LongwaveCanopy{
		passed:    (deep*deep - 1) * e / (deep*soil - 1 + deep*(deep-soil)*e*e),
		reflected: (deep + x) / (1 + deep*x),
	}
}

// Net gives the net longwave of the canopy and of the soil.
func (c LongwaveCanopy) Net(skyWm2, canopyK, soilK float64) (canopyWm2, soilWm2 float64) {
	leaves, soil := LeafEmissivity*EmittedWm2(canopyK), SoilEmissivity*EmittedWm2(soilK)
	return (1 - c.passed) * ((1-c.reflected)*(skyWm2+soil) - 2*leaves),
		SoilEmissivity*(c.passed*skyWm2+(1-c.passed)*leaves) - soil
}
