// Package cell takes one cell from a day's samples to its published values, in two steps.
// Observe needs that day alone; Settle adds what the cell remembers of earlier days.
// The daemon and `etd site` both run through it.
//
// # The day's radiation and what follows from it
//
// Package diurnal has the rules for temperature.
//
//   - Shortwave: Samples up to an hour apart are joined. Longer gaps are filled by interpolating the sky's clearness,
//     so they follow the sun. A daylight gap over 3 h, or gaps that hold 35% of the day's sun, leave the day without
//     radiation or ET.
//   - Longwave and weather: Gaps are interpolated. With one over 6 h, or 12 h in all, the quantity counts as absent.
//   - LST under cloud: Serves rn, and stands in for absent air temperature. The first guess is the all-sky product; or
//     else air temperature plus a share of the radiation; or else the day's longwave and clearness. Its error at the
//     clear samples is spread into the gaps, halving after 6 h.
//   - sw: 24-hour mean of incoming shortwave S, with its gaps filled.
//   - rn: 24-hour mean of (1 - albedo) S + emissivity (L - sigma T^4), by half hours.
//   - g: 20% of the day's radiative gain less 65% of the night's loss, both scaled by how exposed the soil is. The
//     papers' forms are midday ratios, far too large over 24 hours.
//   - et0, dryness_index: Makkink; 1 - et/et0 held within 0 and 1 (Sun 2010, Eq. 5-7). The index is missing over snow.
//     It also runs high in a cold winter, when ET lacks energy and not water: read it with et0.
//   - fpet: ALEXI's LE over its potential rate at the second morning time, at most 1.5. Missing when that potential is
//     under 30 W/m2.
//   - days_since_clear: Days since the last fpet; missing before the first.
//
// Snow is land cover SNO, an albedo over 0.4 with no LST above 8 C, or an albedo over 0.6 with no LST at all. No ratio
// to et0 is carried onto it. Sublimation is not modelled apart, and snow under forest is not detected.
//
// # What stands in for an absent input
//
//   - Vegetation or albedo newer than 22 days: the last value, for up to 182 days, with surface_carried. An albedo over
//     0.5 was snow, and is not carried.
//   - LAI: from FVC, else fAPAR, else NDVI, by cover = 1 - exp(-0.5 LAI).
//   - fAPAR: that cover, or from NDVI where LAI is too.
//   - Albedo: 0.28 for bare ground to 0.15 for full cover.
//   - Emissivity: 0.98.
//   - Land cover: low vegetation, 0.1 to 1 m tall, with the stomata of grass.
//   - Canopy height: typical of the land cover.
//   - Pressure: from elevation, else that at 400 m.
//   - Longwave: Brutsaert's clear sky, with cloud from the day's shortwave.
//   - Air temperature: LST less the sun's warming. It serves et0, PT-JPL and ALEXI's air properties, never a
//     temperature difference.
//   - Humidity: dew point at the night's minimum; the models that rest on humidity do not run.
//   - Wind: 4 m/s at 10 m.
//
// Gridded wind is lifted from 10 m over grass to 50 m, and gridded air temperature is placed 2 m above the canopy. A
// sensor that is not above the canopy is taken to be that far above its top. Wind counts as at least 0.5 m/s.
//
// # Across cloud
//
// ALEXI has moisture pools. TSEB, DTD, SEBS and the contextual models carry their last ET/ET0, PT-JPL its last soil
// moisture, and PM-SMI its last index. Nothing is carried for more than 30 days.
//
// Water stress is 1 - ET/potential, with each model's own potential (Chirouze Eq. 22). In the Penman-Monteith models
// the potential has wet soil and stomata that dry air does not close. Water that evaporates from wet leaves counts as
// evaporation.
//
// # The water balance
//
// Rain fills the stores, less what the leaves catch. Temperature and greenness then find the water that rain does not
// explain:
//
//   - The root zone never holds less than the green cover implies. A canopy that the thermal models find cool adds to
//     it; a warm one takes little away.
//   - The surface is wetted when their soil evaporation departs from the cell's own dry state, which follows it down
//     quickly and up slowly.
//   - Where rain is unknown, a dark sky over vegetation stands in for it. et_balance and root_water are then not
//     published, but et is.
//
// Water closes: the stores change by rain and what was found, less ET and drainage. A cell with no history, or none for
// 30 days, starts from that day's greenness and temperatures.
package cell
