package locale

import (
	"regexp"
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/internal/fields"
	"github.com/muster-dispatch/muster/schemas"
)

// Measure is something that has units: a duration, a distance, a speed, or a price for a distance.
type Measure struct {
	units []unit // the first is the one that events use
}

type unit struct {
	size float64 // in the first unit
	// short are names that count only as a column's last word, since "Min duration"
	// is not in minutes. The first is how the unit is written after a number.
	short string
	long  string // count anywhere in a column's name
}

const kmPerMile = 1.609344

// The measures.
var (
	Duration = &Measure{[]unit{
		{1, "s sec", "secs second seconds sekunden secondes segundos 秒"},
		{60, "min m", "mins minute minutes minuten minutos minuti 分 分钟"},
		{3600, "h", "hr hrs hour hours std stunde stunden heure heures hora horas 時間 小时"},
		{86400, "d day", "days"},
		{0.001, "ms", "millis milliseconds"},
	}}
	Distance = &Measure{[]unit{
		{1, "km", "kms kilometre kilometres kilometer kilometers"},
		{0.001, "m", "metre metres meter meters"},
		{kmPerMile, "mi", "mile miles"},
		{0.0003048, "ft", "foot feet"},
	}}
	Speed = &Measure{[]unit{
		{1, "km/h", "kmh kph km/hr"},
		{kmPerMile, "mph", "mi/h mile miles"},
		{3.6, "m/s", "mps"},
	}}
	PriceForDistance = &Measure{[]unit{
		{1, "/km km", "kilometre kilometer"},
		{1 / kmPerMile, "/mi mi", "mile miles"},
	}}
)

// MeasureOf gives what a field measures, which the end of its name tells, or nil.
func MeasureOf(field string) *Measure {
	ends := func(suffix string) bool { return strings.HasSuffix(field, suffix) }
	switch {
	case fields.KindOf(field) == 0: // meta.NAME may end in anything
		return nil
	case ends("_s"):
		return Duration
	case ends("_per_km"):
		return PriceForDistance
	case ends("_kmh"):
		return Speed
	case ends("_km") || (ends("x") || ends("y")) && fields.KindOf(field) == fields.Coordinate:
		return Distance
	}
	return nil
}

func hasWord(list, word string) bool { return slices.Contains(strings.Fields(list), word) }

func (m *Measure) unitNamed(name string) *unit {
	for i, u := range m.units {
		if hasWord(u.short, name) || hasWord(u.long, name) {
			return &m.units[i]
		}
	}
	return nil
}

func (u *unit) name() string { return strings.Fields(u.short)[0] }

var (
	wordStart   = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)
	columnWord  = regexp.MustCompile(`\b(?:km|mi|m)/(?:hr|h|s)\b|h+:mm(?::ss)?|m+:ss|\pL+`)
	clockFormat = regexp.MustCompile(`^([hm])[hm]*:`)
)

// UnitIn finds a unit in a column's name. For "Duration (min)" it gives "min",
// which may be written after a number, and the rest of the name, "duration".
// The unit is "" if the name has none.
func (m *Measure) UnitIn(column string) (name, rest string) {
	column = column[:min(len(column), schemas.MaxIDBytes)]
	spaced := strings.ReplaceAll(wordStart.ReplaceAllString(tidy(column), "$1 $2"), "_", " ")
	words := columnWord.FindAllString(strings.ToLower(spaced), -1)
	for i, word := range words {
		if format := clockFormat.FindStringSubmatch(word); format != nil && m == Duration {
			return m.unitNamed(format[1]).name(), without(words, i)
		}
		for _, u := range m.units {
			if hasWord(u.long, word) {
				return u.name(), without(words, i)
			}
		}
	}
	if last := len(words) - 1; last >= 0 && m.unitNamed(words[last]) != nil {
		return m.unitNamed(words[last]).name(), without(words, last)
	}
	return "", strings.Join(words, "")
}

// without joins the words but one, and leaves out the "in" of "in minutes".
func without(words []string, i int) string {
	before := words[:i]
	if i > 0 && words[i-1] == "in" {
		before = words[:i-1]
	}
	return strings.Join(slices.Concat(before, words[i+1:]), "")
}
