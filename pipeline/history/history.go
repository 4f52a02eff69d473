// Package history reads a market's record, round by round, from its ledger and
// its arrivals, and brings a copy of the market along it. It needs no Redis and writes nothing.
package history

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/internal/feed"
	"github.com/muster-dispatch/muster/pipeline/ledger"
	"github.com/muster-dispatch/muster/state"
)

// Round is one closed round of the record.
type Round struct {
	Open     *ledger.Open
	Arrivals []state.Arrival // in order of source
	Close    *ledger.Close

	// The ledger's own bytes, which its hashes are of.
	EncodedOpen, EncodedClose []byte
}

// Reader gives a market's rounds in order. It is not safe for concurrent use.
type Reader struct {
	book *ledger.Book
	feed *feed.Feed
	open *Round
}

// Audit reads from a position, taking the events from arrivals itself and so trusting no router.
func Audit(ctx context.Context, m *pipeline.Market, from ledger.Position) (*Reader, error) {
	return newReader(ctx, m, feed.Direct, from)
}

// Follow reads from a position, taking the events from the routers, which is cheaper for a reader that keeps up.
func Follow(ctx context.Context, m *pipeline.Market, from ledger.Position) (*Reader, error) {
	return newReader(ctx, m, m.Layout.WholePartition(), from)
}

func newReader(ctx context.Context, m *pipeline.Market, cells int, from ledger.Position) (*Reader, error) {
	f, err := feed.New(ctx, m, feed.ForReader, cells, from)
	return &Reader{book: ledger.NewBook(m.Log, m.Topics.Rounds, from), feed: f}, err
}

// Position is the place after the last round given.
func (r *Reader) Position() ledger.Position { return r.book.Position() }

// Offset is how far the ledger's topic has been read.
func (r *Reader) Offset() int64 { return r.book.Offset() }

// Next gives the next closed round, or nil if the ledger stays silent for wait; with a wait of 0, if it has no more. It has checked
// the round's hashes, and that its events are the ones that the ledger consumed. After an error the reader is of no further use.
func (r *Reader) Next(ctx context.Context, wait time.Duration) (*Round, error) {
	if r.open == nil {
		o, err := r.book.ReadOpen(ctx, wait)
		if o == nil {
			return nil, err
		}
		r.open = &Round{Open: o, EncodedOpen: r.book.Encoded()}
	}
	c, err := r.book.ReadClose(ctx, wait)
	if c == nil {
		return nil, err
	}
	round := r.open
	round.Close, round.EncodedClose, r.open = c, r.book.Encoded(), nil
	var events feed.Events
	if err := r.feed.TakeLogged(ctx, round.Open, &events); err != nil {
		return nil, err
	}
	round.Arrivals = events.Arrivals
	return round, nil
}

// Begin starts a logged round on the whole market, and checks that the market makes of the
// events what the ledger says. The caller ends the round, with Apply on its close's outcome.
func Begin(whole *state.Market, o *ledger.Open, arrivals []state.Arrival, reports ...state.Report) (state.Opening, error) {
	if o.Round != whole.Round()+1 || o.Time <= whole.Now() {
		return state.Opening{}, fmt.Errorf("round %d at %v does not follow round %d", o.Round, o.Time, whole.Round())
	}
	if last := whole.Problem().Settings.Rules; whole.Round() > 0 && o.Settings.Rules.Before(last) {
		return state.Opening{}, fmt.Errorf("round %d goes back from rules %d to rules %d", o.Round, last, o.Settings.Rules)
	}
	again := *o
	again.Opening = whole.Begin(o.Time, &o.Settings, arrivals, reports...)
	if !bytes.Equal(again.Encode(), o.Encode()) {
		return state.Opening{}, fmt.Errorf("round %d: %w", o.Round, errOpening)
	}
	return again.Opening, nil
}

var errOpening = errors.New("the revocations or the ignored events that it logs are not those that its events call for")

// Apply takes the whole market through a round.
func (r *Round) Apply(whole *state.Market) error {
	if _, err := Begin(whole, r.Open, r.Arrivals); err != nil {
		return err
	}
	if err := whole.Apply(&r.Close.Outcome); err != nil {
		return fmt.Errorf("round %d: %w", r.Open.Round, err)
	}
	return nil
}
