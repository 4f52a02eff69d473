package routes

import (
	"cmp"
	"math/bits"
	"slices"
	"sync"

	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/internal/crews"
	"github.com/muster-dispatch/muster/algorithms/internal/parallel"
	"github.com/muster-dispatch/muster/algorithms/internal/timeline"
	"github.com/muster-dispatch/muster/algorithms/model"
)

const (
	// perNeed is how many candidates a job keeps for each need, and how many more for their satisfaction alone.
	perNeed = 24
	// A round with up to listedWorkers open workers tests each against each task, which is
	// quicker than the index and sees workers who have moved far from their origin.
	listedWorkers = 4096
	// A larger round looks at nearestPerNeed workers for each need, or shares nearestPerRound among few tasks.
	nearestPerNeed  = 64
	nearestPerRound = 16384
	// Going through the list stops at this many prospects for each need, so a crowd costs no more than a sample of it.
	prospectsPerNeed = 192
)

// candidate is a worker who could be in a job's crew.
type candidate struct {
	worker int32
	number int32       // its index among the job's candidates
	fees   model.Money // for all the needs that it can cover
	liking float64
}

func (n needs) first() int { return bits.TrailingZeros64(uint64(n)) }
func (n needs) count() int { return bits.OnesCount64(uint64(n)) }

// prospector finds the prospects of jobs. It only reads the problem, so each goroutine may have one.
type prospector struct {
	*problem
	few       bool            // the open workers are few enough to go through
	listed    func() []worker // gives them all
	draws     random
	stop      timeline.Stop // of the job in hand
	prospects []prospect
}

// prospect is a worker that passed the quick tests.
type prospect struct {
	worker *model.Worker
	covers needs
	liking float64
	rank   float64
	draw   uint64 // breaks ties, so that jobs at one spot do not all want the same workers
}

// findCandidates gives each free job the workers most likely to serve it. It ranks
// the prospects of a batch of jobs on all cores, and then adds their workers in order.
func (p *problem) findCandidates(d *draft.Draft) {
	const batch, chunk = 256, 8
	_, open := p.round.Counts()
	p.workers = slices.Grow(p.workers, min(open, perNeed*len(p.free)))
	first := prospector{problem: p, few: open <= min(listedWorkers, 256+64*len(p.free)), listed: sync.OnceValue(p.setOutAll)}
	ranked := make([][]prospect, min(batch, len(p.free)))
	for ids := range slices.Chunk(p.free, batch) {
		parallel.For(len(ids), chunk, func(from, to int) {
			s := first
			for i := from; i < to; i++ {
				ranked[i] = s.rank(ranked[i][:0], ids[i])
			}
		})
		for i, id := range ids {
			p.choose(id, ranked[i], d)
		}
	}
}

func (p *problem) setOutAll() []worker {
	all := make([]worker, len(p.round.Workers()))
	for i, w := range p.round.Workers() {
		all[i] = setOut(w, p.round.Now)
	}
	return all
}

// rank lists a job's prospects, best first, in the memory of room.
func (s *prospector) rank(room []prospect, id int32) []prospect {
	s.prospects, s.draws = room, random(mix(uint64(id)))
	j := &s.jobs[id]
	if s.stop = j.stop(j.earliest); j.earliest <= j.latest && (s.few || !s.lookNearby(j)) {
		s.lookThroughList(j)
	}
	slices.SortFunc(s.prospects, func(a, b prospect) int {
		switch {
		case a.rank < b.rank:
			return -1
		case a.rank > b.rank:
			return 1
		}
		return cmp.Compare(a.draw, b.draw)
	})
	return s.prospects
}

// lookThroughList tries the open workers in turn, from a random one.
func (s *prospector) lookThroughList(j *job) {
	listed := s.listed()
	s.prospects = s.prospects[:0]
	first, enough := s.draws.below(len(listed)), prospectsPerNeed*(1+len(j.Needs))
	for _, part := range [2][]worker{listed[first:], listed[:first]} {
		for i := 0; i < len(part) && len(s.prospects) < enough; i++ {
			w := &part[i]
			if (w.Mask&j.Mask != 0 || len(w.Preferences) > 0) && w.MayJoin(j.Task) && w.from.Might(&s.stop) {
				s.consider(j, w)
			}
		}
	}
}

// lookNearby tries the nearest workers. It fails in a crowd at one spot, where every job would be shown the same few.
func (s *prospector) lookNearby(j *job) (ok bool) {
	left, nearestKm := max(nearestPerNeed*(1+len(j.Needs)), nearestPerRound/len(s.free)), unlimited
	for found, km := range s.round.NearestWorkers(j.Task, j.Mask) {
		if w := setOut(found, s.round.Now); w.from.Might(&s.stop) {
			s.consider(j, &w)
		}
		if left, nearestKm = left-1, min(nearestKm, km); left == 0 {
			return km > nearestKm
		}
	}
	return true
}

// consider ranks a worker by roughly what it would cost for each need that it covers.
func (s *prospector) consider(j *job, w *worker) {
	c := prospect{worker: w.Worker, liking: float64(w.Satisfaction(j.Task))}
	var fees model.Money
	for i := range j.Needs {
		if fee, has := w.Fee(j.Needs[i].Skill); has && fee <= j.Budget {
			c.covers |= 1 << i
			fees += fee
		}
	}
	if j.solo() && (c.covers != j.all || len(j.Needs) > 1 && !coversAll(w.Worker, j.Task)) || c.covers == 0 && j.all != 0 && c.liking <= 0 {
		return
	}
	km := w.roughDetourKm(j.At)
	// Distance is scarce even where it is free: two hours of travel are taken to use up the job's worth.
	const twoHoursMs = 2 * 3_600_000
	perKm := w.rate + (float64(j.Budget)+max(0, c.liking))/w.RangeKm(twoHoursMs)
	c.rank = (float64(km*perKm) + float64(fees) - c.liking) / float64(max(1, c.covers.count()))
	c.draw = s.draws.next()
	s.prospects = append(s.prospects, c)
}

func coversAll(w *model.Worker, t *model.Task) bool {
	needs, _ := w.Covers(t)
	return needs == len(t.Needs)
}

// roughDetourKm is the least that a stop at a point would add to the present plan as the crow flies, whatever the times.
// It only ranks prospects, so it spares the network.
func (w *worker) roughDetourKm(at model.Point) float64 {
	least, from := unlimited, w.from.At
	inKm := from.Km(at)
	for _, t := range w.from.Ahead() {
		outKm := at.Km(t.At)
		least = min(least, inKm+outKm-from.Km(t.At))
		from, inKm = t.At, outKm
	}
	if w.Dest != nil {
		inKm += at.Km(*w.Dest) - from.Km(*w.Dest)
	}
	return min(least, inKm)
}

// choose keeps the best prospects for each need.
func (p *problem) choose(id int32, ranked []prospect, d *draft.Draft) {
	var kept [maxNeeds]int
	open, spare := p.jobs[id].all, perNeed
	p.jobs[id].expect(min(len(ranked), perNeed*(1+len(p.jobs[id].Needs))))
	for _, c := range ranked {
		if c.covers&open == 0 && (spare == 0 || c.liking <= 0 && p.jobs[id].all != 0) {
			continue
		}
		w, known := p.workerOf[c.worker]
		if !known {
			w = p.addWorker(c.worker, d.Late(c.worker))
		}
		if w == none {
			continue
		}
		if c.covers&open == 0 {
			spare--
		}
		for rest := c.covers; rest != 0; rest &= rest - 1 {
			if kept[rest.first()]++; kept[rest.first()] == perNeed {
				open &^= rest & -rest
			}
		}
		p.addCandidate(id, w, c.liking)
	}
}

// addCandidate makes a worker a candidate of a job.
func (p *problem) addCandidate(id, worker int32, liking float64) {
	j, w := &p.jobs[id], p.workers[worker].Worker
	_, fees := w.Covers(j.Task)
	j.candidates = append(j.candidates, candidate{worker, int32(len(j.candidates)), fees, liking})
	if !j.solo() {
		var room [8]crews.Offer
		j.cover.Add(crews.Candidate{Worker: worker}, j.cover.Offers(room[:0], w))
	}
}

// expect readies a free job for about so many candidates.
func (j *job) expect(n int) {
	if j.candidates = make([]candidate, 0, n); !j.solo() {
		j.cover = new(crews.TaskOf(j.Task))
		j.cover.Grow(n)
	}
}

// candidateOf finds a worker among a job's candidates, or gives nil.
func (j *job) candidateOf(worker int32) *candidate {
	for i := range j.candidates {
		if j.candidates[i].worker == worker {
			return &j.candidates[i]
		}
	}
	return nil
}
