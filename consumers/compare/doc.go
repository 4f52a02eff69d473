// Package compare replays the same events under several algorithms and reports
// what each earns and costs, as text, CSV, JSON or a page with charts.
//
// Run measures the time and memory of the whole process, so it replays one
// algorithm at a time, and nothing else should be busy meanwhile. A Report is
// plain data. Its JSON form has a "version", now 1.
package compare
