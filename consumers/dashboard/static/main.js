// Wires the page together, and asks for frames.

import { askForToken, get, Refusal } from './api.js';
import { Charts } from './charts.js';
import { Detail } from './detail.js';
import { byId, isNarrow } from './dom.js';
import { Feed } from './feed.js';
import { brief, count, duration } from './format.js';
import { showCounts, watchLegend } from './legend.js';
import { LiveMap } from './map.js';
import { watchSearch } from './search.js';
import { showFailure, showStatus, showStatusOf, watched } from './status.js';
import { watchTheme } from './theme.js';

/** @import { Select, Subject } from './dom.js' */
/** @import { Frame } from './frame.js' */

const frameMs = 1000;
const shortestPauseMs = 200;
const longestRetryMs = 5000;

/** @type {Frame | undefined} */
let latest;
let hurry = () => {};

const map = new LiveMap(select, () => hurry());
const charts = new Charts();
const feed = new Feed(visit);
const detail = new Detail(visit, () => select(null));
watchSearch(visit);
watchTheme(() => {
  map.repaint();
  if (latest) charts.show(latest);
});
watchLegend(() => {
  map.repaint();
  feed.resume();
});
document.addEventListener('visibilitychange', () => hurry());
follow();

/** @param {Subject | null} subject @param {Select} [located] is told where the subject is, once the gateway has said */
function select(subject, located) {
  map.select(subject);
  detail.open(subject, located);
  if (subject && isNarrow()) byId('map').scrollIntoView({ block: 'start' }); // the map and the sheet then share the screen
}

/** Selects what a link or a search names, and brings it into view. @param {Subject} subject */
function visit(subject) {
  const drawn = map.draws(subject);
  select(subject, drawn ? undefined : (found) => map.approach(found));
  map.approach(subject);
  byId('detail').focus({ preventScroll: true });
}

/** One request at a time, and none from a hidden tab. */
async function follow() {
  for (let failures = 0; ;) {
    const hurried = new Promise((resolve) => (hurry = () => resolve(null)));
    const due = sleep(Math.min(longestRetryMs, frameMs * 1.5 ** failures));
    try {
      const box = map.wanted;
      if (!document.hidden) show(/** @type {Frame} */ (await watched(get(box ? `v1/map/frame?box=${encodeURIComponent(box.join())}` : 'v1/map/frame'))));
      failures = 0;
    } catch (error) {
      if (error instanceof Refusal && error.status === 401) {
        showStatus({ state: 'waiting', label: 'Locked' });
        await askForToken();
        continue;
      }
      failures++;
      showFailure(error instanceof Refusal ? error.message : 'the gateway does not answer');
    }
    await Promise.all([sleep(shortestPauseMs), Promise.race([due, hurried])]);
  }
}

/** @param {number} ms */
function sleep(ms) {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

/** @param {Frame} frame */
function show(frame) {
  latest = frame;
  map.show(frame, feed.show(frame.feed));
  charts.show(frame);
  detail.refresh();
  showCounts(frame.counts);
  showStatusOf(frame);

  document.title = `${frame.market} · muster`;
  byId('market').textContent = isNarrow() ? frame.market : `Market ${frame.market} · algorithm ${frame.algorithm}`;
  byId('round').textContent = frame.round > 0 ? `round ${count(frame.round)}` : '';
  if (frame.pace) {
    const textContent = `Demo: a made-up city at ${brief(frame.pace)} times real speed, so an hour’s work takes ${duration(3_600_000 / frame.pace)}. Choose any mark to see what it is doing, and why.`;
    Object.assign(byId('demo'), { textContent, hidden: false });
  }
}
