package round

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/algorithms"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/algorithms/rules"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/state"
)

// Result is a closed round.
type Result struct {
	state.Outcome
	Conflicts []Conflict
	Bound     schemas.Opt[model.Money] // no assignment of the round could exceed it
	Waits     []model.Time             // from arrival to assignment, for each assigned decision
	LeftAlone []string                 // why, for each expired task that the algorithm does not handle

	// Fault, if not nil, is why some proposed work was set aside: a RefusedError,
	// or a broken rule. The round stands, and its decisions keep the rules. It is not logged.
	Fault error
}

// Conflict is a worker whom two shards wanted.
type Conflict struct {
	Worker, Winner, Loser string
	Substituted           bool // the loser found another crew
	Shared                bool // the worker had room for both
}

// Close ends the round that the whole market has begun: it merges the shards'
// proposals, checks them, expires what is due, and applies it all to the market.
// After an error the market is of no further use.
func Close(market *state.Market, opening *state.Opening, proposals []Proposal) (*Result, error) {
	board := market.Problem()
	algorithm, err := algorithms.Find(board.Settings.Algorithm)
	if err != nil {
		return nil, err
	}
	c := closing{market: market, board: board, algorithm: algorithm, Result: new(Result)}
	settled := c.settle(proposals)
	c.Decisions = slices.Concat(opening.Revoked, settled)
	c.announcePlans(opening.Replanned)
	for i := range settled {
		if d := &settled[i]; d.Type == schemas.Assigned {
			t := board.Pending(d.Task)
			c.Terms = append(c.Terms, state.Terms{StartAfter: t.StartAfter, StartBy: t.StartBy, DependsOn: t.DependsOn})
			c.Waits = append(c.Waits, board.Now-t.Arrived)
		}
	}
	cycles := market.Cycles()
	if err := market.Assign(&c.Outcome); err != nil {
		return nil, err
	}
	c.expire(cycles)
	Stamp(c.Decisions, market.Round(), market.Now())
	return c.Result, market.Finish(&c.Outcome)
}

type closing struct {
	*Result
	market    *state.Market
	board     *model.Round
	algorithm algorithms.Algorithm
}

func (c *closing) fault(err error) { c.Fault = errors.Join(c.Fault, err) }

// announcePlans adds a planned decision for each worker who lost one of several stops and has none yet.
func (c *closing) announcePlans(workers []*model.Worker) {
	if len(workers) == 0 {
		return
	}
	first := slices.IndexFunc(c.Decisions, func(d schemas.Decision) bool { return d.Type == schemas.Planned })
	if first < 0 {
		first = len(c.Decisions)
	}
	announced := map[string]bool{}
	for _, d := range c.Decisions[first:] {
		announced[d.Worker] = true
	}
	for _, w := range workers {
		if len(w.Stops) == 0 || announced[w.ID] {
			continue
		}
		plan := model.Plan{Worker: w}
		for _, t := range w.Stops {
			plan.Stops = append(plan.Stops, model.Stop{Task: t, Start: t.Start})
		}
		c.Decisions = append(c.Decisions, rules.Planned(plan))
	}
	slices.SortFunc(c.Decisions[first:], func(a, b schemas.Decision) int { return strings.Compare(a.Worker, b.Worker) })
}

// Stamp numbers a round's decisions and gives each its id: a hash of all that it says. So a
// replay gives the same ids, and two markets that share a webhook give different ones.
func Stamp(decisions []schemas.Decision, round int64, now model.Time) {
	var avro []byte
	for i := range decisions {
		d := &decisions[i]
		d.ID, d.Round, d.Seq, d.Time = "", round, i, now
		avro = d.AppendAvro(avro[:0])
		sum := sha256.Sum256(avro)
		d.ID = hex.EncodeToString(sum[:16])
	}
}
