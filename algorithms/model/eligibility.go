package model

// This file is the one home of who may do a task. Package rules repeats it on purpose, as the independent check.

// MayJoin reports whether the worker may be in the task's crew at all: the task is within its radius, and it has
// not declined it. Skills are the crew's business (see Covers), since a member may be given none.
func (w *Worker) MayJoin(t *Task) bool {
	return w.Reaches(t) && (len(t.Declined) == 0 || !t.DeclinedBy(w))
}

// Reaches reports whether the task is within the worker's radius, which is a straight line on any Network.
func (w *Worker) Reaches(t *Task) bool {
	// The chord needs no root, and settles all but the tasks at the very edge. It is never longer
	// than the distance, and up to nearKm it falls short by less than a thousandth.
	const nearKm = 900
	chord2, outer := w.Origin.Chord2(t.At), w.RadiusKm+2*SlackKm
	if inner := 0.999 * w.RadiusKm; chord2 <= inner*inner && chord2 <= nearKm*nearKm {
		return true
	}
	return chord2 <= outer*outer && w.Origin.Km(t.At) <= w.RadiusKm+SlackKm
}

// Covers counts the task's needs that the worker could take, and sums its fees for them. It could do the
// task alone if that is all of them. A skill that is listed twice counts once, since it needs two members.
func (w *Worker) Covers(t *Task) (needs int, fees Money) {
	for _, a := range w.Skills {
		for i := range t.Needs {
			if t.Needs[i].Skill == a.Skill {
				needs, fees = needs+1, fees+a.Fee
				break
			}
		}
	}
	return needs, fees
}
