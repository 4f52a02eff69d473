package diagnose

import "github.com/muster-dispatch/muster/algorithms/model"

// Indexed is Tasks with the workers indexed from the start.
func Indexed(r *model.Round, tasks ...*model.Task) []Finding {
	s := newNearby(r, tasks...)
	s.credit.Store(-1)
	return s.findings(tasks)
}
