package cell

import "etd/internal/base/variable"

// quality says what was filled, assumed or failed. Bits are published and stored: never move one.
type quality uint32

const (
	noShortwave quality = 1 << iota
	noTemperature
	noVegetation
	openWater
	lowSun
	snow
	shortwaveFilled
	longwaveFilled
	longwaveEstimated
	lstFilled
	cloudScreened
	minimumHidden
	maximumHidden
	morningHidden
	coldSurface
	noSolution
	airEstimated
	humidityAssumed
	windAssumed
	windBelowCanopy
	lapseAssumed
	albedoAssumed
	landCoverAssumed
	pressureAssumed
	lowContrast
	gapFilled
	moistureAssumed
	shortHistory
	membersMissing
	dryBareGround
	surfaceCarried // the last bit that the daily file's field has room for
)

var qualityFlags = []variable.Flag{
	flag(noShortwave, "no_shortwave", "too little shortwave was seen: no radiation or ET"),
	flag(noTemperature, "no_temperature", "no LST, longwave or air temperature: no radiation or ET"),
	flag(noVegetation, "no_vegetation", "no LAI, FVC, FAPAR or NDVI: no G or ET"),
	flag(openWater, "open_water", "the land cover is water: no ET"),
	flag(lowSun, "low_sun", "too little sun for a thermal retrieval"),
	flag(snow, "snow", "snow or ice: no thermal retrieval, ATI or dryness index"),
	flag(shortwaveFilled, "shortwave_filled", "gaps in shortwave were filled along the sun's course"),
	flag(longwaveFilled, "longwave_filled", "gaps in longwave were interpolated"),
	flag(longwaveEstimated, "longwave_estimated", "longwave was estimated from temperature and cloud"),
	flag(lstFilled, "lst_filled", "LST under cloud was estimated for net radiation"),
	flag(cloudScreened, "cloud_screened", "LST samples were dropped as undetected cloud or spikes"),
	flag(minimumHidden, "minimum_hidden", "the night minimum was not seen"),
	flag(maximumHidden, "maximum_hidden", "the day maximum was not seen"),
	flag(morningHidden, "morning_hidden", "the morning was not clear, or not seen: no fpet"),
	flag(coldSurface, "cold_surface", "a retrieval was refused: LST far below the air or falling in the morning"),
	flag(noSolution, "no_solution", "a thermal model found no solution"),
	flag(airEstimated, "air_estimated", "air temperature was estimated from LST and radiation"),
	flag(humidityAssumed, "humidity_assumed", "no humidity: the models that rest on it did not run"),
	flag(windAssumed, "wind_assumed", "no wind: a moderate one was assumed"),
	flag(windBelowCanopy, "wind_below_canopy", "the wind was measured below the canopy top, and taken as above it"),
	flag(lapseAssumed, "lapse_assumed", "ALEXI used its default lapse rate"),
	flag(albedoAssumed, "albedo_assumed", "no albedo: it was estimated from vegetation cover"),
	flag(landCoverAssumed, "land_cover_assumed", "no land cover: low vegetation was assumed"),
	flag(pressureAssumed, "pressure_assumed", "no pressure or elevation: 400 m was assumed"),
	flag(lowContrast, "low_contrast", "a contextual model refused its window"),
	flag(gapFilled, "gap_filled", "a member of the ensemble was carried from an earlier clear day"),
	flag(moistureAssumed, "moisture_assumed", "no recent ATI: soil moisture was estimated from vegetation cover"),
	flag(shortHistory, "short_history", "under a year of history: the ATI and fAPAR ranges lean on defaults"),
	flag(membersMissing, "members_missing", "some members of the ensemble gave no value"),
	flag(dryBareGround, "dry_bare_ground", "bare ground with no sign of wetting: its evaporation was cut"),
	flag(surfaceCarried, "surface_carried", "vegetation or albedo was carried across a gap of over three weeks"),
}

func flag(bit quality, name, meaning string) variable.Flag {
	return variable.Flag{Mask: uint32(bit), Name: name, Meaning: meaning}
}

func (q *quality) setIf(condition bool, bit quality) {
	if condition {
		*q |= bit
	}
}
