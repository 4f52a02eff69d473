package telemetry

import (
	"log/slog"
	"os"
	"slices"
	"strconv"
	"strings"
)

// environment reads the OTEL_* variables as OpenTelemetry's specification asks:
// letter case does not matter, and a value that is not understood draws a warning
// and counts as unset. A platform often sets them for every program that it
// runs, so none of them may stop a market.
type environment struct{ logger *slog.Logger }

func (e environment) ignore(variable, value, want string) {
	e.logger.Warn("ignoring a value that muster does not understand", "variable", variable, "value", value, "want", want)
}

// choice gives the variable's value in lower case if it is one of known, and otherwise "".
func (e environment) choice(variable string, known ...string) string {
	return e.among(variable, os.Getenv(variable), known)
}

// choices is choice for a variable that holds a list.
func (e environment) choices(variable string, known ...string) []string {
	var chosen []string
	for value := range strings.SplitSeq(os.Getenv(variable), ",") {
		if name := e.among(variable, value, known); name != "" {
			chosen = append(chosen, name)
		}
	}
	return chosen
}

func (e environment) among(variable, value string, known []string) string {
	name := strings.ToLower(strings.TrimSpace(value))
	if name != "" && !slices.Contains(known, name) {
		e.ignore(variable, value, strings.Join(known, ", "))
		return ""
	}
	return name
}

// ratio gives the variable's number from 0 to 1, or else fallback.
func (e environment) ratio(variable string, fallback float64) float64 {
	value := strings.TrimSpace(os.Getenv(variable))
	if ratio, err := strconv.ParseFloat(value, 64); err == nil && ratio >= 0 && ratio <= 1 {
		return ratio
	}
	if value != "" {
		e.ignore(variable, value, "a ratio from 0 to 1")
	}
	return fallback
}
