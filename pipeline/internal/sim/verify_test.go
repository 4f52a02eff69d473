package sim

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/algorithms/rules"
	"github.com/muster-dispatch/muster/pipeline/history"
	"github.com/muster-dispatch/muster/pipeline/ledger"
	"github.com/muster-dispatch/muster/pipeline/round"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/state"
)

// verifier follows the record of a finished run on a market that never saw a fault.
type verifier struct {
	*world
	whole     *state.Market
	shards    *round.Shards
	accounted map[string]bool
	decisions []schemas.Decision
}

func (w *world) verify() error {
	if w.failure != nil {
		return w.failure
	}
	v := verifier{world: w, whole: state.New(w.market.Layout.Grid, state.Whole), accounted: map[string]bool{}}
	reader, err := history.Audit(w.servers.ctx, w.market, w.market.Genesis())
	if err == nil {
		v.shards, err = round.ShardsOf(v.whole)
	}
	for err == nil {
		var r *history.Round
		if r, err = reader.Next(w.servers.ctx, 0); r == nil {
			break
		}
		if err = v.follow(r); err != nil {
			err = fmt.Errorf("round %d: %w", r.Open.Round, err)
		}
	}
	if err != nil {
		return err
	}
	for p, arrivals := range w.topics[w.market.Topics.Arrivals] {
		if cut := reader.Position().Cut.At(p); cut != int64(len(arrivals.records)) {
			return fmt.Errorf("the ledger stops at offset %d of partition %d, where retention would overtake it", cut, p)
		}
	}
	w.counts["rounds"], w.counts["decisions"] = int(v.whole.Round()), len(v.decisions)
	return errors.Join(v.nothingLost(), v.published(), v.atRest())
}

// follow checks a round by the rules, and then solves it again: a matcher whose state had gone wrong would have proposed otherwise.
func (v *verifier) follow(r *history.Round) error {
	for i := range r.Arrivals {
		v.accounted[string(r.Arrivals[i].AppendAvro(nil))] = true
	}
	v.shards.Route(r.Arrivals, &r.Open.Settings)
	opening, err := history.Begin(v.whole, r.Open, r.Arrivals)
	if err != nil {
		return err
	}
	if err := rules.Check(v.whole.Problem(), r.Close.Decisions); err != nil {
		return err
	}
	result, err := round.Close(v.whole, &opening, v.shards.Propose(&r.Open.Settings, &opening))
	if err != nil {
		return err
	}
	if again := (ledger.Close{Round: r.Close.Round, Open: r.Close.Open, Result: *result}); !bytes.Equal(again.Encode(), r.EncodedClose) {
		return fmt.Errorf("solved again it gives %+v, not %+v", again.Result, r.Close.Result)
	}
	v.decisions = append(v.decisions, r.Close.Decisions...)
	return errors.Join(result.Fault, v.shards.Apply(&result.Outcome), v.checkSaved())
}

// checkSaved holds a sample of the states that Redis had for this round against the whole market.
func (v *verifier) checkSaved() error {
	for _, c := range v.saved {
		if c.round != v.whole.Round() || !v.chance(0.25) {
			continue
		}
		loader := state.NewLoader(v.whole.Grid(), c.shard)
		for key, value := range c.fields {
			if key != "@" {
				if err := loader.Add(key, value); err != nil {
					return err
				}
			}
		}
		stored, err := loader.Market()
		if err != nil {
			return fmt.Errorf("shard %d in Redis: %w", c.shard, err)
		}
		part, err := v.whole.Part(c.shard)
		if err != nil {
			return err
		}
		if got, want := describe(stored), describe(part); got != want {
			return fmt.Errorf("shard %d in Redis has\n%s\nand should have\n%s", c.shard, got, want)
		}
	}
	return nil
}

func describe(m *state.Market) string {
	var b strings.Builder
	board := m.Problem()
	for _, t := range board.Tasks() {
		fmt.Fprintln(&b, t.ID, t.Arrived, t.Declined)
	}
	for _, w := range board.Workers() {
		fmt.Fprintln(&b, w.ID, w.Reported, w.PositionAt(m.Now()), len(w.Stops))
	}
	return b.String()
}

func (v *verifier) nothingLost() error {
	for _, record := range v.topics[v.market.Topics.Rejected][0].records {
		rejection, err := schemas.ParseRejection(record.Value)
		if err != nil {
			return err
		}
		v.accounted[string(rejection.Value)] = true
	}
	for _, value := range v.acknowledged {
		if !v.accounted[string(value)] {
			return fmt.Errorf("%q was acknowledged, and is in no round and not rejected", value)
		}
	}
	return nil
}

// published checks that assignments, with repeats dropped, is the ledger's decisions in order, and books nobody twice.
func (v *verifier) published() error {
	sent := map[string]bool{}
	next := 0
	for _, record := range v.topics[v.market.Topics.Assignments][0].records {
		if sent[string(record.Value)] {
			v.count("repeated decisions")
			continue
		}
		if next == len(v.decisions) || !bytes.Equal(record.Value, v.decisions[next].AppendAvro(nil)) {
			return fmt.Errorf("offset %d of assignments is neither a repeat nor the ledger's next decision", record.Offset)
		}
		sent[string(record.Value)] = true
		next++
	}
	if next < len(v.decisions) {
		return fmt.Errorf("only %d of %d decisions were published", next, len(v.decisions))
	}
	assigned := map[string]bool{}
	for _, d := range v.decisions {
		if d.Type == schemas.Assigned && assigned[d.Task] {
			return fmt.Errorf("%s is assigned twice", d.Task)
		}
		assigned[d.Task] = d.Type == schemas.Assigned
	}
	return nil
}

func (v *verifier) atRest() error {
	if !slices.ContainsFunc(v.decisions, func(d schemas.Decision) bool { return d.Task == "last" && d.Type == schemas.Assigned }) {
		return errors.New("the market made no progress after the faults had stopped")
	}
	if tasks, _ := v.whole.Problem().Counts(); tasks > 0 {
		return fmt.Errorf("%d tasks are still pending", tasks)
	}
	return nil
}
