// Package site runs a station or tower table through the same code as a grid cell, and compares
// the result with the fluxes that the tower measured.
//
// LST comes from LW_OUT with --emissivity (0.98). The albedo is each day's reflected over incoming shortwave; without
// SW_OUT, it comes from NETRAD and the other three components. The latest albedo and vegetation stand for up to 45
// days, and are never carried backwards. A day without an albedo gets an assumed one and a quality flag; a day without
// vegetation has no ET. A day with a missing interval of P has unknown rain, not none.
//
// # The clock
//
// etd compares the daylight in SW_IN with the sun. A shift of 0.7 hours gives a warning, and one of 1.5 hours an error;
// both name the offset that would fit. More sunshine than reaches the top of the atmosphere, as from a latitude's wrong
// sign, is an error too.
//
// A clock that shifts for part of the record, as with daylight saving, gives a warning with the dates and the shift.
// Those days have no thermal value, and no ET at all if the shift is 1.5 hours or more. A shift of an hour must last
// three days to be seen. Times that carry their zone (2024-06-01T13:00+02:00) may follow daylight saving.
//
// # Cloud
//
// A tower measures LST under cloud, and a satellite does not. That LST is real, so it serves for net radiation. But
// ALEXI and thermal inertia assume a clear sky, and fpet must mean the same here as on the grid. So daytime LST is kept
// from the models, and from lst_max, while SW_IN is below three quarters of a clear sky's. Nights are not screened.
//
// An LST column that is already scarce under cloud is taken to be a satellite's, and is left alone. --cloud-screen on
// or off overrides that judgement.
//
// # Scores
//
// The closure factor is (NETRAD - G)/(H + LE) over the 31 days around it, held within 0.8 and 1.6. It is 1 where fewer
// than five of those days have all the fluxes and over 20 W/m2 to share. A missing G counts as zero.
package site
