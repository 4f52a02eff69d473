package round

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"slices"

	"github.com/muster-dispatch/muster/algorithms"
	"github.com/muster-dispatch/muster/algorithms/model"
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
	c, err := newClosing(market)
	if err != nil {
		return nil, err
	}
	settled := c.settle(proposals)
	c.Decisions = slices.Concat(opening.Revoked, settled)
	for i := range settled {
		if d := &settled[i]; d.Type == schemas.Assigned {
			t := c.board.Pending(d.Task)
			c.Terms = append(c.Terms, state.Terms{StartAfter: t.StartAfter, StartBy: t.StartBy, DependsOn: t.DependsOn})
			c.Waits = append(c.Waits, c.board.Now-t.Arrived)
		}
	}
	c.announcePlans(opening)
	cycles := market.Cycles()
	if err := market.Assign(&c.Outcome); err != nil {
		return nil, err
	}
	c.expire(cycles)
	Stamp(c.Decisions, market.Round(), market.Now())
	return c.Result, market.Finish(&c.Outcome)
}

// Settle gives the assigned and planned decisions that Close would make of the proposals, without
// their ids, and leaves the market as it is. It gives none if this muster lacks the round's algorithm.
func Settle(market *state.Market, proposals []Proposal) []schemas.Decision {
	c, err := newClosing(market)
	if err != nil {
		return nil
	}
	return c.settle(proposals)
}

func newClosing(market *state.Market) (*closing, error) {
	board := market.Problem()
	algorithm, err := algorithms.Find(board.Settings.Algorithm)
	return &closing{market: market, board: board, algorithm: algorithm, Result: new(Result)}, err
}

type closing struct {
	*Result
	market    *state.Market
	board     *model.Round
	algorithm algorithms.Algorithm
}

func (c *closing) fault(err error) { c.Fault = errors.Join(c.Fault, err) }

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
