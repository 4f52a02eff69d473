package state

import (
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/internal/codec"
	"github.com/muster-dispatch/muster/schemas"
)

// Report is a position report: a worker event that has not been decoded. It takes the same path through the market
// as the Arrival that it stands for, and is decoded on the way only if it brings new terms or has to be refused.
type Report struct {
	source Source
	time   model.Time
	place  schemas.Place // absent if the worker is elsewhere

	bytes               []byte // the Avro, or just the id if the worker is elsewhere
	idFrom, idTo        int32
	hash, terms, digest uint64
}

// ReportOf reads the start of a valid event in Avro, as muster writes it, and keeps the bytes.
// It gives false if the event must be decoded. A shard needs no digest.
func ReportOf(avro []byte, source Source, digest uint64) (Report, bool) {
	r, ok := codec.ReadReport(avro)
	if !ok {
		return Report{}, false
	}
	return Report{
		source: source, time: r.Time, place: r.Place, bytes: avro, hash: hashIDBytes(r.ID), terms: r.Terms, digest: digest,
		idFrom: int32(r.IDAt), idTo: int32(r.IDAt + len(r.ID)), //nolint:gosec // ids are short
	}, true
}

// ReportElsewhere tells a shard that a worker is out of its reach. It keeps the bytes of the id.
func ReportElsewhere(id []byte, at model.Time, source Source) Report {
	return Report{source: source, time: at, bytes: id, idTo: int32(len(id)), hash: hashIDBytes(id)} //nolint:gosec // ids are short
}

// Source says which record the report came from.
func (r *Report) Source() Source { return r.source }

func (r *Report) id() []byte { return r.bytes[r.idFrom:r.idTo] }

// arrival decodes the report. The router has decoded the same bytes, so this does not fail.
func (r *Report) arrival() *Arrival {
	a := &Arrival{Source: r.source, Digest: r.digest, terms: r.terms}
	var err error
	if r.place.Space == 0 {
		a.Event = schemas.Event{Type: schemas.WorkerEvent, ID: string(r.id()), Time: r.time}
	} else if a.Event, err = schemas.DecodeEvent(r.bytes); err != nil {
		a.Event = schemas.Event{Type: schemas.WorkerEvent, ID: string(r.id()), Time: r.time, Worker: &schemas.Worker{Place: r.place}}
	}
	return a
}
