// Numbers and times, in the reader's locale.

const whole = new Intl.NumberFormat(undefined, { maximumFractionDigits: 0 });
const short = new Intl.NumberFormat(undefined, { notation: 'compact', maximumSignificantDigits: 3 });
const cents = new Intl.NumberFormat(undefined, { minimumFractionDigits: 2, maximumFractionDigits: 2 });
const timeOfDay = new Intl.DateTimeFormat(undefined, { timeStyle: 'medium', hourCycle: 'h23' });
const dayAndTime = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'medium', hourCycle: 'h23' });

/** @param {number} n */
export const count = (n) => whole.format(n);

/** @param {number} n */
export const brief = (n) => short.format(n);

/** @param {number} n */
export const money = (n) => cents.format(n);

/** A local time, with its date unless that is today. @param {number | string} time in milliseconds, or RFC 3339 */
export function clock(time) {
  const date = new Date(time);
  if (Number.isNaN(date.getTime())) return String(time);
  return (date.toDateString() === new Date().toDateString() ? timeOfDay : dayAndTime).format(date);
}

/** Rewrites a sentence's times as clock does. One that is part of an id is left alone. @param {string} text */
export const withLocalTimes = (text) => text.replace(/(?<=^| )\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?Z(?=[.,;:]?(?: |$))/g, clock);

/** @param {number} ms */
export function duration(ms) {
  if (ms < 1000) return `${count(ms)} ms`;
  if (ms < 120_000) return `${brief(Math.round(ms / 100) / 10)} s`;
  if (ms < 7_200_000) return `${count(ms / 60_000)} min`;
  return `${brief(ms / 3_600_000)} h`;
}

/** @param {string} code such as no_worker_in_reach */
export const words = (code) => code.replaceAll('_', ' ');
