// Package diurnal follows one cell through one day: the extremes of land surface temperature (LST),
// its morning rise, and apparent thermal inertia.
//
// Hours are local mean solar time, counted from the midnight that starts the day. A missing value is NaN.
//
// # Rules
//
// Sunrise and noon are the true sun's. Images may come at any step up to an hour, regular or not. Cloud is counted
// among the images that came: a missing file is no cloud, but a stretch with none is an outage.
//
//   - Screen for undetected cloud: An LST sample is dropped if the hour before and the hour after each hold one 2.5 K
//     warmer, or if it is 8 K above all of both. From midnight to sunrise the screen also looks two hours each way, and
//     one side is enough if the other is all cloud.
//   - lst_min: Lowest sample from midnight to an hour after sunrise. Missing unless half the images from 1.5 h before
//     sunrise to 0.5 h after are clear, and images cover half that time.
//   - lst_max: Highest sample while the sun is up. The same rule holds from 1 h before noon to 2.5 h after.
//   - lst_rise: From sunrise + 1.5 h to sunrise + 5.5 h, or to noon if that is sooner. A sunrise more than 9 h before
//     noon counts as 9 h. Each end is interpolated across a gap of up to 1.5 h. Missing on days shorter than 6 h.
//   - Fitted course: ATI, ALEXI and DTD get fitted temperatures, since noise widens a range of single samples. The
//     morning and the maximum each come from a cosine whose half period is the day's length; the minimum from a line
//     through the night's last 4 h. Samples weigh by LSA SAF's standard error where the file has it, and less the
//     further they lie off the curve.
//   - Clear morning: At most 30% of the images from the first time to 0.5 h after the second are cloudy, and not all in
//     the 2 h after that. No moment is over 1 h from a clear sample. The fitted crest lies between 1.5 h before noon
//     and a third of the day's length after it (0.4 if no cloud was seen). The morning's shortwave is at least 70% of a
//     clear sky's, and 85% of the share that the next 3 h get.
//   - ati: C (1 - albedo)/(max - min) of the fitted course, García Eq. 4-5. Missing over snow, for a range under 2 K,
//     or when the maximum is over 7 K below the air at noon.
package diurnal
