package gateway

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/internal/testmarket"
	"github.com/muster-dispatch/muster/internal/testservers"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/schemas"
)

type page struct {
	Decisions []struct{ ID string }
	Next      string
}

func TestPagesGiveEachDecisionOnce(t *testing.T) {
	r := start(t, nil)
	var p page
	r.get("/v1/decisions").want(http.StatusOK, `"decisions":[]`).into(&p)

	meta := []schemas.Pair[string]{{Key: "phone", Value: "1"}}
	assigned, revoked := testmarket.Assigned(0, "t", "w"), testmarket.Revoked(1, "t", "w")
	assigned.Meta, assigned.Category, assigned.Crew[0].Meta = meta, "repair", meta
	planned := schemas.Decision{Type: schemas.Planned, ID: "d2", Round: 5, Time: 1e12, Worker: "w", Stops: []schemas.Stop{{Task: "u", Start: 1e12, Place: schemas.LatLon(1, 2)}}}
	expired := schemas.Decision{Type: schemas.Expired, ID: "d3", Round: 6, Time: 1e12, Task: "v", Reason: schemas.ReasonTooLate, Detail: "by far"}
	r.Decide(assigned, revoked, assigned, revoked, planned)
	r.Append(r.Topics.Assignments, stream.Record{Value: []byte("junk")})
	r.Decide(expired)

	var got []string
	for range 4 {
		r.get("/v1/decisions?limit=2&after=" + p.Next).want(http.StatusOK).into(&p)
		got = append(got, fmt.Sprint(p.Decisions))
	}
	if want := []string{"[{d0} {d1}]", "[{d2}]", "[{d3}]", "[]"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAPageStopsBeforeALaterMustersDecision(t *testing.T) {
	for _, retyped := range []bool{false, true} {
		r := start(t, nil)
		r.Decide(testmarket.Assigned(0, "t", "w"))
		r.Append(r.Topics.Assignments, testmarket.LaterDecision(testmarket.Assigned(1, "u", "w"), "avro", retyped))
		var p page
		if r.get("/v1/decisions").want(http.StatusOK).into(&p); len(p.Decisions) != 1 {
			t.Errorf("got %v", p.Decisions)
		}
		r.get("/v1/decisions?after="+p.Next).want(http.StatusServiceUnavailable, "needs a later muster")
	}
}

// watchedLog tells when a Fetch begins.
type watchedLog struct {
	stream.Log
	fetching chan struct{}
}

func (l watchedLog) Fetch(ctx context.Context, topic string, partition int, offset int64, wait time.Duration) ([]stream.Record, int64, error) {
	l.fetching <- struct{}{}
	return l.Log.Fetch(ctx, topic, partition, offset, wait)
}

func TestAWaitEndsWithADecisionOrWithTheServer(t *testing.T) {
	fetching := make(chan struct{}, 2)
	r := start(t, func(o *Options) { o.Log = watchedLog{o.Log, fetching} })
	var p page
	var waiting sync.WaitGroup
	waiting.Go(func() { r.get("/v1/decisions?wait=30s").want(http.StatusOK, `"id":"d0"`).into(&p) })
	<-fetching
	r.Decide(testmarket.Assigned(0, "t", "w"))
	waiting.Wait()

	waiting.Go(func() { r.get("/v1/decisions?wait=30s&after="+p.Next).want(http.StatusOK, `[],"next":"`+p.Next) })
	<-fetching
	r.stop()
	waiting.Wait()
}

func TestBadQueriesAndLostCursors(t *testing.T) {
	r := start(t, func(o *Options) {
		o.Log = testmarket.Trimmed{Log: o.Log, Topic: stream.TopicsOf(o.Market).Assignments, Start: 6}
	})
	for query, cause := range map[string]string{
		"after=nonsense": "not a cursor", "after=AUAAAA": "beyond", "limit=0": "limit", "limit=many": "limit",
		"wait=20": "duration", "cursor=AQAAAA": "unknown parameter", "after=%zz": "query",
	} {
		r.get("/v1/decisions?"+query).want(http.StatusBadRequest, cause)
	}
	r.get("/v1/decisions?after=AQoEBA").want(http.StatusGone, "retention")
	r.Log.Close()
	r.get("/v1/decisions").want(http.StatusServiceUnavailable)
}

type fakeDirectory struct{}

func (fakeDirectory) Task(_ context.Context, id string) (any, bool, error) {
	return map[string]any{"id": id, "status": "pending", "story": []string{}}, id != "nobody", nil
}

func (fakeDirectory) Worker(context.Context, string) (any, bool, error) {
	return nil, false, errors.New("still catching up")
}

func TestLookingUp(t *testing.T) {
	r := start(t, func(o *Options) { o.Directory = fakeDirectory{} })
	r.get("/v1/tasks/007").want(http.StatusOK, `"id":"007"`)
	r.get("/v1/tasks/a%2Fb%20%C3%BC").want(http.StatusOK, `"id":"a/b ü"`)
	r.get("/v1/tasks/nobody").want(http.StatusNotFound, "no task")
	r.get("/v1/workers/w1").want(http.StatusServiceUnavailable)
}

func TestReadinessNamesTheServerThatIsAway(t *testing.T) {
	var back atomic.Bool
	r := start(t, func(o *Options) {
		o.Log = nil // as in a matcher's process
		o.Checks = []Check{{"kafka", func(context.Context) error { return nil }}, {"redis", func(context.Context) error {
			return map[bool]error{false: errors.New("refused")}[back.Load()]
		}}}
	})
	r.get("/readyz").want(http.StatusServiceUnavailable, `"away":["redis"]`)
	r.get("/healthz").want(http.StatusOK)
	r.get("/metrics").want(http.StatusOK)
	r.get("/v1/anything").want(http.StatusNotFound)
	back.Store(true)
	testservers.Await(t, "it is ready", func() bool { return r.get("/readyz").status == http.StatusOK })
}
