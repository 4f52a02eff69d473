package published

import (
	"fmt"
	"testing"

	"github.com/muster-dispatch/muster/internal/testmarket"
	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/schemas"
)

func TestLookingBack(t *testing.T) {
	const total, perRound = 6000, 1500
	topic := testmarket.Start(t)
	m := &pipeline.Market{Name: topic.Market, Topics: topic.Topics}
	m.Log = topic.Log
	timeOf := func(n int) schemas.Time { return schemas.Time(1e12 + n/perRound) }
	var decisions []schemas.Decision
	for n := range total {
		decisions = append(decisions, schemas.Decision{
			Type: schemas.Expired, ID: fmt.Sprint(n), Round: int64(1 + n/perRound), Seq: n % perRound, Time: timeOf(n), Task: fmt.Sprint("t", n%perRound),
		})
	}
	topic.Decide(decisions[:total-5]...)
	topic.Append(topic.Topics.Assignments, stream.Record{Value: []byte("junk")})
	topic.Decide(decisions[total-5:]...)

	for _, n := range []int{0, perRound - 1, perRound, 2*perRound + 1, total - 1} {
		if d, err := Expiry(t.Context(), m, decisions[n].Task, timeOf(n)); err != nil || d == nil || d.ID != decisions[n].ID {
			t.Errorf("decision %d: got %+v, %v", n, d, err)
		}
	}
	if d, err := Expiry(t.Context(), m, "unknown", timeOf(0)); d != nil || err != nil {
		t.Errorf("an unknown task: got %+v, %v", d, err)
	}
	var ids []string
	for d, err := range Latest(t.Context(), m, 8) {
		if err != nil {
			t.Fatal(err)
		}
		ids = append(ids, d.ID)
	}
	if got := fmt.Sprint(ids); got != "[5993 5994 5995 5996 5997 5998 5999]" {
		t.Errorf("the latest are %s", got)
	}
}
