package schemas

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/muster-dispatch/muster/internal/words"
	"github.com/muster-dispatch/muster/schemas/internal/jsontext"
)

// AppendJSON appends the decision as one JSON object, without a newline.
func (d *Decision) AppendJSON(b []byte) []byte {
	w := jsonWriter{jsontext.Writer{Buf: b}}
	w.Open('{')
	w.text("type", string(d.Type))
	w.text("id", d.ID)
	w.integer("round", d.Round)
	w.time("time", d.Time)
	w.text("task", d.Task)
	switch d.Type {
	case Assigned:
		w.time("start", d.Start)
		w.money("utility", d.Utility)
		w.crew(d.Crew)
		w.time("end", d.End)
	case Planned:
		w.text("worker", d.Worker)
		w.stops(d.Stops)
	case Revoked, Expired:
		w.text("reason", string(d.Reason))
		w.text("detail", d.Detail)
		w.optList("workers", d.Workers)
	}
	w.place(fLat, d.Place)
	w.text("category", d.Category)
	w.meta(d.Meta)
	w.integer("seq", int64(d.Seq))
	w.Close('}')
	return w.Buf
}

func (w *jsonWriter) crew(crew []Member) {
	w.Key("crew")
	w.Open('[')
	for i := range crew {
		m := &crew[i]
		w.Open('{')
		w.text("worker", m.Worker)
		w.list("skills", m.Skills)
		w.Key("km")
		w.Buf = strconv.AppendFloat(w.Raw(), unsigned0(m.Km), 'f', 6, 64)
		w.money("pay", m.Pay)
		w.time("arrives_at", m.ArrivesAt)
		w.meta(m.Meta)
		w.Close('}')
	}
	w.Close(']')
}

func (w *jsonWriter) stops(stops []Stop) {
	w.Key("stops")
	w.Open('[')
	for _, s := range stops {
		w.Open('{')
		w.text("task", s.Task)
		w.time("start", s.Start)
		w.place(fLat, s.Place)
		w.Close('}')
	}
	w.Close(']')
}

type placeJSON struct{ Lat, Lon, X, Y *float64 }

func (p placeJSON) place() Place {
	switch {
	case p.Lat != nil && p.Lon != nil:
		return LatLon(*p.Lat, *p.Lon)
	case p.X != nil && p.Y != nil:
		return XY(*p.X, *p.Y)
	}
	return Place{}
}

type decisionJSON struct {
	placeJSON
	Type                               DecisionType
	ID, Task, Category, Worker, Detail string
	Round                              int64
	Seq                                int
	Time, Start, End                   *time.Time
	Utility                            float64
	Reason                             Reason
	Workers                            []string
	Meta                               map[string]string
	Crew                               []struct {
		Worker    string
		Skills    []string
		Km, Pay   float64
		ArrivesAt *time.Time `json:"arrives_at"`
		Meta      map[string]string
	}
	Stops []struct {
		placeJSON
		Task  string
		Start *time.Time
	}
}

// ParseDecision reads what AppendJSON wrote. It skips fields that it does not
// know, which a later version may have added.
func ParseDecision(text []byte) (Decision, error) {
	var j decisionJSON
	if err := json.Unmarshal(text, &j); err != nil {
		return Decision{}, fmt.Errorf("not a decision: %w", err)
	}
	if !slices.Contains(decisionTypes[:], j.Type) {
		return Decision{}, fmt.Errorf("not a decision: its type is %s", words.Quote(string(j.Type)))
	}
	d := Decision{
		Type: j.Type, ID: j.ID, Round: j.Round, Seq: j.Seq, Time: timeOrZero(j.Time),
		Task: j.Task, Place: j.place(), Category: j.Category, Meta: pairsOf(j.Meta),
		Start: timeOrZero(j.Start), End: timeOrZero(j.End), Utility: largeMoney(j.Utility),
		Worker: j.Worker, Reason: j.Reason, Detail: j.Detail, Workers: append([]string(nil), j.Workers...),
	}
	for _, m := range j.Crew {
		d.Crew = append(d.Crew, Member{
			Worker: m.Worker, Skills: append([]string(nil), m.Skills...), Km: m.Km, Pay: MoneyOf(m.Pay),
			ArrivesAt: timeOrZero(m.ArrivesAt), Meta: pairsOf(m.Meta),
		})
	}
	for _, s := range j.Stops {
		d.Stops = append(d.Stops, Stop{Task: s.Task, Start: timeOrZero(s.Start), Place: s.place()})
	}
	return d, nil
}

func timeOrZero(t *time.Time) Time {
	if t == nil {
		return 0
	}
	return TimeOf(*t)
}

func pairsOf(m map[string]string) []Pair[string] {
	var pairs []Pair[string]
	for _, key := range slices.Sorted(maps.Keys(m)) {
		pairs = append(pairs, Pair[string]{key, m[key]})
	}
	return pairs
}
