// Package sensitivity finds which inputs and parameters of an ET model its uncertainty comes from, by the
// extended Fourier amplitude sensitivity test (Saltelli et al. 1999), as García et al. (2013) do in section 3.2.
//
// ptjpl (the default), ptjpl_fisher and ptjpl_swc have the ranges of García's Table 3, with vegetation from NDVI. An
// NDVI is derived from LAI if need be. The means of rn, g and fsm come from a run of the model through the table.
//
//   - ta (in degC), rn, g, ndvi: 10%.
//   - ft (a multiplier of the temperature constraint), fsm: 25%.
//   - m1, b1 (fAPAR from NDVI): 1.16 to 1.42, -0.039 to -0.025.
//   - m2, b2 (fIPAR from NDVI): 0.9 to 1.2, -0.06 to -0.04.
//   - k_rn, k_par (extinction): 0.3 to 0.6.
//   - alpha, optimum_temperature: held, unless given a range.
//
// The paper's range of b1 does not contain its own value of -0.14, which the daemon uses. At a Sahel's NDVIs its ranges
// nearly always put the green fraction at its cap of 1.
//
// The other single-pixel models run through the daemon's code on a mean day: the half-hourly means of the days on which
// the model has a retrieval, which for a thermal model are the clear ones. These ranges are etd's own guess at the
// errors of its inputs.
//
//   - lst (a bias that lasts all day): 2 K.
//   - lst_range (the day's swing): 10%.
//   - ta: 1 K.
//   - vapour, sw_in, albedo: 10%.
//   - lw_in: 5%.
//   - ws, lai, canopy_height: 25%.
//   - any numeric parameter of the model: held at its default or --set value, unless given LOW:HIGH.
//
// The effects are empty where the model has no answer in more than 1% of a search curve.
package sensitivity
