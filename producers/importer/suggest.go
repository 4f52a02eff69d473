package importer

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/producers/internal/reading"
)

// clue is how columns that hold a field tend to be named, the likeliest way
// first. The patterns see a name as reading.Squash leaves it.
type clue struct {
	field    string
	patterns []*regexp.Regexp
}

func newClue(field string, patterns ...string) clue {
	c := clue{field: field}
	for _, p := range patterns {
		c.patterns = append(c.patterns, regexp.MustCompile("^(?:"+p+")$"))
	}
	return c
}

const (
	when  = `(?:at|on|dt|ts|date|time|datetime|timestamp)`
	what  = `(?:order|job|task|trip|ride|case|ticket|request|service|incident|call|worker|driver|courier|technician|employee)`
	start = `(?:pickup|start|origin|from|site|home)`
	end   = `(?:dropoff|end|destination|dest|to)`
)

var clues = []clue{
	newClue("id", `uniquekey|uniqueid|uuid|key|ref|reference`, what+`(?:enquiry|request)?(?:id|no|number|key)`),
	newClue("time", `(?:created?|creation|open|opened|requested|received|submitted|placed|reported)(?:`+when+`)?`,
		what+`?(?:shift)?`+start+`?`+when),
	newClue("lat", what+`?`+start+`?lat(?:itude)?`, `.*latitude`),
	newClue("lon", what+`?`+start+`?(?:lon|lng|long|longitude)`, `.*longitude`),
	newClue("place", `(?:the|geo)?(?:geom|geometry|point|coordinates|coords|latlon|latlng|latlong|wkt|gps)`,
		start+`?(?:centroid)?(?:location|position|place)`),
	newClue("dest_lat", end+`lat(?:itude)?`),
	newClue("dest_lon", end+`(?:lon|lng|long|longitude)`),
	newClue("skills", `trades?|qualifications?|certifications?`),
	newClue("budget", `(?:total)?(?:fare|price|amount|revenue|payout|reward|value)(?:amount|usd|eur|gbp)?`),
	newClue("start_by", `(?:due|deadline|target|sla|latest)(?:`+when+`)?|windowend`),
	newClue("start_after", `(?:ready|earliest)(?:`+when+`)?|windowstart`),
	newClue("leaves_at", `shiftend(?:`+when+`)?|end`+when),
	newClue("duration_s", `(?:`+what+`|duration)+(?:seconds|secs)`),
	newClue("category", `(?:complaint|`+what+`)(?:type|category)`, `type`),
}

// rank gives the index of the first pattern that the column fits, or -1.
func (c clue) rank(column string) int {
	name := reading.Squash(column)
	return slices.IndexFunc(c.patterns, func(p *regexp.Regexp) bool { return p.MatchString(name) })
}

// suggest guesses columns for the open fields. A guess is shown, and never used.
func (m mapping) suggest(header, fields []string) (suggested []string) {
	guessed := maps.Clone(m)
	for _, c := range clues {
		best, bestRank := -1, len(c.patterns)
		for i, column := range header {
			if rank := c.rank(column); rank >= 0 && rank < bestRank {
				best, bestRank = i, rank
			}
		}
		if best < 0 || !guessed.isOpen(c.field) || !slices.Contains(fields, c.field) {
			continue
		}
		guessed[c.field] = []int{best}
		suggested = append(suggested, c.field+"="+withOtherHalf(header, best))
	}
	return suggested
}

// dateBeside gives the column "X date" for the column "X time", or -1.
func dateBeside(header []string, column int) int {
	stem, ok := strings.CutSuffix(reading.Squash(header[column]), "time")
	return slices.IndexFunc(header, func(other string) bool { return ok && reading.Squash(other) == stem+"date" })
}

// withOtherHalf gives "X date+X time" for either of those, and else the column's name.
func withOtherHalf(header []string, column int) string {
	for clock := range header {
		if !strings.HasSuffix(strings.ToLower(header[clock]), "time") {
			continue
		}
		if date := dateBeside(header, clock); date >= 0 && (date == column || clock == column) {
			return header[date] + "+" + header[clock]
		}
	}
	return header[column]
}
