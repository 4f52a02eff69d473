package gateway

import (
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/internal/testmarket"
	"github.com/muster-dispatch/muster/internal/testservers"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/schemas"
)

func zipped(text string) string {
	var b strings.Builder
	w, _ := gzip.NewWriterLevel(&b, gzip.BestSpeed)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return b.String()
}

func TestEveryFormOfBodyIsStoredWithTheTimeOfArrival(t *testing.T) {
	r, before := start(t, nil), schemas.TimeOf(time.Now())
	r.post(aWorker).want(http.StatusAccepted, `"accepted":1`)
	r.post(aWorker+"\n"+aWorker+"\n", "Content-Type", "application/x-ndjson").want(http.StatusAccepted, `"accepted":2`)
	r.post("type,id,lat,lon\nworker,w1,52.5,13.4\n", "Content-Type", "text/csv; charset=utf-8").want(http.StatusAccepted)
	r.post(zipped(aWorker), "Content-Encoding", "gzip").want(http.StatusAccepted)
	r.post("[\n"+aWorker+",\n"+strings.ReplaceAll(aWorker, ",", ",\n")+"]").want(http.StatusAccepted, `"accepted":2`)
	r.post("type,id,lat,lon,colour\nworker,w1,52.5,13.4,red\n", "Content-Type", "text/csv").want(http.StatusAccepted, `"warnings"`, "colour")
	r.wantStored(8)
	for _, a := range r.Arrivals() {
		if a.ID != "w1" || a.Place() != schemas.LatLon(52.5, 13.4) || a.Time < before || a.Time > schemas.TimeOf(time.Now()) {
			t.Errorf("stored %s", a.AppendJSON(nil))
		}
	}
}

func TestABadEventCostsOnlyItself(t *testing.T) {
	r := start(t, func(o *Options) { o.Area = schemas.Area{Min: schemas.LatLon(52, 13), Max: schemas.LatLon(53, 14)} })
	stamped := func(id string, ahead time.Duration) string {
		return fmt.Sprintf(`{"type":"worker_left","id":%q,"time":%d}`, id, time.Now().Add(ahead).UnixMilli())
	}
	rows := []struct{ event, id, field, cause string }{
		{aWorker, "w1", "", ""},
		{`{"type":"task","id":"typo","lat":52.5,"lon":13.4,"start_before":0}`, "typo", "start_before", "start_by"},
		{`{"type":"task","id":"swap","lat":13.4,"lon":52.5}`, "swap", "lat", "swapped"},
		{`{"type":"task",`, "", "", "JSON"},
		{stamped("soon", 4*time.Minute), "soon", "", ""},
		{stamped("late", 7*time.Minute), "late", "time", "five minutes ahead"},
	}
	var body string
	for _, row := range rows {
		body += row.event + "\n"
	}
	var got receipt
	r.post(body, "Content-Type", "application/x-ndjson").want(http.StatusMultiStatus, `"accepted":2,"rejected":4`).into(&got)
	for i, row := range rows {
		f := got.Events[i]
		if f.Line != i+1 || f.ID != row.id || f.Field != row.field || !strings.Contains(f.Error, row.cause) || (f.Status == "accepted") != (row.cause == "") {
			t.Errorf("%s: %+v", row.event, f)
		}
	}
	r.post(rows[1].event).want(http.StatusUnprocessableEntity, "start_by", `"id":"typo"`)
	r.wantStored(2)
}

func TestRefusedRequestsStoreNothing(t *testing.T) {
	r := start(t, nil)
	padded := func(size int) string {
		return aWorker + strings.Repeat("\n"+strings.Repeat(" ", 1023), size>>10)[len(aWorker):]
	}
	r.post("").want(http.StatusBadRequest)
	r.post(aWorker, "Content-Type", "application/x-www-form-urlencoded").want(http.StatusUnsupportedMediaType, "application/json")
	r.post(aWorker, "Content-Encoding", "br").want(http.StatusUnsupportedMediaType)
	r.post(aWorker, "Content-Encoding", "gzip").want(http.StatusBadRequest, "gzip")
	r.post(zipped(aWorker)[:40], "Content-Encoding", "gzip").want(http.StatusBadRequest)
	r.post(zipped(zipped(aWorker)), "Content-Encoding", "gzip").want(http.StatusBadRequest, "once")
	r.post(zipped(padded(schemas.MaxRequestBytes)+" "), "Content-Encoding", "gzip").want(http.StatusRequestEntityTooLarge, "16 MiB")
	r.post(padded(schemas.MaxRequestBytes)+" ", "Expect", "100-continue").want(http.StatusRequestEntityTooLarge, "16 MiB")
	r.post(aWorker+strings.Repeat("\n{}", maxRejected+1)).want(http.StatusBadRequest, "rows are bad")
	r.wantStored(0)
	r.post(zipped(aWorker+"\n"+padded(schemas.MaxRequestBytes)[len(aWorker)+1:]), "Content-Encoding", "gzip").want(http.StatusAccepted)
}

// gatedLog lets a test decide when and how each Append ends.
type gatedLog struct {
	stream.Log
	entered chan struct{}
	outcome chan error
}

func gate(log stream.Log) gatedLog {
	return gatedLog{log, make(chan struct{}, maxPosts), make(chan error, maxPosts)}
}

func (l gatedLog) Append(ctx context.Context, topic string, records []stream.Record) error {
	l.entered <- struct{}{}
	if err := <-l.outcome; err != nil {
		return err
	}
	return l.Log.Append(ctx, topic, records)
}

func TestWhatKafkaCannotStoreGets503(t *testing.T) {
	var log gatedLog
	r := start(t, func(o *Options) { log = gate(o.Log); o.Log = log })
	log.outcome <- errors.New("no answer from kafka-1.internal")
	if got := r.post(aWorker).want(http.StatusServiceUnavailable, "again"); strings.Contains(string(got.body), "kafka-1") {
		t.Errorf("the reply names a server: %s", got.body)
	}
	log.outcome <- nil
	r.post(aWorker).want(http.StatusAccepted)
}

func TestStoppingLetsARequestFinish(t *testing.T) {
	var log gatedLog
	r := start(t, func(o *Options) { log = gate(o.Log); o.Log = log })
	var background sync.WaitGroup
	background.Go(func() { r.post(aWorker).want(http.StatusAccepted) })
	<-log.entered
	background.Go(r.stop)
	testservers.Await(t, "the listener closes", func() bool {
		response, err := http.Get(r.url + "/healthz")
		return err != nil || response.Body.Close() != nil
	})
	log.outcome <- nil
	background.Wait()
	r.wantStored(1)
}

func TestOverloadGets429AndPasses(t *testing.T) {
	for name, squeeze := range map[string]func(*handler){
		"requests": func(h *handler) { h.posts = make(slots, 1) },
		"bytes":    func(h *handler) { h.bodyBytes.TryAcquire(int64(maxBodyBytesInFlight - len(aWorker))) },
	} {
		t.Run(name, func(t *testing.T) {
			m := testmarket.Start(t)
			log := gate(m.Log)
			h := newHandler(Options{Log: log, Market: m.Market}, true)
			squeeze(h)
			server := httptest.NewServer(h)
			defer server.Close()
			r := &rig{Market: m, t: t, url: server.URL}

			var first sync.WaitGroup
			first.Go(func() { r.post(aWorker).want(http.StatusAccepted) })
			<-log.entered
			if got := r.post(aWorker).want(http.StatusTooManyRequests); got.header.Get("Retry-After") == "" {
				t.Error("no Retry-After")
			}
			r.get("/healthz").want(http.StatusOK)
			log.outcome <- nil
			log.outcome <- nil
			first.Wait()
			r.post(aWorker).want(http.StatusAccepted)
			r.wantStored(2)
		})
	}
}
