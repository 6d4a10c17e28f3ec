// Package table reads station and flux-tower records: FLUXNET and AmeriFlux files as they are
// distributed, and tables as loggers and spreadsheets save them. It puts the rows on a regular
// time axis and gives each known quantity in one fixed unit.
//
// # Columns
//
// Letter case and punctuation do not matter. FLUXNET's and AmeriFlux's suffixes (_F, _F_MDS, _PI, _1, _1_1_1) and a
// logger's _Avg and _Tot are understood. Among several columns of one quantity, etd takes the top of the tower or the
// soil, then the fullest, and says which.
//
// A unit is converted if it is in the heading (TA (K), wind_km_h, P (0.1 mm)), in a row below or above it, in a note
// above it (# WS: km/h) or in --unit PA=hPa. A column that is implausible in its unit stops the run. Wind in km/h looks
// plausible, so state it.
//
// A running total is refused, unless --counter says to take its differences; it may restart at any time. That holds for
// P, for IRRIGATION, and for SW_IN in a unit such as MJ/m2. --counter none turns the test off.
//
// # Files
//
//   - Containers: text or .xlsx, plain, gzipped or zipped. From a network's zip file, the half-hourly or hourly table
//     is taken.
//   - Text: UTF-8, UTF-16 or Windows-1252, separated by commas, semicolons, tabs, bars or spaces. Comments, titles,
//     blank rows and totals are skipped. A quoted note may hold line breaks, and R's row names are skipped.
//   - Joined files may repeat their headers, with the columns in any order. A unit that changes is an error.
//   - Missing values: empty, NaN, NA, a spreadsheet's error, or a code such as -9999, 999.9 or 65535 that the quantity
//     cannot be. Any other text in a number's place is an error.
//   - Time: TIMESTAMP_START and TIMESTAMP_END; or TIMESTAMP, DATETIME, or DATE and TIME; or YEAR and HOUR with DOY or
//     with MONTH and DAY. --column TIMESTAMP=When names another, as it does for each of these. Failing all, the only
//     column of dates with times is taken, such as pandas' index. A time of day may be 13:30, 13.30, 1330 or 13.5; Unix
//     times are read as UTC. A zone in the time or its heading (time (UTC)) overrides --utc-offset.
//   - Rows may be absent, repeated or out of order. Where repeated rows disagree, neither is used; if most do, as with
//     two stations in one table, that is an error.
//
// A lone time column is taken for the middle of its interval, with a warning, or for the end in a Campbell TOA5 file.
//
// # Faulty sensors
//
// These values are left out, with a warning:
//
//   - impossible: outside the quantity's range.
//   - stuck: one value for 4 hours (shortwave), 12 (temperatures, longwave, wind, rain), 18 (humidity, fluxes), 4 days
//     (pressure) or 30 (soil water).
//   - stuck where nature also rests: calm, or light rain, for a day; saturated air for 5 days, or through a day with 6
//     hours of sunshine.
//   - dead thermometer: within 0.3 K through a sunny day.
//   - a spike, or a code within the range: a leap there and back, such as 15 K in TA; a run of 999 or -99.9; 99.9 mm of
//     rain; RH of 0.
//   - light that the sun forbids: SW_IN over 30 W/m2 at night, where it becomes 0, or over the physically possible by
//     day.
//   - dead pyranometer: SW_IN of 2 W/m2 or less for an hour of high sun; an albedo below 0.02.
//
// Daily values copied to each interval pass, and so does a model's drizzle. LW_IN, humidity or wind that is constant
// throughout is used, with a warning. A blocked rain gauge cannot be told from dry weather, nor a slow drift from the
// truth.
//
// # Limits
//
// Tables are read as a stream, and refused past these limits:
//
//   - text, unpacked: 1 GiB; 2,000,000 lines or intervals; 120 million cells; 256 KiB a line.
//   - the columns that etd uses: 112 MiB, about 25 years of a full FLUXNET file.
//   - lines above the column names: 500, or 512 KiB.
//   - a workbook, unpacked: 256 MiB of sheets and 48 MiB of shared text.
//   - a zip file or workbook inside another archive, or from a pipe: 64 MiB.
package table
