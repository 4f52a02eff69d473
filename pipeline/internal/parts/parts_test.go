package parts

import (
	"bytes"
	"context"
	"strings"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/pipeline/stream"
)

// tape is one partition.
type tape struct {
	stream.Log
	records []stream.Record
}

func (l *tape) Append(_ context.Context, _ string, records []stream.Record) error {
	for _, r := range records {
		r.Offset = int64(len(l.records))
		l.records = append(l.records, r)
	}
	return nil
}

func (l *tape) Fetch(_ context.Context, _ string, _ int, offset int64, _ time.Duration) ([]stream.Record, int64, error) {
	return l.records[offset:], int64(len(l.records)), nil
}

func (l *tape) Bounds(context.Context, string, int) (start, end int64, err error) {
	return 0, int64(len(l.records)), nil
}

func partsOf(t *testing.T, round int64, fill byte) ([]byte, []stream.Record) {
	t.Helper()
	var l tape
	payload := bytes.Repeat([]byte{fill}, 2*partBytes+1)
	if err := Write(t.Context(), &l, "", Message{Round: round, Payload: payload}); err != nil || len(l.records) != 3 {
		t.Fatal(err, len(l.records))
	}
	return payload, l.records
}

func TestTheFirstMessageToBeCompleteComesFirst(t *testing.T) {
	_, old := partsOf(t, 6, 'o')
	payloadA, a := partsOf(t, 7, 'a')
	payloadB, b := partsOf(t, 7, 'b')
	var l tape
	_ = l.Append(t.Context(), "", []stream.Record{a[0], a[1], b[0], old[0], old[1], old[2], b[2], a[1], b[0], b[1], a[2]})
	r := NewReader(&l, "", 0)
	for _, want := range [][]byte{payloadB, payloadA, nil} {
		m, err := r.Next(t.Context(), 7, 0)
		if err != nil || (m == nil) != (want == nil) || m != nil && !bytes.Equal(m.Payload, want) {
			t.Fatalf("want %.1s: %v", want, err)
		}
	}
}

func TestAChangedPartIsAnError(t *testing.T) {
	_, records := partsOf(t, 7, 'a')
	records[1].Value[1000]++
	if _, err := NewReader(&tape{records: records}, "rounds", 0).Next(t.Context(), 7, 0); err == nil || !strings.Contains(err.Error(), "round 7 does not match its hash") {
		t.Fatal(err)
	}
}

func TestAMessageThatWasBegunInLargerPartsIsStillRead(t *testing.T) {
	payload, records := partsOf(t, 7, 'a')
	head := len(records[0].Value) - partBytes
	begun := append(bytes.Clone(records[0].Value[:head-1]), 2<<1) // part 0 of 2, as a zigzag number
	var l tape
	_ = l.Append(t.Context(), "", append([]stream.Record{{Value: append(begun, payload[:2*partBytes]...)}}, records...))
	if m, err := NewReader(&l, "", 0).Next(t.Context(), 7, 0); m == nil || !bytes.Equal(m.Payload, payload) {
		t.Fatal(err)
	}
}
