package stream

import "log/slog"

// Finding is something learnt about a market's servers, and what to do about it.
// Its texts name no secret.
type Finding struct {
	Severity Severity
	Code     string // one of a few fixed words, such as "denied" or "retention", for a metric's label
	Subject  string // the topic, group or server concerned
	Detail   string
	Remedy   string // empty if all is well
}

// Severity says how much a Finding matters.
type Severity int

// The severities, from the least.
const (
	Sound   Severity = iota // all is well
	Warning                 // the market works, with less safety or history than was asked for
	Fault                   // the market is stalled, or will be
)

// String gives the finding and its remedy as one line.
func (f Finding) String() string {
	if f.Remedy == "" {
		return f.Subject + ": " + f.Detail
	}
	return f.Subject + ": " + f.Detail + "; " + f.Remedy
}

// LogValue gives the finding's parts, for structured logs.
func (f Finding) LogValue() slog.Value {
	return slog.GroupValue(slog.String("reason", f.Code), slog.String("subject", f.Subject),
		slog.String("detail", f.Detail), slog.String("remedy", f.Remedy))
}
