// Package drought turns daily ET into the Evaporative Stress Index (Anderson et al. 2011), its change
// anomalies, the Rapid Change Index (Otkin et al. 2014) and drought classes.
//
// docs/science/indices.md has the formulas and the guards. These details complete them:
//
//   - Windows run across New Year, and 29 February is compared with the 28th in common years.
//   - A year of a fixed baseline serves earlier ones once it has ended.
//   - The days of a mean over more than four weeks must be spread: at least one in each of the last three spans of four
//     weeks, and one before.
//   - In the Rapid Change Index, a day that follows a gap of up to 14 days counts for the gap too, up to a week.
package drought
