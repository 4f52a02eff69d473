package importer

import (
	"regexp"
	"slices"

	"github.com/muster-dispatch/muster/producers/internal/locale"
	"github.com/muster-dispatch/muster/producers/internal/reading"
	"github.com/muster-dispatch/muster/schemas"
)

// clue is how columns that hold a field tend to be named, the likeliest way first. The
// patterns see a name as reading.Squash leaves it, with the word "unit" for any unit at its end.
type clue struct {
	field    string
	only     schemas.EventType // if it does not hold for both
	patterns []*regexp.Regexp
}

func newClue(field string, patterns ...string) clue {
	c := clue{field: field}
	for _, p := range patterns {
		c.patterns = append(c.patterns, regexp.MustCompile("^(?:"+p+")$"))
	}
	return c
}

func (c clue) of(as schemas.EventType) clue {
	c.only = as
	return c
}

const (
	when    = `(?:at|on|dt|ts|date|time|datetime|timestamp)`
	job     = `(?:order|job|task|trip|ride|case|ticket|request|service|incident|call|booking|visit|stop|workorder)`
	person  = `(?:worker|driver|courier|technician|tech|engineer|employee|staff)`
	what    = `(?:` + job + `|` + person + `)`
	key     = `(?:id|no|number|key)`
	start   = `(?:pickup|start|origin|org|from|site|home)`
	end     = `(?:dropoff|end|destination|dest|to)`
	planned = `(?:est|estimated|expected|planned)`
	created = `(?:created?|creation|open|opened|ordered|booked|requested|received|submitted|placed|reported)` + when + `?`
	anyTime = what + `?(?:shift)?` + start + `?` + when
	anyKey  = `uniquekey|uniqueid|uuid|key|ref|reference`
)

var clues = []clue{
	newClue("id", anyKey, job+`(?:enquiry|request)?`+key, job).of(schemas.TaskEvent),
	newClue("id", anyKey, person+key, person+`?(?:name)?`).of(schemas.WorkerEvent),
	newClue("time", created, anyTime).of(schemas.TaskEvent),
	newClue("time", `(?:shift)?(?:starts?|from|begin)`+when+`?|clockin|timein`, created, anyTime).of(schemas.WorkerEvent),
	newClue("lat", what+`?`+start+`?lat(?:itude)?`, `.*latitude`),
	newClue("lon", what+`?`+start+`?(?:lon|lng|long|longitude)`, `.*longitude`),
	newClue("place", start+`?(?:the|geo)?(?:geom|geometry|point|coordinates|coords|latlon|latlng|latlong|wkt|gps)`,
		start+`?(?:centroid)?(?:location|position|place)`),
	newClue("dest_lat", end+`lat(?:itude)?`),
	newClue("dest_lon", end+`(?:lon|lng|long|longitude)`),
	newClue("skills", `trades?|qualifications?|certifications?`),
	newClue("budget", `(?:total|order|job)?(?:fare|price|amount|revenue|payout|reward|value|budget)(?:amount|[a-z]{3})?`),
	newClue("start_after", `(?:ready|earliest|opening|opens?)`+when+`?|(?:time)?(?:window|slot|tw)(?:start|from|open)`, `(?:start|from)`+when+`?`),
	newClue("start_by", `(?:due|deadline|target|sla|latest|closing|closes)`+when+`?|(?:time)?(?:window|slot|tw)(?:end|to|close)`, `(?:close|end|to|until)(?:time)?`),
	newClue("finish_by", `(?:shift)?(?:ends?|finish|to|until)`+when+`?|clockout|timeout`),
	newClue("duration_s", planned+`?`+job+`?(?:duration|length)(?:unit)?`,
		planned+`?(?:(?:service|work|handling|dwell|onsite)time|timeonsite)(?:unit)?`, planned+`?(?:`+job+`|time|onsite)?unit`),
	newClue("radius_km", `(?:max|service|work)?(?:radius|range)(?:unit)?`),
	newClue("speed_kmh", `(?:avg|average)?speed(?:unit)?`),
	newClue("cost_per_km", `(?:cost|rate|pay|price)(?:per)?unit`),
	newClue("category", `(?:complaint|`+what+`)(?:type|category)`, `type`),
}

// rank gives the index of the first pattern that the column's name fits, or -1.
func (c clue) rank(column string) int {
	name := reading.Squash(column)
	if measure := locale.MeasureOf(c.field); measure != nil {
		if unit, rest := measure.UnitIn(column); unit != "" {
			name = rest + "unit"
		}
	}
	return slices.IndexFunc(c.patterns, func(p *regexp.Regexp) bool { return name != "" && p.MatchString(name) })
}
