package schemas

import (
	"strconv"

	"github.com/muster-dispatch/muster/schemas/internal/jsontext"
)

// jsonWriter writes the members that events and decisions are made of. Those
// that can be absent write nothing when they are.
type jsonWriter struct{ jsontext.Writer }

func (w *jsonWriter) text(key, v string) {
	if v != "" {
		w.Key(key)
		w.String(v)
	}
}

func (w *jsonWriter) integer(key string, v int64) {
	w.Key(key)
	w.Int(v)
}

func (w *jsonWriter) time(key string, t Time) {
	w.Key(key)
	w.Buf = append(t.appendTo(append(w.Raw(), '"')), '"')
}

func (w *jsonWriter) optTime(key string, t Opt[Time]) {
	if t.Set {
		w.time(key, t.Value)
	}
}

func (w *jsonWriter) number(key string, v float64, set bool) {
	if set {
		w.Key(key)
		w.Float(v)
	}
}

// money writes all six decimals.
func (w *jsonWriter) money(key string, m Money) {
	w.Key(key)
	b, size := w.Raw(), uint64(m)
	if m < 0 {
		b, size = append(b, '-'), -size
	}
	b = strconv.AppendUint(b, size/1e6, 10)
	point := len(b)
	w.Buf = strconv.AppendUint(b, 1e6+size%1e6, 10)
	w.Buf[point] = '.' // over the 1 that kept the leading zeros
}

func (w *jsonWriter) place(lat field, p Place) {
	w.number(lat.String(), p.Y, p.Space == Earth)
	w.number((lat + 1).String(), p.X, p.Space == Earth)
	w.number((lat + 2).String(), p.X, p.Space == Plane)
	w.number((lat + 3).String(), p.Y, p.Space == Plane)
}

func (w *jsonWriter) list(key string, items []string) {
	w.Key(key)
	w.Open('[')
	for _, item := range items {
		w.String(item)
	}
	w.Close(']')
}

func (w *jsonWriter) optList(key string, items []string) {
	if len(items) > 0 {
		w.list(key, items)
	}
}

func (w *jsonWriter) amounts(key string, pairs []Pair[Money]) {
	if len(pairs) == 0 {
		return
	}
	w.Key(key)
	w.Open('{')
	for _, p := range sorted(pairs) {
		w.number(p.Key, p.Value.Float(), true)
	}
	w.Close('}')
}

func (w *jsonWriter) meta(pairs []Pair[string]) {
	if len(pairs) == 0 {
		return
	}
	w.Key("meta")
	w.Open('{')
	for _, p := range sorted(pairs) {
		w.Key(p.Key)
		w.String(p.Value)
	}
	w.Close('}')
}

// AppendJSON appends the event as one JSON object, without a newline.
func (e *Event) AppendJSON(b []byte) []byte {
	w := jsonWriter{jsontext.Writer{Buf: b}}
	w.Open('{')
	w.text("type", string(e.Type))
	w.text("id", e.ID)
	w.time("time", e.Time)
	w.place(fLat, e.Place())
	if e.Worker != nil {
		w.worker(e.Worker)
	} else if e.Task != nil {
		w.task(e.Task)
	}
	w.text("worker", e.DeclinedBy)
	w.Close('}')
	return w.Buf
}

func (w *jsonWriter) worker(k *Worker) {
	w.optList("skills", k.Skills)
	w.amounts("fees", k.Fees)
	w.number("cost_per_km", k.CostPerKm.Value.Float(), k.CostPerKm.Set)
	w.number("speed_kmh", k.SpeedKmh.Value, k.SpeedKmh.Set)
	w.number("radius_km", k.RadiusKm.Value, k.RadiusKm.Set)
	w.number("travel_km", k.TravelKm.Value, k.TravelKm.Set)
	w.optTime("leaves_at", k.LeavesAt)
	w.optTime("finish_by", k.FinishBy)
	w.place(fDestLat, k.Dest)
	w.number("max_tasks", float64(k.MaxTasks.Value), k.MaxTasks.Set)
	w.amounts("preferences", k.Preferences)
	w.meta(k.Meta)
}

func (w *jsonWriter) task(t *Task) {
	w.optList("skills", t.Skills)
	w.number("budget", t.Budget.Value.Float(), t.Budget.Set)
	w.optTime("expires_at", t.ExpiresAt)
	w.optTime("start_after", t.StartAfter)
	w.optTime("start_by", t.StartBy)
	w.number("duration_s", t.DurationS.Value, t.DurationS.Set)
	w.number("max_crew", float64(t.MaxCrew.Value), t.MaxCrew.Set)
	w.optList("depends_on", t.DependsOn)
	w.text("category", t.Category)
	w.meta(t.Meta)
}
