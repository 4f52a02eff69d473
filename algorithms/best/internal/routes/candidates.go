package routes

import (
	"cmp"
	"math/bits"
	"slices"
	"sync"

	"github.com/muster-dispatch/muster/algorithms/draft"
	"github.com/muster-dispatch/muster/algorithms/internal/parallel"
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
	fees   int32 // where in problem.fees its fee for each need is; none if all are 0
	covers needs
	liking float64
}

// fee sums a candidate's fees for some needs.
func (p *problem) fee(c *candidate, given needs) (sum model.Money) {
	if c.fees == none {
		return 0
	}
	for ; given != 0; given &= given - 1 {
		sum += p.fees[int(c.fees)+given.first()]
	}
	return sum
}

func (n needs) first() int { return bits.TrailingZeros64(uint64(n)) }
func (n needs) count() int { return bits.OnesCount64(uint64(n)) }

// scout finds the prospects of jobs. It only reads the problem, so each goroutine may have one.
type scout struct {
	*problem
	few       bool            // the open workers are few enough to go through
	listed    func() []worker // gives them all
	draws     random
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
	first := scout{problem: p, few: open <= min(listedWorkers, 256+64*len(p.free)), listed: sync.OnceValue(p.setOutAll)}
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
func (s *scout) rank(room []prospect, id int32) []prospect {
	s.prospects, s.draws = room, random(mix(uint64(id)))
	if j := &s.jobs[id]; j.earliest <= j.latest && (s.few || !s.lookNearby(j)) {
		s.lookThroughList(j)
	}
	slices.SortFunc(s.prospects, func(a, b prospect) int {
		if a.rank != b.rank {
			return cmp.Compare(a.rank, b.rank)
		}
		return cmp.Compare(a.draw, b.draw)
	})
	return s.prospects
}

// lookThroughList tries the open workers in turn, from a random one.
func (s *scout) lookThroughList(j *job) {
	listed := s.listed()
	s.prospects = s.prospects[:0]
	first, enough := s.draws.below(len(listed)), prospectsPerNeed*(1+len(j.Needs))
	for _, part := range [2][]worker{listed[first:], listed[:first]} {
		for i := 0; i < len(part) && len(s.prospects) < enough; i++ {
			w := &part[i]
			if (w.Mask&j.Mask != 0 || len(w.Preferences) > 0) && w.inTime(j) && w.Reaches(j.Task) && !j.DeclinedBy(w.Worker) {
				s.consider(j, w)
			}
		}
	}
}

// lookNearby tries the nearest workers. It fails in a crowd at one spot, where every job would be shown the same few.
func (s *scout) lookNearby(j *job) (ok bool) {
	left, nearestKm := max(nearestPerNeed*(1+len(j.Needs)), nearestPerRound/len(s.free)), unlimited
	for found, km := range s.round.NearestWorkers(j.Task, j.Mask) {
		if w := setOut(found, s.round.Now); w.inTime(j) {
			s.consider(j, &w)
		}
		if left, nearestKm = left-1, min(nearestKm, km); left == 0 {
			return km > nearestKm
		}
	}
	return true
}

// inTime reports whether the worker could do the job if it had no other stop ahead.
func (w *worker) inTime(j *job) bool {
	reachKm := min(w.travelKm, float64(j.latest-w.freeAt+1)*w.SpeedKmh/3_600_000) + model.SlackKm
	if reachKm < 0 || w.from.Chord2(j.At) > reachKm*reachKm {
		return false
	}
	inKm, outKm := w.from.Km(j.At), w.HomeKm(j.At)
	start := max(j.earliest, w.freeAt+w.TravelMs(inKm))
	return start <= j.latest && start+j.DurationMs+w.TravelMs(outKm) <= w.FinishBy && inKm+outKm <= w.travelKm+model.SlackKm/2
}

// consider ranks a worker by roughly what it would cost for each need that it covers.
func (s *scout) consider(j *job, w *worker) {
	c := prospect{worker: w.Worker, liking: float64(w.Satisfaction(j.Task))}
	var fees model.Money
	for i := range j.Needs {
		if fee, has := w.Fee(j.Needs[i].Skill); has && fee <= j.Budget {
			c.covers |= 1 << i
			fees += fee
		}
	}
	if j.solo() && (c.covers != j.all || j.twins != nil) || c.covers == 0 && j.all != 0 && c.liking <= 0 {
		return
	}
	km := w.leastDetourKm(j.At)
	// Distance is scarce even where it is free: two hours of travel are taken to use up the job's worth.
	perKm := w.rate + (float64(j.Budget)+max(0, c.liking))/(2*w.SpeedKmh)
	c.rank = (float64(km*perKm) + float64(fees) - c.liking) / float64(max(1, c.covers.count()))
	c.draw = s.draws.next()
	s.prospects = append(s.prospects, c)
}

// leastDetourKm is the least that a stop at a point adds to the present plan, whatever the times.
func (w *worker) leastDetourKm(at model.Point) float64 {
	least, from := unlimited, w.from
	inKm := from.Km(at)
	for _, t := range w.ahead() {
		outKm := at.Km(t.At)
		least = min(least, inKm+outKm-from.Km(t.At))
		from, inKm = t.At, outKm
	}
	return min(least, inKm+w.HomeKm(at)-w.HomeKm(from))
}

// choose keeps the best prospects for each need.
func (p *problem) choose(id int32, ranked []prospect, d *draft.Draft) {
	var kept [maxNeeds]int
	open, spare := p.jobs[id].all, perNeed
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
	j, w := &p.jobs[id], &p.workers[worker]
	c := candidate{worker: worker, fees: none, liking: liking}
	for i := range j.Needs {
		fee, has := w.Fee(j.Needs[i].Skill)
		if !has {
			continue
		}
		c.covers |= 1 << i
		if fee != 0 && c.fees == none {
			c.fees = int32(len(p.fees))
			p.fees = append(p.fees, make([]model.Money, len(j.Needs))...)
		}
		if fee != 0 {
			p.fees[int(c.fees)+i] = fee
		}
	}
	j.candidates = append(j.candidates, c)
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
