// Package model has the single-pixel evapotranspiration models, one to a file.
//
// A model is a struct of its parameters, with a function that gives the defaults. The thermal models
// take a Surface and an Instant and give Fluxes; the others take a whole day.
//
// docs/science/models.md names the five papers that the models follow, and the constants that are unverified. What
// follows is where the code departs from those papers.
//
// # All thermal models
//
// They refuse an instant with under 50 W/m2 of net shortwave, or with LST more than 7 K below the air. They reach a day
// by holding LE in proportion to shortwave, up to 1.6 et0. TSEB and SEBS use whichever of noon and 1.5 h either side
// are clear. LE is at most 1.5 times the available energy.
//
// The papers take canopies as wholly green. Here wood and litter are added to the green LAI: 1.0 in forests, 0.05 in
// crops and 0.5 in other vegetation, the last two fading out below an LAI of 0.3. They take light but do not transpire.
// There is no lower coefficient for conifers, which come out too wet.
//
// The ground heat flux G at an instant has five forms:
//
//   - norman: ratio x the soil's Rn (Norman et al. 1995).
//   - santanello: the same x cos(2 pi (t + 3 h)/100,000 s), t from noon (Santanello and Friedl 2003).
//   - su: Rn x (0.05 + 0.265 x bare share) (Sun 2013, Eq. A8).
//   - sun: Rn x (0.1 + 0.3 x bare share) (Sun 2010, Eq. 4).
//   - bastiaanssen: Rn x LST (0.0038 + 0.0074 albedo)(1 - 0.98 NDVI^4), LST in Celsius (Chirouze Eq. 3).
//
// # TSEB
//
// The series form follows pyTSEB, with alpha lowered in steps of 0.1, but caps vegetation's share of the view. Bare
// soil is the limit of a vanishing canopy. The parallel form is Chirouze Eq. 10-14 with the series form's radiation and
// soil resistance. It has no resistance at the leaves, so its roughness length for heat is z0m exp(-2 cover); without
// that, leaves a few kelvin above the air give off all their net radiation as heat. It still reads low over warm,
// well-watered canopies, as Eq. 13 does not weight the two sources by their area; prefer the series form there. Above
// an LAI of 3, either can give up to a tenth of Rn more LE for a surface 2 K hotter: the warming is all laid on the
// little soil in view, which radiates to the leaves what would have been G. Very light wind can leave either without a
// solution.
//
// # ALEXI
//
// The closure is that of the ALEXI code, for a constant lapse rate. Each pass solves it as a quadratic, in place of
// relaxation. Radiation and resistances are TSEB's. Wind at 50 m is held within 3 to 20 m/s. A constant lapse rate
// ignores the night's inversion. The pools get no rain. They dry for a week after a clear morning and then hold, where
// the paper's go on drying, so that a rainy season does not parch them. fpet is relative to the Priestley-Taylor
// potential, not to the grass reference of the operational ESI.
//
// # DTD
//
// DTD is the series form, with stability from the Richardson number and alpha lowered continuously.
//
// # SEBS
//
// Chirouze's Eq. 9 is the wet limit of H, not of LE. The wet limit has its own friction velocity, because with the
// actual one a hotter surface could evaporate more.
//
// # PT-JPL-daily
//
// The printed fT is garbled, Eq. 5 has lost a square root, and fSM from soil water is upside down; all are corrected.
// The paper takes its ranges from the whole record and smooths ATI with the next day, which a live service cannot:
//
//   - The ends of the ATI or soil water range start at dry and wet. Each moves 20% of the way to a value beyond it and
//     0.4% to one within. By default ATI's dry end stays within 0.031 to 0.058 and its wet end within 0.069 to 0.215,
//     so a desert never scales to wet.
//   - Soil moisture from ATI is averaged with the day before. With no ATI for 30 days, vegetation cover stands in for
//     it.
//   - The greatest fAPAR starts at 0.5, follows a new high at once, and fades over about four years.
//
// The version with humidity takes it at noon. As in the paper, there is no interception.
//
// # The Penman-Monteith models
//
// PM-Mu2007, PM-Yuan and PM-SMI follow Sun 2013 over the daylight hours, with Eq. 8 and 10 corrected and the biome
// table of MOD16 Collection 5.1. At a site, PM-SMI's dry edge comes from the energy balance and its wet edge is the air
// temperature.
//
// PM-Mu2011 has the published canopy conductance and the Collection 5.1 constants. Its soil heat flux asks whether the
// annual mean temperature is between about -8 and 25 C; that mean is estimated from latitude and pressure.
package model
