// Package contextual has the models that judge a pixel's temperature against the hottest and coldest
// of its surroundings: S-SEBI, VIT, the soil moisture index of PM-SMI, and Sim-ReSET.
//
// Fit finds the edges of one scene and FitField those of local windows on the working grid. Either
// gives a pixel its Limits, whose methods are the models.
//
// # Edges
//
// The edges come from the SPLIT method (Chirouze et al. 2014, section 2.1.4). Albedo, or vegetation cover, is cut into
// ten classes, and a line is fitted to the medians of each class's hottest 5%, and another to those of its coldest 5%.
//
//   - Temperatures are first brought to sea level at 6.5 K/km, so that high ground does not pass for wet. Slope and
//     aspect are not allowed for.
//   - The classes span the 1st to the 99th percentile, and beyond them the edges are level. A class needs 20 pixels.
//   - Where the lines come within 3 K of each other, as at the tip of a triangle, the hot one is held 3 K above the
//     cold.
//
// A scene or window is refused unless it has the following. The last two need an air temperature. The thresholds are
// not from the papers.
//
//   - Clear land pixels: 200, in four classes or more.
//   - Range of vegetation cover: 0.2.
//   - Mean distance between the edges: 3 K.
//   - Dry land: the hottest bare soil above the air: 3 K or more.
//   - Wet land: the coldest pixels above the air: 10 K or less.
//
// Edges are fitted at every whole degree, to the cells within 1.25 degrees. A cell takes the edges of its four nearest
// windows, weighted by nearness, so there are no seams. If windows with more than half of that weight were refused, it
// has no value. Cells over 2.25 degrees inside a domain do not depend on its extent, and nothing depends on the number
// of workers.
//
// # Sources and departures
//
//   - S-SEBI (Chirouze et al. 2014, Eq. 16) gives the evaporative fraction, from the place between the edges against
//     albedo.
//   - VIT (Chirouze et al. 2014, Eq. 17) gives the water deficit index, from the place between the edges against cover.
//     The paper stops at stress. For ET, the cold edge evaporates at the Priestley-Taylor rate.
//   - PM-SMI (Sun et al. 2013, Eq. A1-A10) gives the soil moisture index, between a level wet edge and a dry edge from
//     the energy balance. The dry edge is never put below the observed one. The paper gives no resistances: ours are
//     those of tilled soil and of a 1 m canopy, with stability.
//   - Sim-ReSET (Sun et al. 2010, Eq. 1-4) gives the fluxes of soil and canopy, scaled from the sensible heat of the
//     driest soil. The canopy is at the wet corner's temperature until the soil is dry, and warms after that. The dry
//     reference is no brighter than the pixel.
//
// Without an air temperature, PM-SMI's dry corners take it from the surface's by the formula in the paper's appendix,
// less its terms for terrain and the sun's azimuth.
//
// Unverified: Sim-ReSET's instantaneous equations are in Sun et al. (2009), which was not consulted. They follow that
// paper's stated idea and have not been compared with its text or code. Its daily G is a midday ratio, so its daily ET
// runs low, as Sun et al. (2010) found.
package contextual
