package queue

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/consumers/notifier/internal/parking"
)

var (
	small = Policy{InFlight: 3, Window: 8, Held: 30, HeldBytes: 1 << 20, Tries: 5, FewTries: 2, FirstDelay: time.Second, MaxDelay: 4 * time.Second, Probes: 2, ProbeEvery: 3 * time.Second}
	epoch = time.Unix(2e9, 0)
	down  = &Failure{Reason: "down"}
)

func letter(n int) parking.Letter {
	return parking.Letter{ID: fmt.Sprint(n), Offset: int64(n), Avro: make([]byte, 10)}
}

// world is an endpoint and a journal that keep the plainest possible books.
type world struct {
	t      *testing.T
	q      *Queue
	keys   [][]string
	gone   map[int64]bool // delivered or discarded
	parked map[int64]bool
	flying []parking.Letter
	now    time.Time
}

func (w *world) launch() {
	for l, ok := w.q.Next(w.now); ok; l, ok = w.q.Next(w.now) {
		if w.gone[l.Offset] {
			w.t.Fatalf("%s goes again", l.ID)
		}
		for earlier := range l.Offset {
			shared := slices.ContainsFunc(w.keys[earlier], func(k string) bool { return slices.Contains(w.keys[l.Offset], k) })
			inAir := slices.ContainsFunc(w.flying, func(f parking.Letter) bool { return f.Offset == earlier })
			if shared && (!w.gone[earlier] || inAir) {
				w.t.Fatalf("%s overtakes %d", l.ID, earlier)
			}
		}
		if w.flying = append(w.flying, l); len(w.flying) > small.InFlight {
			w.t.Fatalf("%d in flight", len(w.flying))
		}
	}
}

func (w *world) land(i int, failure *Failure) {
	l := w.flying[i]
	w.flying = slices.Delete(w.flying, i, i+1)
	w.gone[l.Offset] = w.gone[l.Offset] || failure == nil
	w.q.Done(l.ID, failure, w.now)
}

func (w *world) checkOffset() {
	for _, e := range w.q.Journal() {
		offset, _ := strconv.ParseInt(e.ID, 10, 64)
		w.parked[offset] = e.Kind == parking.Parked
	}
	oldest, ok := w.q.Oldest()
	if !ok {
		oldest.Offset = int64(len(w.keys))
	}
	for n := range oldest.Offset {
		if !w.gone[n] && !w.parked[n] {
			w.t.Fatalf("the offset passes %d, which is neither delivered nor parked", n)
		}
	}
}

func TestRandomHistoriesKeepOrderAndLoseNothing(t *testing.T) {
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 0))
		w := &world{t: t, q: New(small), gone: map[int64]bool{}, parked: map[int64]bool{}, now: epoch}
		failures := []*Failure{nil, nil, nil, down, {Refused: true}, {RetryAfter: 3 * time.Second}}
		for range 400 {
			switch n := len(w.keys); random.IntN(8) {
			case 0, 1:
				if w.q.HasRoom() {
					w.keys = append(w.keys, []string{fmt.Sprint(random.IntN(20)), fmt.Sprint(random.IntN(20))})
					w.q.Add(letter(n), w.keys[n], false)
				}
			case 2, 3, 4:
				if len(w.flying) > 0 {
					w.land(random.IntN(len(w.flying)), failures[random.IntN(len(failures))])
				}
			case 5:
				if old := random.Int64N(int64(n + 1)); w.parked[old] {
					w.gone[old] = true
					w.q.Discard(fmt.Sprint(old))
				}
			case 6:
				if random.IntN(8) == 0 {
					w.q.Wake(1)
				} else {
					w.q.Probe(w.now)
				}
			default:
				w.now = w.now.Add(time.Second)
			}
			w.launch()
			w.checkOffset()
		}
		w.now = w.now.Add(time.Hour) // the endpoint mends
		w.q.Wake(1)
		for w.launch(); len(w.flying) > 0; w.launch() {
			w.land(0, nil)
		}
		w.checkOffset()
		for n := range w.keys {
			if !w.gone[int64(n)] || w.parked[int64(n)] {
				t.Fatalf("seed %d: %d never arrived, or the journal does not say so", seed, n)
			}
		}
		if q := w.q; len(q.items)+len(q.last)+len(q.window)+q.live+q.bytes != 0 {
			t.Fatalf("seed %d: the empty queue still holds %+v", seed, q)
		}
	}
}

func TestDelaysDoubleWithJitterUntilParking(t *testing.T) {
	firsts := map[time.Duration]bool{}
	for range 20 {
		q, now := New(small), epoch
		q.Add(letter(0), nil, false)
		for i, most := range []time.Duration{time.Second, 2 * time.Second, 4 * time.Second, 4 * time.Second} {
			q.Next(now)
			q.Done("0", down, now)
			at, _ := q.NextAt()
			if delay := at.Sub(now); delay < most/2 || delay > most {
				t.Fatalf("delay %d is %v, want %v to %v", i, delay, most/2, most)
			} else if i == 0 {
				firsts[delay] = true
			}
			now = at
		}
		q.Next(now)
		q.Done("0", down, now)
		if _, more := q.NextAt(); more || q.Parked() != 1 {
			t.Fatal("not parked after the last try")
		}
	}
	if len(firsts) < 2 {
		t.Error("no jitter")
	}
}

func TestRetryAfterPausesEveryLetter(t *testing.T) {
	q := New(small)
	q.Add(letter(0), nil, false)
	q.Next(epoch)
	q.Done("0", &Failure{RetryAfter: time.Minute}, epoch)
	q.Add(letter(1), nil, false)
	if l, ok := q.Next(epoch.Add(59 * time.Second)); ok {
		t.Errorf("%s went early", l.ID)
	}
	if _, ok := q.Next(epoch.Add(time.Minute)); !ok {
		t.Error("the pause did not end")
	}
}

func TestOneFailingLetterDoesNotStopTheRest(t *testing.T) {
	q := New(small)
	for n := range 5 * small.Window {
		if !q.HasRoom() {
			t.Fatalf("no room for letter %d", n)
		}
		q.Add(letter(n), nil, false)
		l, _ := q.Next(epoch)
		q.Done(l.ID, map[int]*Failure{0: down}[n], epoch)
	}
	if !q.TryingParked() {
		t.Error("the letter that was parked early lost its tries")
	}
}

func TestAnEndpointThatIsDownFillsTheWindowAndNoMore(t *testing.T) {
	q, n := New(small), 0
	for ; q.HasRoom(); n++ {
		q.Add(letter(n), nil, false)
		l, _ := q.Next(epoch)
		q.Done(l.ID, down, epoch)
	}
	if n != small.Window || q.Parked() != 0 {
		t.Errorf("took %d letters and parked %d", n, q.Parked())
	}
}

func TestParkedLettersCountTowardsTheBounds(t *testing.T) {
	few := small
	few.HeldBytes = 50
	for p, want := range map[Policy]int{small: small.Held, few: 5} {
		q, n := New(p), 0
		for ; q.HasRoom(); n++ {
			q.Add(letter(n), nil, true)
		}
		if n != want {
			t.Errorf("took %d letters, want %d", n, want)
		}
	}
}
