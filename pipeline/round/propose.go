// Package round is the work of one round, with no I/O: a shard proposes, and the
// whole market closes. The live stages, the replay of files and the audit all
// run these two functions, which is why they agree to the byte.
package round

import (
	"fmt"
	"runtime/debug"

	"github.com/muster-dispatch/muster/algorithms"
	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/internal/codec"
	"github.com/muster-dispatch/muster/internal/wire"
	"github.com/muster-dispatch/muster/schemas"
	"github.com/muster-dispatch/muster/state"
)

// Proposal is a shard's answer to a round, encoded. It names workers and tasks by
// id, so that it means the same to any copy of the market.
type Proposal []byte

// Propose runs the market's algorithm on a shard whose round has begun. If the algorithm
// refuses the round, or fails, the proposal assigns nothing and says why.
func Propose(shard *state.Market) Proposal {
	var w wire.Writer
	p, err := solve(shard.Problem())
	if err != nil {
		w.String(err.Error())
		return w.Buf
	}
	w.String("")
	wire.WriteList(&w, p.Assignments, func(w *wire.Writer, a model.Assignment) {
		w.String(a.Task.ID)
		codec.WriteTime(w, a.Start)
		wire.WriteList(w, a.Crew, func(w *wire.Writer, m model.Member) {
			w.String(m.Worker.ID)
			wire.WriteList(w, m.Needs, (*wire.Writer).Int)
		})
	})
	wire.WriteList(&w, p.Plans, func(w *wire.Writer, plan model.Plan) {
		w.String(plan.Worker.ID)
		wire.WriteList(w, plan.Stops, func(w *wire.Writer, s model.Stop) {
			w.String(s.Task.ID)
			codec.WriteTime(w, s.Start)
		})
	})
	codec.WriteOptMoney(&w, p.Bound)
	codec.WriteOptTime(&w, p.WakeAt)
	w.Bytes(p.Hint)
	w.Bool(p.Memory != nil)
	w.Bytes(p.Memory)
	return w.Buf
}

func solve(r *model.Round) (p model.Proposal, err error) {
	algorithm, err := algorithms.Find(r.Settings.Algorithm)
	if err != nil {
		return p, err
	}
	// With a hold, a round without tasks still teaches the algorithm something.
	if tasks, _ := r.Counts(); tasks == 0 && r.Settings.Hold == 0 {
		return model.Proposal{Bound: schemas.Some[model.Money](0)}, nil
	}
	defer contain(algorithm.Name, &err)
	if p, err = algorithm.Solve(r); err == nil && len(p.Memory) > model.MaxMemoryBytes {
		err = fmt.Errorf("%s keeps %d bytes between rounds, and the limit is %d", algorithm.Name, len(p.Memory), model.MaxMemoryBytes)
	}
	return p, err
}

// contain turns a panic into an error. A round is replayed after every restart,
// so a solver that crashed on one would otherwise stop its market for good.
func contain(algorithm string, err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%s failed: %v\n%s", algorithm, cause, debug.Stack())
	}
}

// resolve reads a proposal against the whole market's round.
func (encoded Proposal) resolve(board *model.Round) (model.Proposal, error) {
	var p model.Proposal
	r := &wire.Reader{Buf: encoded}
	if refusal := r.Text(); refusal != "" {
		return p, RefusedError(refusal)
	}
	task := func(r *wire.Reader) *model.Task {
		id := r.Text()
		t := board.Pending(id)
		if t == nil {
			if t, _, _ = board.Assigned(id); t == nil {
				r.Fail(fmt.Errorf("task %q is neither pending nor under way", id))
			}
		}
		return t
	}
	worker := func(r *wire.Reader) *model.Worker {
		id := r.Text()
		w := board.Worker(id)
		if w == nil {
			r.Fail(fmt.Errorf("worker %q is not in the market", id))
		}
		return w
	}
	p.Assignments = wire.ReadList(r, func(r *wire.Reader) model.Assignment {
		return model.Assignment{Task: task(r), Start: codec.ReadTime(r), Crew: wire.ReadList(r, func(r *wire.Reader) model.Member {
			return model.Member{Worker: worker(r), Needs: wire.ReadList(r, (*wire.Reader).Int)}
		})}
	})
	p.Plans = wire.ReadList(r, func(r *wire.Reader) model.Plan {
		return model.Plan{Worker: worker(r), Stops: wire.ReadList(r, func(r *wire.Reader) model.Stop {
			return model.Stop{Task: task(r), Start: codec.ReadTime(r)}
		})}
	})
	p.Bound, p.WakeAt, p.Hint = codec.ReadOptMoney(r), codec.ReadOptTime(r), r.Bytes()
	if changed, memory := r.Bool(), r.Bytes(); changed {
		p.Memory = append([]byte{}, memory...)
	}
	if err := r.Close(); err != nil {
		return model.Proposal{}, err
	}
	return p, nil
}

// RefusedError is an algorithm's reason for not answering a round.
type RefusedError string

func (e RefusedError) Error() string { return string(e) }
