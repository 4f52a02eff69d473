package sim

import (
	"errors"
	"fmt"
	"time"

	"github.com/muster-dispatch/muster/consumers/record"
	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/ledger"
)

// open finds the market, as a process does when it starts. It gives nil if the process is stopped first.
func (p *process) open() *pipeline.Market {
	for {
		m, err := pipeline.Open(p.ctx, pipeline.Env{Log: p, Clock: p, Telemetry: p.telemetry}, p.market.Name)
		if errors.Is(err, pipeline.ErrNoMarket) {
			p.fail(fmt.Errorf("%s: %w", p.name, err))
		}
		if err == nil {
			return m
		}
		fmt.Fprintln(&p.logs, err) // a real process exits with this, and is started again
		if p.Sleep(p.ctx, time.Second) != nil {
			return nil
		}
	}
}

// archive reads the record once in the storm, as `muster archive` does. It must get every round that was closed before.
func (w *world) archive() {
	w.pause(w.upTo(stormSpan), nil)
	want, got := w.closedRounds(), int64(0)
	r, err := record.FromKafka(w.servers.ctx, w.market.Patient(), record.Span{})
	for err == nil {
		round, failure := r.Next(w.servers.ctx)
		if err = failure; round == nil {
			break
		}
		got = round.Open.Round
	}
	if err == nil && got < want {
		err = fmt.Errorf("it ends at round %d of %d", got, want)
	}
	if err != nil {
		w.fail(fmt.Errorf("an archive: %w", err))
	}
}

// closedRounds looks at the ledger in an instant, past every fault.
func (w *world) closedRounds() int64 {
	w.calm = true
	defer func() { w.calm = false }()
	for book := ledger.NewBook(w.servers, w.market.Topics.Rounds, w.market.Genesis()); ; {
		// Verification reports a ledger that cannot be read.
		if o, _ := book.ReadOpen(w.servers.ctx, 0); o == nil {
			return book.Position().Round
		}
		if c, _ := book.ReadClose(w.servers.ctx, 0); c == nil {
			return book.Position().Round
		}
	}
}
