package state_test

import (
	"bytes"
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/algorithms/grid"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/internal/testkit"
	"github.com/muster-dispatch/muster/pipeline/round"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/state"
)

// dispatch runs a mixed input in five-minute rounds, some events early, and lets between replace the market after each.
func dispatch(t *testing.T, seed uint64, begun func(*state.Market), between func(*state.Market) *state.Market) string {
	t.Helper()
	s := model.DefaultSettings()
	s.Round, s.Remember, s.Effort = 5*time.Minute, time.Hour, 0.05
	market := between(state.New(grid.Grid{Shards: 1 + int(seed%2)*3, CellKm: 5}, state.Whole))
	shards, err := round.ShardsOf(market)
	events := testkit.Mixed(seed, 25)
	var decisions []schemas.Decision
	for now := testkit.Epoch; err == nil && now < testkit.Epoch+50*s.RoundMs(); now += s.RoundMs() {
		var arrivals []state.Arrival
		for i, e := range events {
			if sent := e.Time - 120_000; sent <= now && (sent > now-s.RoundMs()) {
				arrivals = append(arrivals, state.Arrival{Event: e, Source: state.Source(i), Digest: state.Digest(e.AppendAvro(nil))})
			}
		}
		shards.Route(arrivals, &s)
		opening := market.Begin(now, &s, arrivals)
		begun(market)
		var result *round.Result
		if result, err = round.Close(market, &opening, shards.Propose(&s, &opening)); err != nil || result.Fault != nil {
			t.Fatalf("seed %d: %v %v", seed, err, result)
		}
		decisions, err = append(decisions, result.Decisions...), shards.Apply(&result.Outcome)
		if next := between(market); next != market && err == nil {
			market = next
			shards, err = round.ShardsOf(market)
		}
	}
	if err != nil {
		t.Fatalf("seed %d: %v", seed, err)
	}
	return testkit.JSON(decisions)
}

func same(m *state.Market) *state.Market { return m }
func ignore(*state.Market)               {}

func TestSavingAndLoadingChangesNoDecision(t *testing.T) {
	for seed := range uint64(24) {
		reloaded := dispatch(t, seed, ignore, func(m *state.Market) *state.Market {
			again, err := m.Part(state.Whole)
			if err != nil {
				t.Fatal(err)
			}
			return again
		})
		if want := dispatch(t, seed, ignore, same); reloaded != want {
			t.Fatalf("seed %d:\n%s\nwant:\n%s", seed, reloaded, want)
		}
	}
}

func TestChangesAddUpToTheRecords(t *testing.T) {
	for seed := range uint64(24) {
		saved := map[string][]byte{}
		dispatch(t, seed, ignore, func(m *state.Market) *state.Market {
			if m.Round() == 0 {
				m.Track()
			}
			if m.Round()%3 == 1 {
				return m
			}
			m.Changes(func(key string, value []byte) {
				if saved[key] = value; value == nil {
					delete(saved, key)
				}
			})
			n := 0
			for key, value := range m.Records() {
				if n++; !bytes.Equal(saved[key], value) {
					t.Fatalf("seed %d, round %d: record %q changed unnoticed", seed, m.Round(), key)
				}
			}
			if n != len(saved) {
				t.Fatalf("seed %d, round %d: %d records, and saved are %q", seed, m.Round(), n, slices.Sorted(maps.Keys(saved)))
			}
			return m
		})
	}
}

func TestActiveTasksAgreeWithAScan(t *testing.T) {
	for seed := range uint64(24) {
		dispatch(t, seed, func(m *state.Market) {
			board := m.Problem()
			want := slices.DeleteFunc(slices.Clone(board.Tasks()), func(task *model.Task) bool {
				return !slices.Contains(board.FreshTasks(), task) && !slices.ContainsFunc(board.FreshWorkers(), func(w *model.Worker) bool {
					return w.Reaches(task) && !task.DeclinedBy(w) && (w.Mask&task.Mask != 0 || len(w.Preferences) > 0)
				})
			})
			if !slices.Equal(board.ActiveTasks(), want) {
				t.Fatalf("seed %d, round %d: %d active tasks, want %d", seed, m.Round(), len(board.ActiveTasks()), len(want))
			}
		}, same)
	}
}

func TestEverythingIsForgottenInTime(t *testing.T) {
	var last *state.Market
	dispatch(t, 2, func(m *state.Market) { last = m }, same)
	s := *last.Problem().Settings
	for range 3 {
		opening := last.Begin(last.Now()+24*3_600_000, &s, nil)
		if _, err := round.Close(last, &opening, []round.Proposal{round.Propose(last)}); err != nil {
			t.Fatal(err)
		}
	}
	if last.Size() != 0 {
		t.Errorf("after three days the market still has %d records", last.Size())
	}
}
