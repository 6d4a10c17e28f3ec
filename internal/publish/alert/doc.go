// Package alert watches the daily summaries of sites and regions, and the age of the input, and
// tells Alertmanager, a webhook and InfluxDB when an alert fires and when it recovers.
//
// # Judging
//
// A late file has the newest day judged again with the corrected days behind it. Changes too old to announce become
// annotations, as far back as 30 days before the day being judged. Annotations record what was decided at the time, and
// a recomputed day does not rewrite them.
//
// Only files that cover the domain count against staleness. Temperature and radiation are measured against the clock,
// and so is the last day, which waits while all three of those are stale. One satellite of several is measured against
// its product's newest image, and the slower inputs against the newest image of all. With automatic fetching, nothing
// fires in the first stale_hours for which it is watched. A backfill watches the input only if the newest image is
// under a week old.
//
// # Delivery
//
// Alerts and undelivered notices are saved together in one file, so a restart repeats nothing. If that file is damaged,
// it is renamed to .damaged, and what still holds is announced again. Past 2,000 waiting notices the oldest are dropped
// and counted. Retries come after 1 second, doubling to a minute. A webhook's notice that is answered ten times with
// 400, 413 or 422 is given up, so that it blocks no other. Redirects are not followed, and logs show only the host of
// an address.
//
// Alerts go to Alertmanager's /api/v2/alerts, are renewed every minute and last four days, so that stopping etd for
// less than that announces no false recovery. A recovery is dated a minute back, and repeated until five minutes have
// passed by Alertmanager's own clock, so the two clocks need not agree. Each instance of a cluster is sent everything,
// and one that is down is sent its recoveries when it returns.
package alert
