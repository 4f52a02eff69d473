package dashboard

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/consumers/explain"
	"github.com/muster-dispatch/muster/consumers/view"
	"github.com/muster-dispatch/muster/internal/testservers"
	"github.com/muster-dispatch/muster/schemas"
)

func TestAFrameShowsARoundAndItsConflict(t *testing.T) {
	m := newMarket(t, "")
	m.await("an empty market has a frame", func(f *frame) bool { return f.Round == 0 })
	m.startStages()
	f := m.contest()

	got := slices.Concat(f.Workers.IDs, f.Stops.IDs, f.Pending.IDs)
	if !slices.Equal(got, []string{"ada", "near", "far"}) || !slices.Equal(f.Plans, []int{1, 0}) || f.Workers.Figures[0] != travelling {
		t.Errorf("the worker, stop and pending task are %v, the plans %v, the workers %+v", got, f.Plans, f.Workers)
	}
	if len(f.Feed) != 2 || f.Feed[0].Kind != "assigned" {
		t.Fatalf("the feed is %+v", f.Feed)
	}
	if c := f.Feed[1]; c.Task != "near" || c.Loser != "far" || !c.Won || *c.WorkerAt != (point{5, 2}) || *c.LoserAt != (point{8, 1}) {
		t.Errorf("the conflict is %+v", c)
	}
	var total step
	for _, s := range f.Series {
		total.Events, total.Assigned, total.Utility = total.Events+s.Events, total.Assigned+s.Assigned, total.Utility+s.Utility
	}
	if total.Events != 3 || total.Assigned != 1 || total.Utility != f.Feed[0].Utility {
		t.Errorf("the series sums to %+v", total)
	}
	var found []match
	if m.get("/v1/map/search?q=AR", "", &found); !slices.Equal(found, []match{{"task", "far", point{8, 1}, false}, {"task", "near", point{4, 1}, false}}) {
		t.Errorf("search found %v", found)
	}
}

func TestLagCountsWhatNoRoundHasTaken(t *testing.T) {
	m := newMarket(t, "")
	lagIs := func(want int64) func(*frame) bool {
		return func(f *frame) bool { return *f.Series[len(f.Series)-1].Lag == want }
	}
	m.send(`{"type":"task","id":"a","x":0,"y":0}`, `{"type":"task","id":"b","x":0,"y":0}`)
	m.await("a market with no stages lags by two", lagIs(2))
	m.await("a round is overdue", func(f *frame) bool { return f.OverdueMs > 0 })
	m.startStages()
	m.await("it has caught up", func(f *frame) bool { return lagIs(0)(f) && f.OverdueMs == 0 })
}

func TestSearchPutsAnEndedTaskBeforeLongerIDs(t *testing.T) {
	m := newMarket(t, "")
	m.startStages()
	m.send(`{"type":"task","id":"t1","x":0,"y":0}`, `{"type":"task","id":"T1","x":0,"y":0}`, `{"type":"task","id":"t10","x":0,"y":0}`)
	m.await("all are pending", func(f *frame) bool { return f.Counts.Pending == 3 })
	want := func(matches ...match) {
		t.Helper()
		var found []match
		if m.get("/v1/map/search?q=t1", "", &found); !slices.Equal(found, matches) {
			t.Errorf("found %v, want %v", found, matches)
		}
	}
	want(match{Kind: "task", ID: "t1"}, match{Kind: "task", ID: "T1"}, match{Kind: "task", ID: "t10"})
	m.send(`{"type":"task_cancelled","id":"t1"}`)
	m.await("one has ended", func(f *frame) bool { return f.Counts.Pending == 2 })
	want(match{Kind: "task", ID: "t1", Gone: true}, match{Kind: "task", ID: "T1"}, match{Kind: "task", ID: "t10"})
}

func TestARestartKeepsTheFeedAndTheReasonsForExpiries(t *testing.T) {
	m := newMarket(t, "")
	stopStages := m.startStages()
	m.contest()
	m.send(fmt.Sprintf(`{"type":"task","id":"remote","x":500,"y":0,"expires_at":%d}`, time.Now().Add(time.Second).UnixMilli()))
	isConflict := func(e entry) bool { return e.Kind == conflictKind }
	before := m.await("it has expired", func(f *frame) bool { return len(slices.DeleteFunc(f.Feed, isConflict)) == 2 })
	if !before.FromStart {
		t.Error("the series is said to lack the market's first rounds")
	}
	testservers.Await(t, "both decisions are published", func() bool {
		_, end, err := m.stages.Log.Bounds(t.Context(), m.stages.Topics.Assignments, 0)
		return err == nil && end >= 2
	})
	stopStages() // which leaves a checkpoint, so the next view hears no round
	m.stopGateway()
	m.startGateway()

	after := m.await("the map is back", func(*frame) bool { return true })
	if !reflect.DeepEqual(after.Feed, before.Feed[:2]) || after.FromStart {
		t.Errorf("the feed was %+v, and is %+v; from the start: %v", before.Feed[:2], after.Feed, after.FromStart)
	}
	var task explain.Task
	if m.get("/v1/tasks/remote", "", &task); task.Reason != schemas.ReasonNoWorkerInReach {
		t.Errorf("the expired task is %+v", task)
	}
}

func TestRoutes(t *testing.T) {
	m := newMarket(t, "secret")
	for _, c := range []struct {
		path, token string
		status      int
		contentType string
	}{
		{"/", "", 200, "text/html"},
		{"/main.js", "", 200, "javascript"},
		{"/nothing", "", 404, "problem"},
		{"/v1/map/frame", "", 401, "problem"},
		{"/v1/map/search?q=a", "wrong", 401, "problem"},
		{"/v1/map/nothing", "secret", 404, "problem"},
		{"/v1/map/frame?box=-1e9,-1e9,1e9,1e9", "secret", 200, "application/json"},
		{"/v1/map/frame?box=0,0,1", "secret", 400, "problem"},
		{"/v1/map/frame?box=0,0,NaN,1", "secret", 400, "problem"},
		{"/v1/map/frame?box=2,0,1,1", "secret", 400, "problem"},
	} {
		if status, header := m.get(c.path, c.token, nil); status != c.status || !strings.Contains(header.Get("Content-Type"), c.contentType) {
			t.Errorf("%s gave %d, %s", c.path, status, header.Get("Content-Type"))
		}
	}
	if _, header := m.get("/", "", nil); !strings.HasPrefix(header.Get("Content-Security-Policy"), "default-src 'none'") {
		t.Errorf("the page's headers are %v", header)
	}
}

// stalledClient takes no answer until it is released.
type stalledClient struct {
	*httptest.ResponseRecorder
	reached chan<- struct{}
	release <-chan struct{}
}

func (c stalledClient) Write(b []byte) (int, error) {
	c.reached <- struct{}{}
	<-c.release
	return len(b), nil
}

func TestSlowClientsHoldUpNobodyAndAreBounded(t *testing.T) {
	m := newMarket(t, "")
	v := view.New(m.stages)
	handler := New(m.stages, v)
	var running sync.WaitGroup
	t.Cleanup(running.Wait)
	running.Go(func() { v.Run(t.Context()) })
	ask := func(w http.ResponseWriter) {
		handler.ServeHTTP(w, httptest.NewRequest(http.MethodGet, "/v1/map/frame", nil))
	}
	reached := make(chan struct{}, maxRequests)
	for i := range maxRequests {
		client := stalledClient{httptest.NewRecorder(), reached, t.Context().Done()}
		running.Go(func() { ask(client) })
		select {
		case <-reached:
		case <-time.After(time.Minute):
			t.Fatalf("client %d was held up", i)
		}
		if client.Code != http.StatusOK {
			t.Fatalf("client %d got %d", i, client.Code)
		}
	}
	extra := httptest.NewRecorder()
	if ask(extra); extra.Code != http.StatusTooManyRequests {
		t.Errorf("one client too many got %d", extra.Code)
	}
}
