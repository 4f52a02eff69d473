package codec

import (
	"bytes"
	"hash/maphash"
	"math/bits"

	"github.com/muster-dispatch/muster/internal/wire"
	"github.com/muster-dispatch/muster/schemas"
)

// Report is a worker event in Avro, read only as far as its place. Nine events in
// ten are position reports, whose remaining bytes are those that the worker sent last
// time; a reader that has seen them need not decode them again.
type Report struct {
	ID    []byte // aliases the event
	IDAt  int    // where in it
	Time  schemas.Time
	Place schemas.Place
	Terms uint64 // a hash of the rest, never 0, which means something only in this process
}

var (
	termsSeed = maphash.MakeSeed()
	// workerPrefix is the single-object header and the type.
	workerPrefix = (&schemas.Event{Type: schemas.WorkerEvent}).AppendAvro(nil)[:schemas.AvroHeaderBytes+1]
)

// ReadReport reports false for anything but the start of a worker event as muster would write it.
func ReadReport(avro []byte) (report Report, ok bool) {
	rest, ok := bytes.CutPrefix(avro, workerPrefix)
	if !ok {
		return report, false
	}
	r := wire.Reader{Buf: rest}
	report.ID, report.Time = r.Bytes(), ReadTime(&r)
	if len(rest)-len(r.Buf) != varintBytes(int64(len(report.ID)))+len(report.ID)+varintBytes(int64(report.Time)) {
		return report, false
	}
	report.IDAt = len(workerPrefix) + varintBytes(int64(len(report.ID)))
	// lat, lon, x and y are each a union: a 0, or a 2 and a double.
	const null, double, placeBytes = 0, 2, 20
	p := r.Take(placeBytes)
	number := func(at int) float64 { return (&wire.Reader{Buf: p[at:]}).Double() }
	switch {
	case p == nil:
		return report, false
	case p[0] == double && p[9] == double && p[18] == null && p[19] == null:
		report.Place = schemas.LatLon(number(1), number(10))
	case p[0] == null && p[1] == null && p[2] == double && p[11] == double:
		report.Place = schemas.XY(number(3), number(12))
	default:
		return report, false
	}
	if report.Place.X == 0 || report.Place.Y == 0 { // it may be a negative zero, which muster does not write
		return report, false
	}
	report.Terms = maphash.Bytes(termsSeed, r.Buf)&^3 | uint64(report.Place.Space)
	return report, true
}

func varintBytes(v int64) int {
	return (bits.Len64(uint64(v<<1^v>>63)|1) + 6) / 7 //nolint:gosec // zigzag
}
