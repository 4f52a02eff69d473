package files

import (
	"cmp"
	"context"
	"fmt"
	"hash/maphash"

	"github.com/muster-dispatch/muster/internal/words"
	"github.com/muster-dispatch/muster/producers/internal/reading"
	"github.com/muster-dispatch/muster/schemas"
)

// Hashes only decide whether to warn, so their seed can change no result.
var seed = maphash.MakeSeed()

// identity is the same for events of which an instant should have only one.
// Two members of a crew may well decline together.
func identity(e *schemas.Event) uint64 {
	return maphash.Comparable(seed, [3]string{string(e.Type), e.ID, e.DeclinedBy})
}

// version is the first event of an instant to have some identity.
type version struct {
	hash uint64
	at   origin
}

// compareRows finds the faults that no row shows alone. It takes the space of
// most events for the market's, so that one stray row costs only itself
// wherever it stands.
func (l *loader) compareRows(ctx context.Context) error {
	s := l.source
	if s.space = schemas.Earth; l.places[schemas.Plane] > l.places[schemas.Earth] {
		s.space = schemas.Plane
	}
	var instant schemas.Time
	seen := map[uint64]version{}
	for e, err := range s.sorter.entries() {
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		if s.isStranger(e) {
			if err := l.faults.Add(l.mixedSpaces(e)); err != nil {
				return err
			}
			continue
		}
		if s.count++; e.time() != instant {
			instant, seen = e.time(), emptied(seen)
		}
		this := version{maphash.Bytes(seed, e.avro()), e.origin()}
		if first, clash := seen[e.key()]; !clash {
			seen[e.key()] = this
		} else if first.hash != this.hash {
			l.warn(l.clash(e, first.at))
		}
	}
	return nil
}

// emptied drops a large map, since clearing costs as much as it ever held.
func emptied(m map[uint64]version) map[uint64]version {
	if len(m) > 64 {
		return map[uint64]version{}
	}
	clear(m)
	return m
}

func (l *loader) mixedSpaces(e entry) error {
	field, this, others := "lat", "lat and lon", "x and y"
	if e.space() == schemas.Plane {
		field, this, others = "x", others, this
	}
	event, _ := schemas.DecodeEvent(e.avro()) // only for its name
	return l.at(e.origin(), reading.Named(&event, &schemas.FieldError{Field: field, Cause: fmt.Sprintf(
		"plane and earth are mixed: this event has %s, and %d of the others have %s", this, l.places[l.source.space], others)}))
}

func (l *loader) clash(e entry, first origin) error {
	event, _ := schemas.DecodeEvent(e.avro()) // only for its name
	return l.at(e.origin(), fmt.Errorf("%s %s has two different events with the same time, %s (the other is at %s:%d); only one is used, whatever their order",
		event.Type, words.Quote(event.ID), event.Time, l.files[first.file].Name, first.line))
}

func (l *loader) at(o origin, fault error) error { return l.files[o.file].At(o.line, fault) }
