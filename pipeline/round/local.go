package round

import (
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/state"
)

// Shards is every shard of a market, held in one process beside the whole.
type Shards struct {
	whole *state.Market
	parts []*state.Market // none if the market has one shard: the whole serves as it
	feeds [][]state.Arrival
}

// ShardsOf splits a whole market, between rounds.
func ShardsOf(whole *state.Market) (*Shards, error) {
	s := &Shards{whole: whole}
	if n := whole.Grid().Shards; n > 1 {
		s.parts, s.feeds = make([]*state.Market, n), make([][]state.Arrival, n)
	}
	for shard := range s.parts {
		var err error
		if s.parts[shard], err = whole.Part(shard); err != nil {
			return nil, err
		}
	}
	return s, nil
}

// Route deals out a round's arrivals as the router would. Call it before the whole market begins the round.
func (s *Shards) Route(arrivals []state.Arrival, settings *model.Settings) {
	if len(s.parts) == 0 {
		return
	}
	for i := range arrivals {
		a := &arrivals[i]
		set := s.whole.Grid().Route(&a.Event, settings.Defaults.RadiusKm)
		for shard := range s.feeds {
			if set.Has(shard) {
				s.feeds[shard] = append(s.feeds[shard], *a)
			} else {
				s.feeds[shard] = append(s.feeds[shard], a.Elsewhere())
			}
		}
	}
}

// Propose has each shard follow the round that the whole market has begun, and answer it.
func (s *Shards) Propose(settings *model.Settings, opening *state.Opening) []Proposal {
	if len(s.parts) == 0 {
		return []Proposal{Propose(s.whole)}
	}
	proposals := make([]Proposal, len(s.parts))
	_ = s.each(func(shard int, part *state.Market) error {
		part.Follow(s.whole.Now(), settings, opening, s.feeds[shard])
		clear(s.feeds[shard])
		s.feeds[shard], proposals[shard] = s.feeds[shard][:0], Propose(part)
		return nil
	})
	return proposals
}

// Apply ends the round on each shard.
func (s *Shards) Apply(o *state.Outcome) error {
	return s.each(func(_ int, part *state.Market) error { return part.Apply(o) })
}

func (s *Shards) each(work func(shard int, part *state.Market) error) error {
	var g errgroup.Group
	workers := min(len(s.parts), runtime.GOMAXPROCS(0))
	for first := range workers {
		g.Go(func() error {
			for shard := first; shard < len(s.parts); shard += workers {
				if err := work(shard, s.parts[shard]); err != nil {
					return err
				}
			}
			return nil
		})
	}
	return g.Wait()
}
