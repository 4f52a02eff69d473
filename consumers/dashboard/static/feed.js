// The feed of decisions and conflicts.

import { byId, element, link } from './dom.js';
import { clock, money, words } from './format.js';
import { toneOf } from './frame.js';

/** @import { Select } from './dom.js' */
/** @import { Entry } from './frame.js' */

const filters = { '': 'All', assigned: 'Assigned', conflict: 'Conflicts', revoked: 'Revoked', expired: 'Expired' };
const mostRows = 40;

/** @param {Entry} entry */
const keyOf = (entry) => `${entry.time}.${entry.round}.${entry.seq}`;

export class Feed {
  #list = byId('feed');
  #kind = '';
  /** @type {Entry[] | null} */
  #entries = null;
  /** @type {Map<string, HTMLElement>} */
  #rows = new Map();
  #select;

  /** @param {Select} select */
  constructor(select) {
    this.#select = select;
    const buttons = Object.entries(filters).map(([kind, label]) => {
      const button = element('button', '', label);
      button.ariaPressed = String(kind === this.#kind);
      button.addEventListener('click', () => {
        for (const other of buttons) other.ariaPressed = String(other === button);
        this.#kind = kind;
        this.#list.scrollTop = 0;
        this.#render();
      });
      return button;
    });
    byId('filters').append(...buttons);
  }

  /** @param {Entry[]} entries @returns {Entry[]} those that are new since the last call */
  show(entries) {
    const seen = new Set((this.#entries ?? entries).map(keyOf));
    this.#entries = entries;
    // Rows hold still for a reader who is pointing at them, or has scrolled or tabbed into them.
    const pointing = matchMedia('(hover: hover)').matches && this.#list.matches(':has(li:hover)');
    if (!pointing && this.#list.scrollTop === 0 && !this.#list.matches(':has(:focus-visible)')) this.#render();
    return entries.filter((entry) => !seen.has(keyOf(entry)));
  }

  #render() {
    const wanted = (this.#entries ?? []).filter((entry) => !this.#kind || entry.kind === this.#kind).slice(-mostRows).reverse();
    this.#rows = new Map(wanted.map((entry) => [keyOf(entry), this.#rows.get(keyOf(entry)) ?? this.#row(entry)]));
    this.#list.replaceChildren(...this.#rows.values());
  }

  /** @param {Entry} entry */
  #row(entry) {
    const tone = toneOf(entry);
    const task = link({ kind: 'task', id: entry.task, at: entry.at }, this.#select);
    const workers = (entry.workers ?? []).map((id) => link({ kind: 'worker', id, at: entry.workerAt }, this.#select));
    const unnamed = (entry.crew ?? 0) - workers.length;
    const crew = [...workers.flatMap((worker) => [', ', worker]).slice(1), unnamed > 0 ? ` and ${unnamed} more` : ''];
    const reason = words(entry.reason ?? '');
    const about = {
      assigned: () => [...crew, ` · utility ${money(entry.utility ?? 0)}`],
      revoked: () => [`${reason} · frees `, ...crew],
      expired: () => [reason],
      conflict: () => {
        const loser = link({ kind: 'task', id: entry.loser ?? '', at: entry.loserAt }, this.#select);
        if (entry.shared) return ['has room for both ', task, ' and ', loser];
        return [task, ' won; ', loser, entry.substituted ? ' found another' : ' went without'];
      },
    }[entry.kind]();
    const label = tone === 'crew' ? `crew of ${entry.crew}` : tone === 'conflict' ? 'wanted by two shards' : tone;
    const row = element('li', '', element('p', '', tone === 'conflict' ? workers[0] : task, ' ', element('em', '', label)),
      element('time', '', clock(entry.time)), element('p', 'about', ...about));
    row.dataset.tone = tone;
    return row;
  }
}
