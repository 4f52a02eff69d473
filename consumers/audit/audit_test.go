package audit_test

import (
	"bytes"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/linkedin/goavro/v2"

	"github.com/muster-dispatch/muster/algorithms/grid"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/consumers/audit"
	"github.com/muster-dispatch/muster/consumers/record"
	"github.com/muster-dispatch/muster/internal/testkit"
	"github.com/muster-dispatch/muster/internal/testrecord"
	"github.com/muster-dispatch/muster/pipeline/history"
	"github.com/muster-dispatch/muster/pipeline/ledger"
	"github.com/muster-dispatch/muster/pipeline/round"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/state"
)

func must[T any](value T, err error) func(testing.TB) T { return testrecord.Must(value, err) }

// dispatched gives a market that has run a mixed input through the stages.
func dispatched(t *testing.T) *testrecord.Market {
	t.Helper()
	t.Parallel()
	o := testkit.Options("best")
	o.Shards, o.Settings.Round = 3, 2*time.Minute
	return testrecord.Dispatched(t, testkit.Mixed(1, 20), o)
}

func auditFile(t *testing.T, file []byte, o audit.Options) (audit.Report, error) {
	t.Helper()
	r, err := record.FromArchive(bytes.NewReader(file), record.Span{})
	if err != nil {
		return audit.Report{}, err
	}
	return audit.Record(t.Context(), r, o)
}

func failsAt(t *testing.T, what string, number int64, err error) {
	t.Helper()
	if err == nil || !strings.HasPrefix(err.Error(), fmt.Sprintf("round %d:", number)) {
		t.Errorf("%s: want a failure at round %d, got %v", what, number, err)
	}
}

func TestASoundRecordPassesAndAForgedDecisionDoesNot(t *testing.T) {
	m := dispatched(t)
	decisions := m.Decisions()
	live := must(audit.Market(t.Context(), m.Market, record.Span{}, audit.Options{Recompute: true}))(t)
	saved := must(auditFile(t, m.Archive(record.Span{}), audit.Options{Recompute: true, Head: live.Head}))(t)
	if live.Decisions != int64(len(decisions)) || live.Unpublished != 0 || saved.Head != live.Head || saved.KeptHeadAt.Value != live.Last || saved.Recomputed != live.Last {
		t.Errorf("of %d decisions: live %+v, saved %+v", len(decisions), live, saved)
	}
	if _, err := auditFile(t, m.Archive(record.Span{}), audit.Options{Head: ledger.Hash{1}}); err == nil {
		t.Error("a head from elsewhere was accepted")
	}

	publish := func(d schemas.Decision) error {
		must(0, m.Log.Append(t.Context(), m.Topics.Assignments, []stream.Record{{Value: d.AppendAvro(nil)}}))(t)
		_, err := audit.Market(t.Context(), m.Market, record.Span{}, audit.Options{})
		return err
	}
	d := decisions[3]
	if err := publish(d); err != nil {
		t.Errorf("a true repeat: %v", err)
	}
	d.Task = "another"
	failsAt(t, "a false repeat", d.Round, publish(d))
}

// A standard tool reads the archive, one entry is tampered with, and the tool writes it again.
func TestTamperingFailsAtTheRightRound(t *testing.T) {
	m := dispatched(t)
	file := m.Archive(record.Span{})
	reader := must(goavro.NewOCFReader(bytes.NewReader(file)))(t)
	var entries []any
	for reader.Scan() {
		entries = append(entries, must(reader.Read())(t))
	}
	rewritten := func(entries []any) error {
		var out bytes.Buffer
		must(0, must(goavro.NewOCFWriter(goavro.OCFConfig{W: &out, Codec: reader.Codec()}))(t).Append(entries))(t)
		_, err := auditFile(t, out.Bytes(), audit.Options{})
		return err
	}
	if err := rewritten(entries); err != nil {
		t.Fatalf("unchanged: %v", err)
	}
	rng := rand.New(rand.NewPCG(1, 1))
	for range 40 {
		i := 1 + rng.IntN(len(entries)-3)
		number := entries[i].(map[string]any)["round"].(int64)
		failsAt(t, "removed", number, rewritten(slices.Delete(slices.Clone(entries), i, i+1)))
		failsAt(t, "cut off", number, rewritten(entries[:i]))
		swapped := slices.Clone(entries)
		swapped[i], swapped[i+1] = swapped[i+1], swapped[i]
		failsAt(t, "reordered", number, rewritten(swapped))
		changed := slices.Clone(entries)
		changed[i], _ = altered(entries[i].(map[string]any)["item"])
		changed[i] = map[string]any{"round": number, "item": changed[i]}
		failsAt(t, "changed", number, rewritten(changed))
	}
	for _, keep := range []int{len(file) - 1, len(file) - 200} {
		if _, err := auditFile(t, file[:keep], audit.Options{}); err == nil || !strings.Contains(err.Error(), "cut off") {
			t.Errorf("%d of %d bytes: %v", keep, len(file), err)
		}
	}
}

// altered copies a datum with its first id or its ledger bytes changed.
func altered(datum any) (any, bool) {
	fields, ok := datum.(map[string]any)
	if !ok {
		return datum, false
	}
	fields = maps.Clone(fields)
	if id, ok := fields["id"].(string); ok {
		fields["id"] = id + "x"
		return fields, true
	}
	if data, ok := fields["data"].([]byte); ok {
		fields["data"] = append([]byte{data[0], data[1] ^ 2}, data[2:]...)
		return fields, true
	}
	for name, value := range fields {
		if fields[name], ok = altered(value); ok {
			break
		}
	}
	return fields, ok
}

// A reconciler that cheats can keep the chain whole, so the rules must catch it.
func TestAWellChainedLieFails(t *testing.T) {
	m := dispatched(t)
	for name, lie := range map[string]func(*history.Round, *schemas.Decision){
		"overpaid":      func(_ *history.Round, d *schemas.Decision) { d.Crew[0].Pay++ },
		"started early": func(r *history.Round, d *schemas.Decision) { d.Start = r.Open.Time - 1 },
		"false terms":   func(r *history.Round, _ *schemas.Decision) { r.Close.Terms[0].StartBy-- },
		"false revocation": func(_ *history.Round, d *schemas.Decision) {
			*d = schemas.Decision{Type: schemas.Revoked, Task: d.Task, Reason: schemas.ReasonDeclined}
		},
		"expired early": func(_ *history.Round, d *schemas.Decision) {
			*d = schemas.Decision{Type: schemas.Expired, Task: d.Task, Reason: schemas.ReasonNotChosen}
		},
	} {
		forged := *m.Market
		forged.Topics.Rounds += "." + strings.ReplaceAll(name, " ", "-")
		must(0, m.Log.Ensure(t.Context(), stream.Topic{Name: forged.Topics.Rounds, Partitions: 1}))(t)
		book, truth := ledger.NewBook(m.Log, forged.Topics.Rounds, m.Genesis()), must(record.FromKafka(t.Context(), m.Market, record.Span{}))(t)
		for lied := false; !lied; {
			r := must(truth.Next(t.Context()))(t)
			if i := slices.IndexFunc(r.Close.Decisions, func(d schemas.Decision) bool { return d.Type == schemas.Assigned }); i >= 0 {
				lie(r, &r.Close.Decisions[i])
				round.Stamp(r.Close.Decisions, r.Open.Round, r.Open.Time)
				lied = true
			}
			must(0, book.WriteOpen(t.Context(), r.Open))(t)
			must(0, book.WriteClose(t.Context(), r.Close))(t)
		}
		_, err := auditFile(t, (&testrecord.Market{Market: &forged, T: t}).Archive(record.Span{}), audit.Options{})
		failsAt(t, name, book.Position().Round, err)
	}
}

func TestAFalseCheckpointFailsWhenRecomputed(t *testing.T) {
	m := dispatched(t)
	forged := *m.Market
	forged.Topics.Rounds += ".forged"
	must(0, m.Log.Ensure(t.Context(), stream.Topic{Name: forged.Topics.Rounds, Partitions: 1}))(t)
	book, truth := ledger.NewBook(m.Log, forged.Topics.Rounds, m.Genesis()), m.Record(record.Span{})
	for _, checkpoint := range []ledger.Hash{{}, {1}} {
		r := must(truth.Next(t.Context()))(t)
		r.Open.Checkpoint = checkpoint
		must(0, book.WriteOpen(t.Context(), r.Open))(t)
		must(0, book.WriteClose(t.Context(), r.Close))(t)
	}
	_, err := audit.Record(t.Context(), must(record.FromKafka(t.Context(), &forged, record.Span{}))(t), audit.Options{Recompute: true})
	failsAt(t, "a false checkpoint", 2, err)
}

func TestTheRulesNeverGoBack(t *testing.T) {
	whole, o := state.New(grid.Grid{Shards: 1, CellKm: 5}, state.Whole), ledger.Open{Round: 1, Time: 1, Settings: model.DefaultSettings()}
	must(history.Begin(whole, &o, nil))(t)
	o.Round, o.Time, o.Settings.Rules = 2, 2, model.Rules1
	if _, err := history.Begin(whole, &o, nil); err == nil || !strings.Contains(err.Error(), "goes back from rules 2 to rules 1") {
		t.Error(err)
	}
}
