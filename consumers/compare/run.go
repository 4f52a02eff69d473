package compare

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"sync"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/pipeline/replay"
	"github.com/muster-dispatch/muster/pipeline/round"
	"github.com/muster-dispatch/muster/schemas"
)

// Events are valid events in time order. They are ranged over once for each algorithm.
type Events = iter.Seq2[schemas.Event, error]

// Infallible adapts events whose source cannot fail, such as a generator.
func Infallible(events iter.Seq[schemas.Event]) Events {
	return func(yield func(schemas.Event, error) bool) {
		events(func(e schemas.Event) bool { return yield(e, nil) })
	}
}

// Case is one input, or one value of a varied parameter.
type Case struct {
	Value   string
	Samples []Events // at least one; their figures are averaged
}

// Options says what to compare.
type Options struct {
	Algorithms []string
	Replay     replay.Options // its algorithm and its callbacks are replaced
	Replayed   func()         // if set, called after each sample under each algorithm
}

// Run gives a row for each case under each algorithm. An algorithm that refuses
// a sample gets a row that says so; any other failure ends the comparison.
func Run(ctx context.Context, cases []Case, o Options) ([]Row, error) {
	var rows []Row
	for _, c := range cases {
		for _, name := range o.Algorithms {
			row, err := o.row(ctx, c, name)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", name, err)
			}
			rows = append(rows, row)
		}
	}
	return rows, nil
}

func (o *Options) row(ctx context.Context, c Case, algorithm string) (Row, error) {
	row := Row{Value: c.Value, Algorithm: algorithm, Figures: &Figures{}}
	options := replay.Options{Settings: o.Replay.Settings, Shards: o.Replay.Shards, CellKm: o.Replay.CellKm}
	options.Settings.Algorithm = algorithm
	for _, events := range c.Samples {
		if row.Refused == "" {
			figures, err := measureReplay(ctx, events, options)
			if refusal, ok := errors.AsType[round.RefusedError](err); ok {
				row.Refused, row.Figures = refusal.Error(), nil
			} else if err != nil {
				return Row{}, err
			} else {
				row.add(figures, float64(len(c.Samples)))
			}
		}
		if o.Replayed != nil {
			o.Replayed()
		}
	}
	return row, nil
}

func measureReplay(ctx context.Context, events Events, o replay.Options) (*Figures, error) {
	tasks, meter := tally{}, startMeter()
	// The heap is likely to be fullest after a batch's one round, and at the end of a stream.
	atFirstRound := sync.OnceFunc(meter.collect)
	o.Closed = func(*round.Result, *model.Round) { atFirstRound() }
	tapped := func(yield func(schemas.Event, error) bool) {
		for e, err := range events {
			if tasks.event(&e); !yield(e, err) {
				return
			}
		}
		meter.collect()
	}
	summary, err := replay.Run(ctx, tapped, o, func(d *schemas.Decision) error {
		tasks.decision(d)
		return nil
	})
	f := &Figures{
		Utility: summary.Utility, Tasks: float64(summary.Tasks), Assigned: float64(summary.Assigned),
		Rejected: float64(summary.Rejected), SolvingS: summary.Solving.Seconds(), LeftAlone: map[string]float64{},
	}
	meter.stop(f)
	tasks.fill(f)
	for reason, n := range summary.LeftAlone {
		f.LeftAlone[reason] = float64(n)
	}
	return f, err
}

// add counts g as one of n in a mean.
func (f *Figures) add(g *Figures, n float64) {
	f.Utility += g.Utility / n
	f.Tasks += g.Tasks / n
	f.Assigned += g.Assigned / n
	f.Rejected += g.Rejected / n
	f.Km += g.Km / n
	f.MedianWaitS += g.MedianWaitS / n
	f.P95WaitS += g.P95WaitS / n
	f.WallS += g.WallS / n
	f.SolvingS += g.SolvingS / n
	f.CPUS += g.CPUS / n
	f.MemoryBytes += g.MemoryBytes / n
	for reason, count := range g.LeftAlone {
		if f.LeftAlone == nil {
			f.LeftAlone = map[string]float64{}
		}
		f.LeftAlone[reason] += count / n
	}
}
