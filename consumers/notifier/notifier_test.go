package notifier

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/internal/testmarket"
	"github.com/muster-dispatch/muster/internal/testservers"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/pipeline/telemetry"
	"github.com/muster-dispatch/muster/schemas"
)

var assigned, revoked = testmarket.Assigned, testmarket.Revoked

// rig is a market, and a notifier whose delays suit a test.
type rig struct {
	*testmarket.Market
	t       *testing.T
	log     stream.Log
	policy  policy
	secrets string
	logs    bytes.Buffer // read it only once the notifier has stopped
}

func newRig(t *testing.T) *rig {
	t.Parallel()
	r := &rig{Market: testmarket.Start(t), t: t, policy: defaultPolicy(), secrets: testmarket.Secret}
	r.log = r.Log
	p := &r.policy
	p.FirstDelay, p.MaxDelay, p.saveEvery, p.restartPause = time.Millisecond, 4*time.Millisecond, 5*time.Millisecond, 5*time.Millisecond
	p.ProbeEvery = time.Hour // a probe would mend what a test wants to see parked
	return r
}

func (r *rig) start(webhooks ...string) (stop func()) {
	endpoints, err := ParseEndpoints(webhooks, []string{r.secrets})
	if err != nil {
		r.t.Fatal(err)
	}
	tel, err := telemetry.New(r.t.Context(), telemetry.Options{Logs: &r.logs, LogLevel: "debug"})
	if err != nil {
		r.t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(r.t.Context())
	var running sync.WaitGroup
	log, p := r.log, r.policy
	running.Go(func() {
		if err := run(ctx, log, Options{Market: r.Market.Market, Endpoints: endpoints, Telemetry: tel}, p); err != nil {
			r.t.Error(err)
		}
	})
	stop = func() { cancel(); running.Wait() }
	r.t.Cleanup(stop)
	return stop
}

func (r *rig) offset(endpoint string) int64 {
	at, _, err := r.Log.Committed(r.t.Context(), stream.Group(r.Market.Market, "notifier."+endpoint), r.Topics.Assignments, 0)
	if err != nil {
		r.t.Fatal(err)
	}
	return at.Offset
}

func (r *rig) awaitOffset(endpoint string, want int64) {
	r.t.Helper()
	testservers.Await(r.t, fmt.Sprint("the offset is ", want), func() bool { return r.offset(endpoint) == want })
}

func (r *rig) parked() []Parked {
	parked, err := ListParked(r.t.Context(), r.Log, r.Market.Market, "")
	if err != nil {
		r.t.Fatal(err)
	}
	return parked
}

func (r *rig) wantParked(want ...string) {
	r.t.Helper()
	var got []string
	for _, p := range r.parked() {
		got = append(got, p.ID+" "+p.Reason)
	}
	if !slices.Equal(got, want) {
		r.t.Fatalf("parked: %q, want %q", got, want)
	}
}

func wantTaken(t *testing.T, hook *testmarket.Webhook, want ...string) {
	t.Helper()
	var got []string
	for _, d := range hook.Taken() {
		got = append(got, d.ID)
	}
	if !slices.Equal(got, want) {
		t.Fatalf("the webhook took %v, want %v", got, want)
	}
}

// refusingTheFirst answers 400 to the decision d0 until it is mended.
func refusingTheFirst(t *testing.T) (hook *testmarket.Webhook, mend func()) {
	var mended atomic.Bool
	return testmarket.StartWebhook(t, func(_ http.ResponseWriter, d testmarket.Delivery) int {
		if d.ID == "d0" && !mended.Load() {
			return http.StatusBadRequest
		}
		return http.StatusOK
	}), func() { mended.Store(true) }
}

// flakyLog fails one in five of the writes that record progress, half of them after they took effect.
type flakyLog struct {
	stream.Log
	calls *atomic.Int64
}

func (l flakyLog) sometimes(write func() error) error {
	switch l.calls.Add(1) % 10 {
	case 3:
		return errors.New("request lost")
	case 8:
		return errors.Join(write(), errors.New("reply lost"))
	}
	return write()
}

func (l flakyLog) Append(ctx context.Context, topic string, records []stream.Record) error {
	return l.sometimes(func() error { return l.Log.Append(ctx, topic, records) })
}

func (l flakyLog) Share(ctx context.Context, group, topic string, most int, work func(context.Context, stream.Claim) error) error {
	return l.Log.Share(ctx, group, topic, most, func(ctx context.Context, c stream.Claim) error { return work(ctx, flakyClaim{c, l}) })
}

type flakyClaim struct {
	stream.Claim
	log flakyLog
}

func (c flakyClaim) Commit(ctx context.Context, at stream.Position) error {
	return c.log.sometimes(func() error { return c.Claim.Commit(ctx, at) })
}

func TestOrderSurvivesAFlakyEndpointAndAFlakyKafka(t *testing.T) {
	r := newRig(t)
	r.log = flakyLog{r.Log, new(atomic.Int64)}
	r.policy.Tries, r.policy.FewTries, r.policy.wakeEvery, r.policy.ProbeEvery = 3, 2, 20*time.Millisecond, 7*time.Millisecond
	decisions := testmarket.History(rand.New(rand.NewPCG(3, 4)), 300)
	var requests atomic.Int64
	hook := testmarket.StartWebhook(t, func(http.ResponseWriter, testmarket.Delivery) int {
		n := requests.Add(1)
		if n%17 == 0 {
			panic(http.ErrAbortHandler)
		}
		return []int{200, 500, 200, 200, 400, 204, 429}[n%7]
	})
	r.Decide(decisions[:200]...)
	r.start("hook=" + hook.URL)
	r.Decide(decisions[150:]...)
	testservers.Await(t, "every decision arrives", func() bool { return len(hook.IDs()) == len(decisions) })
	hook.CheckOrder(t, decisions)
	testservers.Await(t, "nothing is parked", func() bool { return len(r.parked()) == 0 })
}

func TestWhatFollowsAParkedDecisionWaitsForIt(t *testing.T) {
	r := newRig(t)
	hook, mend := refusingTheFirst(t)
	r.Decide(assigned(0, "t1", "ann", "bo"), assigned(1, "t2", "cy"), revoked(2, "t1", "ann", "bo"))
	stop := r.start("hook=" + hook.URL)
	r.awaitOffset("hook", 3)
	stop()

	r.start("hook=" + hook.URL) // it knows what is parked only from Kafka
	r.Decide(assigned(3, "t3", "bo", "di"), schemas.Decision{Type: schemas.Planned, ID: "d4", Round: 9, Time: 1e12, Worker: "di"}, schemas.Decision{Type: schemas.Planned, ID: "d5", Round: 10, Time: 1e12, Worker: "cy"})
	r.awaitOffset("hook", 6)
	r.wantParked("d0 HTTP 400 Bad Request", "d2 follows d0", "d3 follows d2", "d4 follows d3")
	wantTaken(t, hook, "d1", "d5")

	if delivered, left, err := Resend(t.Context(), r.Log, r.Market.Market, "", time.Minute); delivered != 0 || len(left) != 4 || err != nil {
		t.Fatalf("resend to the broken endpoint: %d delivered, %d left, %v", delivered, len(left), err)
	}
	mend()
	if delivered, left, err := Resend(t.Context(), r.Log, r.Market.Market, "", time.Minute); delivered != 4 || len(left) != 0 || err != nil {
		t.Fatalf("resend: %d delivered, %d left, %v", delivered, len(left), err)
	}
	wantTaken(t, hook, "d1", "d5", "d0", "d2", "d3", "d4")
}

func TestProbesFindThatAnEndpointIsBack(t *testing.T) {
	r := newRig(t)
	r.policy.ProbeEvery, r.policy.wakeEvery = 10*time.Millisecond, time.Hour
	hook, mend := refusingTheFirst(t)
	r.Decide(assigned(0, "t1", "ann"), revoked(1, "t1", "ann"))
	r.start("hook=" + hook.URL)
	r.awaitOffset("hook", 2)
	mend()
	testservers.Await(t, "nothing is parked", func() bool { return len(r.parked()) == 0 })
	wantTaken(t, hook, "d0", "d1")
}

func TestDiscardFreesWhatFollows(t *testing.T) {
	r := newRig(t)
	hook, _ := refusingTheFirst(t)
	r.Decide(assigned(0, "t1", "ann"), revoked(1, "t1", "ann"), assigned(2, "t2", "ann"))
	r.start("hook=" + hook.URL)
	r.awaitOffset("hook", 3)
	if err := Discard(t.Context(), r.Log, r.Market.Market, r.parked()[:2]); err != nil {
		t.Fatal(err)
	}
	testservers.Await(t, "nothing is parked", func() bool { return len(r.parked()) == 0 })
	wantTaken(t, hook, "d2")
}

func TestAResendWaitsForANotifier(t *testing.T) {
	r := newRig(t)
	hook, mend := refusingTheFirst(t)
	r.Decide(assigned(0, "t1", "ann"))
	stop := r.start("hook=" + hook.URL)
	r.awaitOffset("hook", 1)
	stop()
	mend()
	if _, left, err := Resend(t.Context(), r.Log, r.Market.Market, "hook", 20*time.Millisecond); len(left) != 1 || !errors.Is(err, ErrNoAnswer) {
		t.Fatalf("%d left, %v", len(left), err)
	}
	r.start("hook=" + hook.URL)
	testservers.Await(t, "nothing is parked", func() bool { return len(r.parked()) == 0 })
	wantTaken(t, hook, "d0")
}

func TestASlowEndpointHoldsUpOnlyItself(t *testing.T) {
	r := newRig(t)
	release := make(chan struct{})
	var waiting atomic.Int64
	slow := testmarket.StartWebhook(t, func(_ http.ResponseWriter, d testmarket.Delivery) int {
		waiting.Add(1)
		select {
		case <-release:
		case <-d.Request.Context().Done():
		}
		return http.StatusOK
	})
	quick := testmarket.StartWebhook(t, nil)
	for n := range 50 {
		r.Decide(assigned(n, fmt.Sprint("t", n), fmt.Sprint("w", n)))
	}
	r.start("slow="+slow.URL, "quick="+quick.URL)
	testservers.Await(t, "the slow endpoint is busy", func() bool { return waiting.Load() >= int64(r.policy.InFlight) })
	r.awaitOffset("quick", 50)
	if offset, n := r.offset("slow"), waiting.Load(); offset != 0 || n != int64(r.policy.InFlight) {
		t.Errorf("the slow endpoint is at offset %d with %d requests", offset, n)
	}
	close(release)
	r.awaitOffset("slow", 50)
}

func TestRetryAfterIsHonoured(t *testing.T) {
	r := newRig(t)
	times := make(chan time.Time, 2)
	hook := testmarket.StartWebhook(t, func(w http.ResponseWriter, _ testmarket.Delivery) int {
		if times <- time.Now(); len(times) == 2 {
			return http.StatusOK
		}
		w.Header().Set("Retry-After", "1")
		return http.StatusTooManyRequests
	})
	r.Decide(assigned(0, "t", "w"))
	r.start("hook=" + hook.URL)
	r.awaitOffset("hook", 1)
	if first, second := <-times, <-times; second.Sub(first) < time.Second {
		t.Errorf("tried again after %v", second.Sub(first))
	}
}

func TestRedirectsAreNotFollowed(t *testing.T) {
	r := newRig(t)
	elsewhere := testmarket.StartWebhook(t, nil)
	hook := testmarket.StartWebhook(t, func(w http.ResponseWriter, _ testmarket.Delivery) int {
		w.Header().Set("Location", elsewhere.URL)
		return http.StatusTemporaryRedirect
	})
	r.Decide(assigned(0, "t", "w"))
	r.start("hook=" + hook.URL)
	r.awaitOffset("hook", 1)
	r.wantParked("d0 HTTP 307 Temporary Redirect")
	wantTaken(t, elsewhere)
}

func TestASilentEndpointTimesOutAndItsURLStaysSecret(t *testing.T) {
	r := newRig(t)
	r.policy.timeout, r.policy.Tries = 20*time.Millisecond, 2
	hook := testmarket.StartWebhook(t, func(_ http.ResponseWriter, d testmarket.Delivery) int {
		<-d.Request.Context().Done()
		return http.StatusBadGateway
	})
	r.Decide(assigned(0, "t", "w"))
	stop := r.start(strings.Replace(hook.URL, "//", "//hush:hush@", 1) + "/hush?key=hush")
	testservers.Await(t, "it is parked", func() bool { return len(r.parked()) == 1 })
	stop()
	told := fmt.Sprint(r.parked(), r.logs.String())
	if strings.Contains(told, "hush") || !strings.Contains(told, "Timeout") && !strings.Contains(told, "deadline") {
		t.Error(told)
	}
}

func TestAnUnreadableRecordIsParked(t *testing.T) {
	r := newRig(t)
	hook := testmarket.StartWebhook(t, nil)
	r.Append(r.Topics.Assignments, stream.Record{Value: []byte("junk")})
	r.Decide(assigned(0, "t", "w"))
	r.start("hook=" + hook.URL)
	r.awaitOffset("hook", 2)
	wantTaken(t, hook, "d0")
	if p := r.parked(); len(p) != 1 || p[0].ID != "offset-0" || !strings.Contains(p[0].Reason, "not a decision") {
		t.Errorf("parked: %+v", p)
	}
}

func TestANewEndpointStartsAnHourBack(t *testing.T) {
	r := newRig(t)
	r.log = testmarket.Aged{Log: r.Log, Epoch: time.Now().Add(-61*time.Minute - 10*time.Second)}
	hook := testmarket.StartWebhook(t, nil)
	r.Decide(assigned(0, "t0", "w"), assigned(1, "t1", "w"), assigned(2, "t2", "w"))
	r.start("hook=" + hook.URL)
	r.awaitOffset("hook", 3)
	wantTaken(t, hook, "d2")
}

func TestDecisionsLostToRetentionAreReported(t *testing.T) {
	r := newRig(t)
	hook := testmarket.StartWebhook(t, nil)
	r.Decide(assigned(0, "t0", "w"))
	stop := r.start("hook=" + hook.URL)
	r.awaitOffset("hook", 1)
	stop()
	r.Decide(assigned(1, "t1", "w"), assigned(2, "t2", "w"), assigned(3, "t3", "w"))
	r.log = testmarket.Trimmed{Log: r.Log, Topic: r.Topics.Assignments, Start: 3}
	stop = r.start("hook=" + hook.URL)
	r.awaitOffset("hook", 4)
	stop()
	wantTaken(t, hook, "d0", "d3")
	if !strings.Contains(r.logs.String(), "lost=2") {
		t.Error(r.logs.String())
	}
}

func TestReadingRetryAfter(t *testing.T) {
	now := time.Date(2026, 1, 5, 12, 0, 0, 0, time.UTC)
	for header, want := range map[string]time.Duration{
		"": 0, "soon": 0, "-5": 0, "120": 2 * time.Minute, "99999999999999999999": time.Hour,
		"Mon, 05 Jan 2026 12:00:30 GMT": 30 * time.Second, "Mon, 05 Jan 2026 11:00:00 GMT": 0,
	} {
		if got := retryAfter(header, now); got != want {
			t.Errorf("%q: %v, want %v", header, got, want)
		}
	}
}

func TestParseEndpoints(t *testing.T) {
	const a, b = "https://a.example/hush?k=hush", "https://a.example/hush?k=other"
	secret := []string{testmarket.Secret}
	// The default name is a consumer group's, so it may never change.
	if got, err := ParseEndpoints([]string{a, "sms=" + b}, secret); fmt.Sprint(got) != "[a-example-e6696da0 sms]" {
		t.Errorf("got %v, %v", got, err)
	}
	for want, c := range map[string][2][]string{
		"got 0 for 1":             {{a}, nil},
		"got 2 for 3":             {{a, b, "c=" + a}, {"aaaa", "aaaa"}},
		"must be base64":          {{a}, {"hush!"}},
		"is given twice":          {{a, a}, secret},
		"webhook 1: want a URL":   {{"a.example/hush"}, secret},
		"webhook 2: want a URL t": {{a, "https://hush:hush\n"}, secret},
	} {
		if _, err := ParseEndpoints(c[0], c[1]); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hush") {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
