package schemas

import (
	"math"
	"slices"
	"strings"
)

// record is an event as every encoding has it: flat, with the fields of all
// types side by side.
type record struct {
	given fieldSet
	head  Event

	place, dest [4]float64 // lat, lon, x, y
	skills      []string
	meta        []Pair[string]
	worker      Worker
	task        Task
}

// event assembles the record. Beside an error it gives the type, id and time.
func (r *record) event() (Event, error) {
	e := r.head
	if stray := r.given &^ e.Type.fields(); stray != 0 {
		return e, fieldErrorf(stray.first(), "not a field of a %s event", e.Type)
	}
	place, err := r.placeAt(fLat, &r.place)
	if err != nil {
		return e, err
	}
	switch e.Type {
	case WorkerEvent:
		dest, err := r.placeAt(fDestLat, &r.dest)
		if err != nil {
			return e, err
		}
		w := r.worker
		w.Place, w.Dest, w.Skills, w.Meta = place, dest, r.skills, r.meta
		e.Worker = &w
	case TaskEvent:
		t := r.task
		t.Place, t.Skills, t.Meta = place, r.skills, r.meta
		e.Task = &t
	}
	return e, nil
}

// placeAt makes a place of the four fields that start at lat.
func (r *record) placeAt(lat field, c *[4]float64) (Place, error) {
	const earth, plane = 0b0011, 0b1100
	given := r.given >> lat & (earth | plane)
	switch {
	case given == 0:
		return Place{}, nil
	case given == earth:
		return LatLon(c[0], c[1]), nil
	case given == plane:
		return XY(c[2], c[3]), nil
	case given&earth != 0 && given&plane != 0:
		return Place{}, fieldErrorf(lat+2, "plane and earth are mixed: give %s and %s, or %s and %s", lat, lat+1, lat+2, lat+3)
	}
	return Place{}, fieldErrorf(lat+(given.first()^1), "missing, though %s is given", lat+given.first())
}

// moneyIn converts an amount, refusing what Money cannot hold.
func moneyIn(f field, amount float64) (Money, error) {
	if math.Abs(amount) <= MaxAmount {
		return MoneyOf(amount), nil
	}
	return 0, badAmount(f, amount)
}

func byKey[V any](a, b Pair[V]) int { return strings.Compare(a.Key, b.Key) }

// sorted gives pairs in the order of their keys, copying only if it must.
func sorted[V any](pairs []Pair[V]) []Pair[V] {
	if len(pairs) > 1 && !slices.IsSortedFunc(pairs, byKey) {
		pairs = slices.Clone(pairs)
		slices.SortStableFunc(pairs, byKey)
	}
	return pairs
}

// detach copies the id of a large event. An event's text shares one
// allocation, and an id is often kept long after the rest.
func detach(id string, eventBytes int) string {
	if eventBytes > 512 {
		return strings.Clone(id)
	}
	return id
}
