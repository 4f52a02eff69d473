package reading

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/muster-dispatch/muster/internal/words"
	"github.com/muster-dispatch/muster/schemas"
)

// Squash keeps a column name's letters and digits, in small letters, so that
// "Speed (km/h)", "speedKmh" and "speed_kmh" are one name.
func Squash(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, norm.NFKC.String(name[:min(len(name), schemas.MaxIDBytes)]))
}

// synonyms are other names that can mean nothing else. "duration" and "speed"
// are not among them, since they do not give their unit.
var synonyms = map[string]string{
	"type":       "event event_type kind",
	"time":       "timestamp datetime event_time ts",
	"lat":        "latitude",
	"lon":        "longitude lng long",
	"x":          "x_km",
	"y":          "y_km",
	"dest_lat":   "dest_latitude destination_lat destination_latitude",
	"dest_lon":   "dest_longitude dest_lng dest_long destination_lon destination_lng destination_longitude",
	"dest_x":     "destination_x",
	"dest_y":     "destination_y",
	"skills":     "skill required_skills",
	"speed_kmh":  "speed_kph",
	"duration_s": "duration_sec duration_secs duration_seconds",
	"expires_at": "expires expiry",
	"depends_on": "dependencies prerequisites",
	"meta":       "metadata",
}

var fieldsBySquashedName = func() map[string]string {
	m := map[string]string{}
	for _, field := range schemas.EventType("").Fields() {
		for name := range strings.FieldsSeq(field + " " + synonyms[field]) {
			m[Squash(name)] = field
		}
	}
	return m
}()

// FieldNamed gives the field that a column of this name holds, or "".
func FieldNamed(column string) string { return fieldsBySquashedName[Squash(column)] }

// IsNull tells the words that databases write for an absent value.
func IsNull(cell string) bool { return strings.EqualFold(cell, "null") || cell == `\N` }

// ListWatch warns, once, of a list that seems to have the wrong separator.
type ListWatch struct {
	Warn   func(string)
	warned bool
}

// See looks at one cell.
func (w *ListWatch) See(field, cell string) {
	if w.warned || field != "skills" && field != "depends_on" || !strings.ContainsAny(cell, ",;") || strings.ContainsAny(cell, "|[") {
		return
	}
	w.warned = true
	w.Warn(field + ": " + words.Quote(cell) + " is read as one name; a list is written a|b")
}
