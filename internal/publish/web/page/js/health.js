// Says how the daemon itself is doing, and what a reader of the map must be warned of.

import { byId, html, prose, show } from "./dom.js";
import { count, dayNumber, sentence, shortDate } from "./format.js";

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

function waitingFor({ inputs, rejected_files: rejected, open_days: open }) {
  const lacking = ["lst", "shortwave"].filter((product) => !inputs.some((input) => input.product === product));
  const rejections = rejected ? ` ${count(rejected, "file")} could not be used; see Incoming data.` : "";
  if (!inputs.length) return rejected ? `No usable input has arrived.${rejections}` : "No input has arrived.";
  if (lacking.length) return `Files are arriving, but no ${lacking.join(" or ").replace("lst", "temperature")} yet.${rejections}`;
  return `Files are arriving, and ${count(open, "day")} ${open === 1 ? "is" : "are"} open.${rejections}`;
}

function fetching({ stage, days, days_done: done, esi_days_left: left, esi_expected: expected }, hasESI) {
  const when = expected ? `is expected about ${expected.slice(11, 16)} UTC on ${shortDate(expected.slice(0, 10))}` : `needs ${count(left, "more day")}`;
  return stage && days - done > 1 && `Fetching ${stage}: ${done} of ${days} days are here.${left && !hasESI ? ` ESI ${when}.` : ""}`;
}

export function showHealth(status) {
  const { last_day: last, problem, stopped } = status;
  const age = last ? Math.floor(dayNumber(status.updated) - dayNumber(last)) : 0;
  const isStale = age > STALE_DAYS && !status.simulated;
  const late = status.alerts.active.filter((alert) => alert.kind === "input" && alert.name !== "last_day").map((alert) => alert.name);
  showPulse(stopped ? "Processing has stopped" : last ? `Data to ${shortDate(last)}` : "Waiting for data", Boolean(problem) || isStale || late.length > 0);
  notify("problem", problem && `${stopped ? "Processing has stopped" : "A download is failing; what has arrived is still processed"}: ${problem}`);
  notify("late", late.length > 0 && `Input has stopped coming: ${late.join(", ")}.`);
  notify("stale", isStale && `The newest day is ${age} days old, so the map may not show how things stand now.`);
  notify("fetch", status.fetch && fetching(status.fetch, !status.esi.missing));
  notify("outbox", status.outbox.error && `InfluxDB is not being written: ${status.outbox.error}`);
  byId("welcome").hidden = Boolean(last);
  byId("welcome-state").textContent = waitingFor(status);
}

export function showProvenance(day, status) {
  const simulated = Boolean(day?.simulated || status.simulated);
  byId("simulated").hidden = !simulated;
  document.title = `${simulated ? "SIMULATED · " : ""}Drought monitor · etd`;
  notify("esi", day?.esi.warning && sentence(day.esi.warning));
}
