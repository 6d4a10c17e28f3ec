// Says how the daemon itself is doing, and what a reader of the map must be warned of.

import { byId, html, prose, show } from "./dom.js";
import { dayNumber, fixed, sentence, shortDate } from "./format.js";
import { t, tn } from "./language.js";
import { inputName, told } from "./told.js";

const STALE_DAYS = 3;
const notices = new Map();

// Shows a warning under the masthead, or takes that topic's away if there is no text.
export function notify(topic, text) {
  if ((notices.get(topic) ?? "") === (text || "")) return;
  if (text) notices.set(topic, text);
  else notices.delete(topic);
  show(byId("notices"), [...notices.values()].map((notice) => html("p", { class: "notice" }, prose(notice))));
}

export function showPulse(text, isBad) {
  const pulse = byId("pulse");
  if (pulse.textContent !== text) pulse.textContent = text;
  pulse.classList.toggle("bad", isBad);
}

function arriving({ inputs, rejected_files: rejected, open_days: open }) {
  const has = (product) => inputs.some((input) => input.product === product);
  if (!inputs.length) return rejected ? t("No usable input has arrived.") : t("No input has arrived.");
  if (!has("lst") && !has("shortwave")) return t("Files are arriving, but no temperature or shortwave yet.");
  if (!has("lst")) return t("Files are arriving, but no temperature yet.");
  if (!has("shortwave")) return t("Files are arriving, but no shortwave yet.");
  return tn(open, "Files are arriving, and {n} day is open.", "Files are arriving, and {n} days are open.");
}

function waitingFor(status) {
  const rejected = status.rejected_files;
  if (!rejected) return arriving(status);
  return `${arriving(status)} ${tn(rejected, "{n} file could not be used; see Incoming data.", "{n} files could not be used; see Incoming data.")}`;
}

// A day's wait for the newest images is the daemon's ordinary life, and no news.
function fetching({ stage, days, days_done: done, esi_days_left: left, esi_expected: expected }, hasESI) {
  if (!stage || days - done <= 1) return null;
  const progress = t("Fetching {stage}. Days here so far: {done} of {days}.", { stage: told(stage), done: fixed(done, 0), days: fixed(days, 0) });
  if (!left || hasESI) return progress;
  const when = expected
    ? t("ESI is expected about {time} UTC on {date}.", { time: expected.slice(11, 16), date: shortDate(expected.slice(0, 10)) })
    : tn(left, "ESI needs the files of {n} more day.", "ESI needs the files of {n} more days.");
  return `${progress} ${when}`;
}

export function showHealth(status) {
  const { last_day: last, problem, stopped } = status;
  const age = last ? Math.floor(dayNumber(status.updated) - dayNumber(last)) : 0;
  const isStale = age > STALE_DAYS && !status.simulated;
  const late = status.alerts.active.filter((alert) => alert.kind === "input" && alert.name !== "last_day").map((alert) => inputName(alert.name));
  showPulse(stopped ? t("Processing has stopped") : last ? t("Data to {date}", { date: shortDate(last) }) : t("Waiting for data"),
    Boolean(problem) || isStale || late.length > 0);
  notify("problem", problem && (stopped
    ? t("Processing has stopped: {cause}", { cause: problem })
    : t("A download is failing; what has arrived is still processed: {cause}", { cause: problem })));
  notify("late", late.length > 0 && t("Input has stopped coming: {inputs}.", { inputs: late.join(", ") }));
  notify("stale", isStale && t("The newest day is {n} days old, so the map may not show how things stand now.", { n: fixed(age, 0) }));
  notify("fetch", status.fetch && fetching(status.fetch, !status.esi.missing));
  notify("outbox", status.outbox.error && t("InfluxDB is not being written: {cause}", { cause: status.outbox.error }));
  byId("welcome").hidden = Boolean(last);
  byId("welcome-drop").hidden = Boolean(status.fetch);
  byId("welcome-fetch").hidden = !status.fetch;
  byId("welcome-state").textContent = waitingFor(status);
}

export function showProvenance(day, status) {
  const simulated = Boolean(day?.simulated || status.simulated);
  byId("simulated").hidden = !simulated;
  document.title = [simulated && t("Simulated").toUpperCase(), t("Drought monitor"), "etd"].filter(Boolean).join(" · ");
  notify("esi", day?.esi.warning && sentence(told(day.esi.warning)));
}
