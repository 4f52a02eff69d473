package routes

import "slices"

// appraise finds what each free job might be worth, gives up on those that can be worth
// nothing, and tells each worker which jobs want it. It is the last step in posing a problem.
func (p *problem) appraise() {
	state := make([]appraisal, len(p.jobs))
	for _, id := range p.free {
		p.possible(id, state)
	}
	// A job that came with a crew has been proved possible.
	p.free = slices.DeleteFunc(p.free, func(id int32) bool {
		j := &p.jobs[id]
		j.fixed = state[id] != possible
		return j.fixed
	})
	for _, id := range p.free {
		j := &p.jobs[id]
		for _, first := range j.prerequisites {
			p.jobs[first].promise += max(0, j.hope) / float64(2*len(j.prerequisites))
		}
		for _, c := range j.candidates {
			p.workers[c.worker].wanted = append(p.workers[c.worker].wanted, id)
		}
	}
	own := make([]candidate, len(p.workers))
	for id := range p.workers {
		own[id] = candidate{worker: int32(id), fees: none}
		for _, old := range p.workers[id].stops {
			p.jobs[old].candidates = own[id : id+1]
		}
	}
}

type appraisal uint8

const (
	unseen appraisal = iota
	impossible
	possible
)

// possible reports whether a job and all that it depends on might get a crew. A job in a cycle meets itself as impossible.
func (p *problem) possible(id int32, state []appraisal) bool {
	j := &p.jobs[id]
	if j.fixed {
		return j.crew != nil
	}
	if state[id] == unseen {
		state[id] = impossible
		var ok bool
		j.hope, ok = p.atBest(j)
		if ok && !slices.ContainsFunc(j.prerequisites, func(first int32) bool { return !p.possible(first, state) }) {
			state[id] = possible
		}
	}
	return state[id] == possible
}
