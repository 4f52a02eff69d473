package matcher

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/muster-dispatch/muster/internal/wire"
	"github.com/muster-dispatch/muster/pipeline"
	"github.com/muster-dispatch/muster/pipeline/ledger"
	"github.com/muster-dispatch/muster/pipeline/telemetry"
	"github.com/muster-dispatch/muster/state"
	"github.com/muster-dispatch/muster/state/store"
)

const (
	// Rounds that come closer together than saveEvery are saved as one, so a
	// position that is superseded within it never reaches Redis.
	saveEvery = time.Second
	// When much changes, saves are spaced out to take a fortieth of the matcher's time, up to saveWithin.
	restPerSave = 40
	saveWithin  = 10 * time.Second
	// A save is a copy in memory while it lasts, so one is not put off once manyChanges records wait for it.
	manyChanges = 100_000
	// retryAfter spaces out the attempts while Redis is away, since each copies the whole shard.
	retryAfter = 5 * time.Second

	// positionKey is the field that says which market and which round the others belong to. No key of the state begins so.
	positionKey           = "@"
	positionFormatVersion = 1
)

// mirror keeps Redis up with a shard. It saves beside the matcher, one change at a
// time, so that a slow or absent Redis delays no round.
type mirror struct {
	market *pipeline.Market
	store  store.Store
	shard  int

	stored  int64 // the round that the store is at; 0 if it must be replaced
	foreign bool  // it holds something that a replacement may not pass, such as another market's later round
	saving  chan error
	nextAt  time.Time
}

func newMirror(m *pipeline.Market, s store.Store, shard int) *mirror {
	return &mirror{market: m, store: s, shard: shard}
}

// load gives the stored shard, or nil if there is none that is sound and at least at a round.
func (r *mirror) load(ctx context.Context, atLeast int64) (*state.Market, ledger.Position) {
	var at ledger.Position
	var unsound error
	loader := state.NewLoader(r.market.Layout.Grid, r.shard)
	round, err := r.store.Load(ctx, r.shard, func(f store.Field) error {
		if f.Key == positionKey {
			at, unsound = r.readPosition(f.Value)
		} else {
			unsound = loader.Add(f.Key, f.Value)
		}
		return unsound
	})
	var shard *state.Market
	if err == nil && round > 0 {
		if shard, unsound = loader.Market(); unsound == nil && (at.Round != round || shard.Round() != round) {
			unsound = errors.New("its parts are of different rounds")
		}
	}
	if err = cmp.Or(unsound, err); err != nil {
		r.market.Telemetry.Logger().WarnContext(ctx, "cannot use the state in Redis; rebuilding it from Kafka", "shard", r.shard, "error", err)
	}
	if r.foreign = unsound != nil; err != nil || round < atLeast {
		return nil, at
	}
	r.stored = round
	return shard, at
}

// distrust makes the next save a replacement.
func (r *mirror) distrust() {
	r.foreign = r.foreign || r.stored > 0
	r.stored = 0
}

func (r *mirror) position(at ledger.Position) []byte {
	var w wire.Writer
	w.Int(positionFormatVersion)
	genesis := r.market.Genesis().Head
	w.Bytes(genesis[:])
	at.Write(&w)
	return w.Buf
}

func (r *mirror) readPosition(value []byte) (ledger.Position, error) {
	in := &wire.Reader{Buf: value}
	in.Version("the shard's position", positionFormatVersion)
	if genesis := r.market.Genesis().Head; !bytes.Equal(in.Bytes(), genesis[:]) {
		in.Fail(errors.New("it belongs to another market of this name"))
	}
	return ledger.ReadPosition(in), in.Close()
}

// sync starts a save if one is due. The shard must be between rounds.
func (r *mirror) sync(ctx context.Context, shard *state.Market, at ledger.Position) {
	now := r.market.Clock.Now()
	if !r.idle(ctx) || at.Round == r.stored {
		return
	}
	if pressing := r.stored > 0 && shard.Changed() >= manyChanges; !pressing && now.Before(r.nextAt) {
		return
	}
	change, drop, done := r.change(shard, at), r.foreign, make(chan error, 1)
	rest := min(max(saveEvery, restPerSave*r.market.Clock.Now().Sub(now)), saveWithin)
	r.stored, r.foreign, r.saving, r.nextAt = at.Round, false, done, now.Add(rest)
	r.market.Clock.Go(func() { done <- r.save(context.WithoutCancel(ctx), change, drop) })
}

// flush saves what is left, for a matcher that is giving up its shard.
func (r *mirror) flush(ctx context.Context, shard *state.Market, at ledger.Position) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), saveEvery)
	defer cancel()
	for range 100 {
		if r.idle(ctx) || r.market.Clock.Sleep(ctx, saveEvery/200) != nil {
			break
		}
	}
	if r.saving == nil && r.stored > 0 && r.stored < at.Round {
		if err := r.save(ctx, r.change(shard, at), false); err == nil {
			r.stored = at.Round
		} else {
			r.stored = 0
		}
	}
}

// idle reports whether no save is under way, and learns from one that has ended.
func (r *mirror) idle(ctx context.Context) bool {
	if r.saving == nil {
		return true
	}
	select {
	case err := <-r.saving:
		if r.saving = nil; err != nil {
			r.stored = 0
			if !errors.Is(err, store.ErrStale) {
				r.nextAt = r.market.Clock.Now().Add(retryAfter)
			}
			r.market.Telemetry.Logger().WarnContext(ctx, "could not save the shard; it will be written anew", "shard", r.shard, "error", err)
		}
		return true
	default:
		return false
	}
}

func (r *mirror) change(shard *state.Market, at ledger.Position) store.Change {
	c := store.Change{From: r.stored, To: at.Round, Fields: []store.Field{{Key: positionKey, Value: r.position(at)}}}
	c.Fields = slices.Grow(c.Fields, shard.Changed())
	if c.From > 0 {
		shard.Changes(func(key string, value []byte) { c.Fields = append(c.Fields, store.Field{Key: key, Value: value}) })
		return c
	}
	shard.Changes(func(string, []byte) {})
	for key, value := range shard.Records() {
		c.Fields = append(c.Fields, store.Field{Key: key, Value: bytes.Clone(value)})
	}
	return c
}

func (r *mirror) save(ctx context.Context, c store.Change, drop bool) error {
	trace := r.market.Telemetry.StartRound(telemetry.Matcher, c.To)
	defer trace.End()
	trace.Phase(telemetry.Store)
	if drop {
		if err := r.store.Drop(ctx, r.shard); err != nil {
			return err
		}
	}
	return r.store.Save(ctx, r.shard, c)
}
