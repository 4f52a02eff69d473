// Package schemas defines what enters and leaves a market: events and
// decisions, their JSON and Avro forms, and the checks that an event must pass.
//
// The .avsc files in this folder are the published schemas. Values are plain
// data; nothing here keeps state, so every function is safe for concurrent use.
package schemas
