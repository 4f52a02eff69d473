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
