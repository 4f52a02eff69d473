// Package audit verifies a market's record.
//
// Reading a record checks its hash chain, and that its events are the ones that the ledger
// consumed. The audit replays those events and holds every decision against the rules. It can
// also solve each round again, and compare the assignments topic with the ledger. It writes
// nothing, needs no Redis, and keeps only the market's live state in memory.
package audit

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/algorithms/rules"
	"github.com/muster-dispatch/muster/consumers/record"
	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/history"
	"github.com/muster-dispatch/muster/pipeline/ledger"
	"github.com/muster-dispatch/muster/pipeline/round"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/state"
)

// Options chooses the further checks.
type Options struct {
	// Recompute solves each round of the span again, rebuilds each checkpoint, and compares bytes.
	// Rounds under earlier rules are the exception: see Report.NotRecomputed.
	Recompute bool
	// Head, unless zero, is a hash kept elsewhere. Some round of the record must have it, or the one just before.
	Head ledger.Hash
	// Progress, if set, is called after each round.
	Progress func()
}

// Report is what an audit covered.
type Report struct {
	First, Last       int64 // rounds; Last is First-1 if there were none
	From, To          schemas.Time
	Events, Decisions int64
	Recomputed        int64 // the last so many rounds
	Head              ledger.Hash
	KeptHeadAt        schemas.Opt[int64] // the round that has Options.Head

	// UnderEarlierRules counts the first rounds, which were held, and so were checked, under earlier rules than today's.
	UnderEarlierRules int64
	// NotRecomputed counts those of them that Options.Recompute covered. Their checkpoints were rebuilt, but their
	// choice of crews and their reasons for expiry are taken on trust. In SameCrews of them, today's solvers assign the same.
	NotRecomputed, SameCrews int64

	// Unanchored means that the record begins from a saved state which the ledger does not name, so that state is taken on trust.
	Unanchored bool
	// Unproven means that the record is an archive of version 1, which cannot show that it has every round that it was meant to.
	Unproven bool
	// Of the assignments topic: decisions that retention has removed, that are not yet on it, and repeats too old to compare.
	Trimmed, Unpublished, OldRepeats int64
}

// Market audits a live market's record, and its assignments topic with it. An error that is a finding begins with its round.
func Market(ctx context.Context, m *pipeline.Market, span record.Span, o Options) (Report, error) {
	// Looked at first, so that whatever it has is in the ledger as that is read.
	topic, err := newPublished(ctx, m)
	if err != nil {
		return Report{}, err
	}
	r, err := record.FromKafka(ctx, m, span)
	if err != nil {
		return Report{}, err
	}
	a := auditor{Options: o, record: r, topic: topic}
	topic.report, topic.after = &a.report, r.After
	if err = a.run(ctx); err == nil && !span.To.Set {
		err = topic.rest(ctx, a.report.Last)
	}
	return a.report, err
}

// Record audits a record alone, such as an archive's.
func Record(ctx context.Context, r *record.Record, o Options) (Report, error) {
	a := auditor{Options: o, record: r}
	err := a.run(ctx)
	return a.report, err
}

type auditor struct {
	Options
	record *record.Record
	topic  *published
	report Report
	whole  *state.Market
	shards *round.Shards // from the first round that is solved again
}

func (a *auditor) run(ctx context.Context) (err error) {
	a.report = Report{First: a.record.After + 1, Last: a.record.After, Head: a.record.AfterHead}
	a.noteHead()
	if a.whole, err = a.record.Load(ctx); err != nil {
		return err
	}
	for {
		r, err := a.record.Next(ctx)
		if err != nil {
			return err
		}
		if r == nil {
			break
		}
		if err := a.round(ctx, r); err != nil {
			return err
		}
		a.count(r)
	}
	if a.Head != (ledger.Hash{}) && !a.report.KeptHeadAt.Set {
		return fmt.Errorf("none of rounds %d to %d has the head %v: the record was rewritten or cut short, or the head is of another span", a.report.First, a.report.Last, a.Head)
	}
	a.report.Unproven = !a.record.Whole()
	if a.report.Unproven && a.report.Last < a.report.First && !a.report.KeptHeadAt.Set {
		return fmt.Errorf("round %d: the archive has no rounds and, being of version 1, cannot show that the market had none; archive the market again", a.report.First)
	}
	return nil
}

func (a *auditor) count(r *history.Round) {
	p := &a.report
	if r.Open.Round == p.First {
		p.From, p.Unanchored = r.Open.Time, p.First > 1 && r.Open.Checkpoint == ledger.Hash{}
	}
	p.Last, p.To, p.Head = r.Open.Round, r.Open.Time, ledger.HashOf(r.EncodedClose)
	p.Events, p.Decisions = p.Events+int64(len(r.Arrivals)), p.Decisions+int64(len(r.Close.Decisions))
	if r.Open.Settings.Rules.Before(model.NewestRules) {
		p.UnderEarlierRules++
	}
	if a.noteHead(); a.Progress != nil {
		a.Progress()
	}
}

func (a *auditor) noteHead() {
	if a.report.Head == a.Head {
		a.report.KeptHeadAt = schemas.Some(a.report.Last)
	}
}

// checkCheckpoint shows that a checkpoint which the ledger names is the true state, so that a later audit may begin from it.
func (a *auditor) checkCheckpoint(o *ledger.Open) error {
	if o.Checkpoint == (ledger.Hash{}) {
		return nil
	}
	var hasher pipeline.StateHasher
	for key, value := range a.whole.Records() {
		hasher.Add(key, value)
	}
	if hasher.Sum() != o.Checkpoint {
		return fmt.Errorf("round %d: the checkpoint that it names is not the state that the rounds before it lead to", o.Round)
	}
	return nil
}

func (a *auditor) round(ctx context.Context, r *history.Round) (err error) {
	if a.Recompute && a.shards == nil && a.record.Span.Has(r.Open.Time) {
		if a.shards, err = round.ShardsOf(a.whole); err != nil {
			return err
		}
	}
	if a.shards != nil {
		if err := a.checkCheckpoint(r.Open); err != nil {
			return err
		}
		a.shards.Route(r.Arrivals, &r.Open.Settings)
	}
	opening, err := history.Begin(a.whole, r.Open, r.Arrivals)
	if err != nil {
		return err
	}
	err = errors.Join(rules.Check(a.whole.Problem(), r.Close.Decisions), checkRevoked(r.Close.Decisions, &opening),
		checkExpired(a.whole, r.Close.Decisions), checkTerms(a.whole, r.Close), checkStamps(r))
	if err == nil {
		err = a.finish(r, &opening)
	}
	if err == nil && a.topic != nil {
		err = a.topic.match(ctx, r.Close.Decisions)
	}
	if err != nil {
		return fmt.Errorf("round %d: %w", r.Open.Round, err)
	}
	return nil
}

// finish ends the round on the market: by solving it again if that is asked for and can be done, or else as it was logged.
func (a *auditor) finish(r *history.Round, opening *state.Opening) error {
	switch {
	case a.shards == nil:
		return a.whole.Apply(&r.Close.Outcome)
	case r.Open.Settings.Rules.Before(model.NewestRules):
		return a.compareEarlier(r, opening)
	default:
		return a.recompute(r, opening)
	}
}

func (a *auditor) recompute(r *history.Round, opening *state.Opening) error {
	result, err := round.Close(a.whole, opening, a.shards.Propose(&r.Open.Settings, opening))
	if err != nil {
		return err
	}
	if again := (ledger.Close{Round: r.Close.Round, Open: r.Close.Open, Result: *result}); !bytes.Equal(again.Encode(), r.EncodedClose) {
		return fmt.Errorf("solved again by %s it comes out otherwise: %d decisions worth %v, where the ledger has %d worth %v",
			r.Open.Settings.Algorithm, len(result.Decisions), utility(result.Decisions), len(r.Close.Decisions), utility(r.Close.Decisions))
	}
	a.report.Recomputed++
	return a.shards.Apply(&result.Outcome)
}

// compareEarlier takes a round that was held under earlier rules. The solvers and the explanations
// of that time are gone, so a round that today's solvers decide otherwise is counted, and is no finding.
func (a *auditor) compareEarlier(r *history.Round, opening *state.Opening) error {
	again := round.Settle(a.whole, a.shards.Propose(&r.Open.Settings, opening))
	if a.report.NotRecomputed++; slices.EqualFunc(assignedAmong(again), assignedAmong(r.Close.Decisions), sameButForStamps) {
		a.report.SameCrews++
	}
	return errors.Join(a.whole.Apply(&r.Close.Outcome), a.shards.Apply(&r.Close.Outcome))
}

func assignedAmong(decisions []schemas.Decision) []schemas.Decision {
	return slices.DeleteFunc(slices.Clone(decisions), func(d schemas.Decision) bool { return d.Type != schemas.Assigned })
}

func utility(decisions []schemas.Decision) float64 {
	var sum model.Money
	for i := range decisions {
		sum += decisions[i].Utility
	}
	return sum.Float()
}
