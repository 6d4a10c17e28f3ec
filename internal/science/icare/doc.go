// Package icare is a soil-vegetation-atmosphere model after the outline of ICARE in Chirouze et al. (2014),
// section 2.1.5: a two-source energy balance over force-restore soil water and temperature. It is driven
// by weather and rain, and never sees an observed surface temperature.
//
// # Sources
//
// It has not been compared with the authors' program, and the other articles named here were not consulted.
//
//   - Two layers of force-restore water (Eq. 18), the form of the soil's resistance (Eq. 19), the least stomatal
//     resistance, stress (Eq. 22). Source: the paper.
//   - Coefficients from texture, and the soil's heat capacity (Noilhan and Mahfouf 1996); stomata (Noilhan and Planton
//     1989). Source: checked against the public SURFEX source.
//   - The soil's A and B (Sellers et al. 1992). Source: checked against public land-surface codes.
//   - Drainage above field capacity (Mahfouf and Noilhan 1996) and runoff at saturation. Eq. 18 has neither, and would
//     fill without limit. Source: the coefficient is checked against SURFEX; its use is from memory.
//   - Humidity of the soil's pores (Philip 1957), which stops evaporation from air-dry soil. Source: from memory,
//     unchecked.
//   - Light threshold of the stomata, 100 W/m2; for canopies of 5 m or more, 30 W/m2 and a closure of 2.5% per hPa of
//     deficit. Source: from memory, unchecked.
//   - Radiation within the canopy, and aerodynamic resistances. Source: those of etd's series TSEB.
//
// # Departures from the paper
//
//   - The defaults for root depth and soil resistance. The paper's 1 m is for crops, and its A = 12 and B = 19 were
//     fitted to one field. --root-depth 1 --soil-resistance 12,19 restores them. The defaults are ALEXI's root zone and
//     Sellers's constants. They are the same at every site, but were preferred after both sets had been scored on the
//     towers of docs/science/icare.md.
//   - The albedo is the table's, where the paper computes it.
//   - The deep soil's heat capacity does not follow its moisture, so that wetting and drying conserve heat.
//   - Stable air is limited to an Obukhov length of 20 m, so that a calm night's surface stays in touch with the air.
//
// # Gaps
//
// The soil must be carried through gaps. Those of up to three hours are bridged, and longer ones repeat the day before;
// missing rain counts as none. A day is left empty if more than a quarter of any input had to be repeated. After days
// without rain data, as many days again are left empty, up to 90.
package icare
