package state_test

import (
	"crypto/sha256"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/algorithms/grid"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/pipeline/ledger"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/state"
)

// TestRules1AreWhatWasReleased holds the opens and the saved states of messy days against hashes
// that the first release gave, running this same test. Never write them anew: mend the code.
func TestRules1AreWhatWasReleased(t *testing.T) {
	released, err := os.ReadFile("testdata/rules1.txt")
	hashes := strings.Fields(string(released))
	if err != nil || len(hashes) == 0 {
		t.Fatal(err, hashes)
	}
	for seed, want := range hashes {
		if got := hashUnderRules1(t, uint64(seed)); got != want {
			t.Errorf("seed %d: %s, and the release gave %s", seed, got, want)
		}
	}
}

func hashUnderRules1(t *testing.T, seed uint64) string {
	t.Helper()
	s, g, hash := model.DefaultSettings(), grid.Grid{Shards: 4, CellKm: 5}, sha256.New()
	s.Rules = model.Rules1
	s.Defaults.SpeedKmh, s.Remember = 60, 40*time.Minute
	whole, shard := state.New(g, state.Whole), state.New(g, 0)
	for round, arrivals := range messyDay(seed) {
		opening := whole.Begin(messyTime(round), &s, arrivals)
		shard.Follow(messyTime(round), &s, &opening, arrivals)
		hash.Write((&ledger.Open{Settings: s, Opening: opening}).Encode())
		outcome := firstComeFirstServed(whole)
		for _, m := range []*state.Market{whole, shard} {
			if err := m.Apply(&outcome); err != nil {
				t.Fatalf("seed %d, round %d: %v", seed, round, err)
			}
			for key, value := range m.Records() {
				fmt.Fprintf(hash, "%q %x\n", key, value)
			}
		}
	}
	return fmt.Sprintf("%x", hash.Sum(nil)[:8])
}

// firstComeFirstServed stands in for the algorithms, which may change. It pays no heed to distance, and gives some tasks two members.
func firstComeFirstServed(m *state.Market) (o state.Outcome) {
	board := m.Problem()
	free := slices.Clone(board.Workers())
	for _, t := range board.Tasks() {
		size := 1 + int(t.Place.X)%2
		if len(free) < size || t.ExpiresAt <= board.Now {
			continue
		}
		d := schemas.Decision{Type: schemas.Assigned, Task: t.ID, Place: t.Place, Start: board.Now, Utility: 1}
		for _, w := range free[:size] {
			if d.Crew = append(d.Crew, schemas.Member{Worker: w.ID}); len(w.Stops) > 0 {
				d.Start = max(d.Start, w.Stops[len(w.Stops)-1].End)
			}
		}
		d.Start += model.Time(t.Place.Y) * 60_000
		d.End, free = d.Start+t.DurationMs, free[size:]
		o.Decisions = append(o.Decisions, d)
		o.Terms = append(o.Terms, state.Terms{StartAfter: t.StartAfter, StartBy: t.StartBy, DependsOn: t.DependsOn})
	}
	for _, t := range m.Due() {
		o.Decisions = append(o.Decisions, schemas.Decision{Type: schemas.Expired, Task: t.ID})
	}
	return o
}

// The manual says that an event which rules 1 passed over can be sent again after an upgrade.
func TestACompletionThatRules1PassedOverHoldsWhenSentAgain(t *testing.T) {
	m := messyMarket(t, marketOptions{shards: 4})
	task := schemas.Event{Type: schemas.TaskEvent, ID: "a", Time: messyTime(0), Task: &schemas.Task{Place: schemas.XY(1, 1)}}
	completion := schemas.Event{Type: schemas.TaskCompleted, ID: "a", Time: messyTime(1)}
	for round, step := range []struct {
		rules model.RulesVersion
		event schemas.Event
		want  state.TaskStatus
	}{
		{model.Rules1, task, state.Pending},
		{model.Rules1, completion, state.Pending},
		{model.Rules2, completion, state.Done},
	} {
		m.settings.Rules = step.rules
		m.hold(messyTime(round), []state.Arrival{arrivalOf(step.event, round)})
		if _, got, _ := m.whole.FindTask("a"); got != step.want {
			t.Fatalf("after round %d the task is %s, want %s", round, got, step.want)
		}
	}
}
