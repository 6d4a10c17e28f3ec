// Package influx writes points to InfluxDB 1.8, 2.x and 3.x.
//
// # Answers
//
//   - none within a minute, 401, 403, 404, 5xx, a redirect, a web page: keeps the points and tries again after 1
//     second, doubling to a minute.
//   - any of these or 429 with Retry-After: waits as long as it says, an hour at most.
//   - 413: halves the batch, which starts at 5,000 points or 900 kB.
//   - 400 or 422 for points outside the retention: drops and reports those, with no further request.
//   - 400 that names a fault in the data, 422: halves the batch until the points at fault stand alone, tries each once
//     more, then drops and reports them.
//   - any other 400; 413 or 422 to every point, naming no fault in the data: takes it for the server's trouble and
//     keeps the points.
//
// InfluxDB 3 answers a failure of its own storage with 400, which is why a 400 must name a fault in the data before
// points are dropped. The token file is read for each request, and no redirect is followed.
//
// # Recomputed days
//
// InfluxDB merges a new point's fields into the old one's, so a value that a recomputed day no longer has would live
// on. etd notes which fields it has sent, and deletes the points that lost one before it writes the day again. It uses
// /api/v2/delete on 2.x and DELETE on 1.8, where that reaches every retention policy of the database.
//
// Where points cannot be deleted, as on 3.x or behind a proxy that passes only writes, etd warns and gives the point a
// string field stale that lists its outdated fields, such as esi_4w rci. Select it beside the values and disregard
// those that it names. It is emptied when they are current again. Before 3.11.4, two writes close in time left either
// one.
//
// # Checking
//
// An empty write proves the address, certificate, token and bucket. On 3.x a write creates its database, so the check
// first looks for the bucket in the list of databases. It cannot do so behind a proxy that hides /ping.
//
// # Names
//
// Line protocol has no spelling that all versions read alike for these, so such a name is refused when it is loaded:
//
//   - a line break, tab or other control character;
//   - a backslash at the end, or before a backslash, comma, equals sign or space;
//   - more than 1,000 bytes.
package influx
