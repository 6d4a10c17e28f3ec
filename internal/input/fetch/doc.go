// Package fetch brings input into a drop folder: by itself, all that a domain needs, or as a mirror of LSA SAF's whole files.
//
// History is hourly, and resumes after any stop; days that the archive had before are not fetched. The night's
// shortwave is left out, which changes no value. Albedo and vegetation come every fifth day, live and in history alike.
// Temperature aloft is not fetched. Over OPeNDAP, a day of history is taken to have one scale and version if its first
// file agrees with the next day's.
//
// The satellite is MSG, unless it sees the domain's centre at over 55 degrees and MSG-IODC does 10 better. One serves
// all years. On LSA SAF's server a product lies under SATELLITE/FOLDER/FORMAT/YYYY/MM/DD/; MTG's LST is always fetched
// whole, from MTG/MTLST/NATIVE.
//
// # When a server fails
//
//   - 404, or an empty file: counts it as absent, which is normal. It asks again, ever less often, for 4 days past the
//     file's time, or 120 for final weather and rain.
//   - A web page, a short answer, 408, 429, 5xx, a broken connection: saves nothing, and tries again after 2, 4 and 8
//     seconds or as Retry-After says. Then it goes on with other days and products, and comes back later.
//   - Three days of one source fail in a row: rests that source, for up to an hour. The status says why.
//   - 401: leaves the account alone for six hours, or until the password changes.
//   - A redirect: follows it, but sends the login only to the scheme, host and port of the setting.
//
// A mirror prefers the names in a folder's listing to its own. Its run stops at a refused login, or after six failures
// in a row.
package fetch
