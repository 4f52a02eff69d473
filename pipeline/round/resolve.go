package round

import (
	"fmt"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/internal/codec"
	"github.com/muster-dispatch/muster/internal/wire"
	"github.com/muster-dispatch/muster/state"
)

// RefusedError is an algorithm's reason for not answering a round.
type RefusedError string

func (e RefusedError) Error() string { return string(e) }

// resolve reads a proposal against the whole market's round.
func (encoded Proposal) resolve(market *state.Market) (model.Proposal, error) {
	p, taskIDs, workerIDs, err := encoded.decode()
	if err != nil {
		return model.Proposal{}, err
	}
	tasks, workers := market.Find(taskIDs, workerIDs)
	for i, t := range tasks {
		if t == nil {
			return model.Proposal{}, fmt.Errorf("task %q is neither pending nor under way", taskIDs[i])
		}
	}
	for i, w := range workers {
		if w == nil {
			return model.Proposal{}, fmt.Errorf("worker %q is not in the market", workerIDs[i])
		}
	}
	for i := range p.Assignments {
		a := &p.Assignments[i]
		a.Task, tasks = tasks[0], tasks[1:]
		for k := range a.Crew {
			a.Crew[k].Worker, workers = workers[0], workers[1:]
		}
	}
	for i := range p.Plans {
		plan := &p.Plans[i]
		plan.Worker, workers = workers[0], workers[1:]
		for k := range plan.Stops {
			plan.Stops[k].Task, tasks = tasks[0], tasks[1:]
		}
	}
	return p, nil
}

// decode gives a proposal without its tasks and workers, and their ids in the order in which they belong in it.
func (encoded Proposal) decode() (p model.Proposal, taskIDs, workerIDs []string, err error) {
	r := &wire.Reader{Buf: encoded}
	if refusal := r.Text(); refusal != "" {
		return p, nil, nil, RefusedError(refusal)
	}
	text := string(encoded) // one copy for all the ids
	readID := func(ids *[]string) {
		n := len(r.Bytes())
		end := len(text) - len(r.Buf)
		*ids = append(*ids, text[end-n:end])
	}
	p.Assignments = wire.ReadList(r, func(r *wire.Reader) model.Assignment {
		readID(&taskIDs)
		return model.Assignment{Start: codec.ReadTime(r), Crew: wire.ReadList(r, func(r *wire.Reader) model.Member {
			readID(&workerIDs)
			return model.Member{Needs: wire.ReadList(r, (*wire.Reader).Int)}
		})}
	})
	p.Plans = wire.ReadList(r, func(r *wire.Reader) model.Plan {
		readID(&workerIDs)
		return model.Plan{Stops: wire.ReadList(r, func(r *wire.Reader) model.Stop {
			readID(&taskIDs)
			return model.Stop{Start: codec.ReadTime(r)}
		})}
	})
	p.Bound, p.WakeAt, p.Hint = codec.ReadOptMoney(r), codec.ReadOptTime(r), r.Bytes()
	if changed, memory := r.Bool(), r.Bytes(); changed {
		p.Memory = append([]byte{}, memory...)
	}
	return p, taskIDs, workerIDs, r.Close()
}
