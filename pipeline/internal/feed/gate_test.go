package feed

import (
	"bytes"
	"context"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/internal/testkit"
	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/schemas/arrival"
)

// emptyLog has no notice from a later muster.
type emptyLog struct{ stream.Log }

func (emptyLog) Bounds(context.Context, string, int) (start, end int64, err error) { return 0, 0, nil }

func (emptyLog) Fetch(context.Context, string, int, int64, time.Duration) ([]stream.Record, int64, error) {
	return nil, 0, nil
}

// Once a gate knows a worker's terms it skips most of the checks, so it is held against one that knows none.
func TestKnownTermsChangeNoVerdict(t *testing.T) {
	m := &pipeline.Market{Env: pipeline.Env{Log: emptyLog{}, Decoder: new(arrival.Decoder)}}
	rng := rand.New(rand.NewPCG(1, 1))
	var seasoned Gate
	refused := 0
	for seed := range uint64(3) {
		for _, e := range testkit.Mixed(seed, 40) {
			for try := range 40 {
				r := &stream.Record{Value: e.AppendAvro(nil), UnixMilli: int64(e.Time)}
				if try > 0 {
					r.Value[rng.IntN(min(len(r.Value), 45))] = []byte{0, 2, 0x80, 0xff, 0x7f, byte(rng.IntN(256))}[rng.IntN(6)]
				}
				got, gotAvro, gotFault, _ := seasoned.Admit(t.Context(), m, r)
				want, wantAvro, wantFault, _ := new(Gate).Admit(t.Context(), m, r)
				if (gotFault == nil) != (wantFault == nil) || !bytes.Equal(gotAvro, wantAvro) || got.ID != want.ID || gotFault == nil && got.Place() != want.Place() {
					t.Fatalf("% x: got %+v, %v; want %+v, %v", r.Value, got, gotFault, want, wantFault)
				}
				if gotFault != nil {
					refused++
				}
			}
		}
	}
	if refused == 0 || len(seasoned.known) == 0 {
		t.Errorf("%d records were refused, and %d terms learnt", refused, len(seasoned.known))
	}
}
