package codec

import (
	"fmt"
	"slices"

	"github.com/muster-dispatch/muster/internal/wire"
	"github.com/muster-dispatch/muster/schemas"
)

// An event is a code and its Avro encoding. Codes below whole stand for a worker
// or task event that has only its id and time.
var bare = []schemas.EventType{schemas.WorkerEvent, schemas.TaskEvent}

const whole = 2

// WriteEvent writes an event, which may be a worker or task event stripped to its id and time.
func WriteEvent(w *wire.Writer, e *schemas.Event) {
	if code := slices.Index(bare, e.Type); code >= 0 && e.Worker == nil && e.Task == nil {
		w.Int(code)
		w.String(e.ID)
		WriteTime(w, e.Time)
		return
	}
	WriteAvroEvent(w, e.AppendAvro(nil))
}

// WriteAvroEvent is WriteEvent for an event that is already encoded.
func WriteAvroEvent(w *wire.Writer, avro []byte) {
	w.Int(whole)
	w.Bytes(avro)
}

// ReadEvent reads what WriteEvent wrote.
func ReadEvent(r *wire.Reader) schemas.Event {
	stripped, avro := SplitEvent(r)
	if avro == nil {
		return stripped.Event()
	}
	e, err := schemas.DecodeEvent(avro)
	if err != nil {
		r.Fail(err)
	}
	return e
}

// Stripped is a worker or task event that has only its id and time.
type Stripped struct {
	Type schemas.EventType
	ID   []byte
	Time schemas.Time
}

// Event copies the stripped event.
func (s Stripped) Event() schemas.Event {
	return schemas.Event{Type: s.Type, ID: string(s.ID), Time: s.Time}
}

// SplitEvent is ReadEvent without the decoding. It gives a stripped event, or else the Avro of a whole one. Either aliases the reader's buffer.
func SplitEvent(r *wire.Reader) (stripped Stripped, avro []byte) {
	switch code := r.Int(); {
	case code == whole:
		avro = r.Bytes()
	case code >= 0 && code < whole:
		stripped = Stripped{bare[code], r.Bytes(), ReadTime(r)}
	default:
		r.Fail(fmt.Errorf("there is no event code %d", code))
	}
	return stripped, avro
}

// WriteDecisions writes decisions in their public Avro encoding.
func WriteDecisions(w *wire.Writer, decisions []schemas.Decision) {
	var avro []byte
	w.Int(len(decisions))
	for i := range decisions {
		avro = decisions[i].AppendAvro(avro[:0])
		w.Bytes(avro)
	}
}

// ReadDecisions reads what WriteDecisions wrote.
func ReadDecisions(r *wire.Reader) []schemas.Decision {
	return wire.ReadList(r, func(r *wire.Reader) schemas.Decision {
		d, err := schemas.DecodeDecision(r.Bytes())
		if err != nil {
			r.Fail(err)
		}
		return d
	})
}
