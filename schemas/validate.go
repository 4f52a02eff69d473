package schemas

import (
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/muster-dispatch/muster/internal/words"
)

// Validate makes every check that needs nothing but the event. Its error is a
// *FieldError. It does not allocate for an ordinary good event.
func (e *Event) Validate() error {
	var c checker
	if !slices.Contains(eventTypes[:], e.Type) {
		return unknownType(string(e.Type))
	}
	c.name(fID, e.ID)
	c.time(fTime, Some(e.Time))
	switch {
	case e.Worker != nil && e.Type != WorkerEvent:
		c.fail(fieldErrorf(fType, "a %s event cannot carry a worker's terms", e.Type))
	case e.Task != nil && e.Type != TaskEvent:
		c.fail(fieldErrorf(fType, "a %s event cannot carry a task's terms", e.Type))
	case e.DeclinedBy != "" && e.Type != TaskDeclined:
		c.fail(fieldErrorf(fWorker, "not a field of a %s event", e.Type))
	case e.Type == TaskDeclined:
		c.name(fWorker, e.DeclinedBy)
	case e.Type != WorkerEvent && e.Type != TaskEvent:
	case e.Place().Space == 0:
		c.fail(&FieldError{Field: "place", Cause: "missing: give lat and lon, or x and y"})
	case e.Worker != nil:
		c.worker(e.Worker)
	default:
		c.task(e.ID, e.Task)
	}
	if c.textBytes > MaxEventBytes {
		c.fail(tooLarge())
	}
	return c.err
}

// checker keeps the first fault.
type checker struct {
	err       error
	textBytes int
}

func (c *checker) fail(err error) {
	if c.err == nil {
		c.err = err
	}
}

func (c *checker) worker(w *Worker) {
	c.place(fLat, w.Place)
	c.place(fDestLat, w.Dest)
	if w.Dest.Space != 0 && w.Dest.Space != w.Place.Space {
		c.fail(fieldErrorf(w.Dest.Space.firstField(fDestLat),
			"plane and earth are mixed: the worker is %s, and its destination %s", w.Place.Space.where(), w.Dest.Space.where()))
	}
	c.skills(w.Skills)
	c.amounts(fFees, w.Fees, MaxSkills)
	if c.err == nil {
		c.err = checkFees(w.Fees, w.Skills)
	}
	c.amount(fCostPerKm, w.CostPerKm.Value.Float(), w.CostPerKm.Set)
	c.amount(fSpeedKmh, w.SpeedKmh.Value, w.SpeedKmh.Set)
	if w.SpeedKmh.Set && w.SpeedKmh.Value < minSpeedKmh {
		c.fail(fieldErrorf(fSpeedKmh, "is %v, but must be above zero (at least %v)", w.SpeedKmh.Value, minSpeedKmh))
	}
	c.amount(fRadiusKm, w.RadiusKm.Value, w.RadiusKm.Set)
	c.amount(fTravelKm, w.TravelKm.Value, w.TravelKm.Set)
	c.time(fLeavesAt, w.LeavesAt)
	c.time(fFinishBy, w.FinishBy)
	c.count(fMaxTasks, w.MaxTasks)
	c.amounts(fPreferences, w.Preferences, MaxPreferences)
	c.meta(w.Meta)
}

func (c *checker) task(id string, t *Task) {
	c.place(fLat, t.Place)
	c.skills(t.Skills)
	c.amount(fBudget, t.Budget.Value.Float(), t.Budget.Set)
	c.time(fExpiresAt, t.ExpiresAt)
	c.time(fStartAfter, t.StartAfter)
	c.time(fStartBy, t.StartBy)
	if t.StartAfter.Set && t.StartBy.Set && t.StartBy.Value < t.StartAfter.Value {
		c.fail(fieldErrorf(fStartBy, "the window ends (%s) before it starts (start_after is %s)", t.StartBy.Value, t.StartAfter.Value))
	}
	c.amount(fDurationS, t.DurationS.Value, t.DurationS.Set)
	c.count(fMaxCrew, t.MaxCrew)
	c.names(fDependsOn, t.DependsOn, MaxPrerequisites)
	if slices.Contains(t.DependsOn, id) {
		c.fail(fieldErrorf(fDependsOn, "task %s depends on itself", words.Quote(id)))
	}
	if t.Category != "" {
		c.name(fCategory, t.Category)
	}
	c.meta(t.Meta)
}

func (c *checker) place(lat field, p Place) {
	switch {
	case p.Space == 0:
	case p.Space == Plane:
		for i, km := range [...]float64{p.X, p.Y} {
			if !(math.Abs(km) <= maxPlaneKm) {
				c.fail(fieldErrorf(lat+2+field(i), "is %v, but must be a number of km within ±%.0f", km, maxPlaneKm))
			}
		}
	case p.Space != Earth:
		c.fail(fieldErrorf(lat, "unknown space %d", p.Space))
	case math.Abs(p.Y) > 90 && math.Abs(p.Y) <= 180 && math.Abs(p.X) <= 90:
		c.fail(fieldErrorf(lat, "%v is outside -90 to 90; are latitude and longitude swapped?", p.Y))
	case !(math.Abs(p.Y) <= 90):
		c.fail(fieldErrorf(lat, "%v is outside -90 to 90", p.Y))
	case !(math.Abs(p.X) <= 180):
		c.fail(fieldErrorf(lat+1, "%v is outside -180 to 180", p.X))
	}
}

func (c *checker) name(f field, name string) {
	c.textBytes += len(name)
	switch {
	case name == "" && (f == fID || f == fWorker):
		c.fail(fieldErrorf(f, "missing"))
	case name == "":
		c.fail(fieldErrorf(f, "has an empty name"))
	case len(name) > MaxIDBytes:
		c.fail(fieldErrorf(f, "%s has %d bytes, and the limit is %d", words.Quote(name), len(name), MaxIDBytes))
	case !utf8.ValidString(name):
		c.fail(fieldErrorf(f, "%s is not valid UTF-8", words.Quote(name)))
	}
}

func (c *checker) fits(f field, n, limit int) bool {
	if n > limit {
		c.fail(fieldErrorf(f, "has %d entries, and the limit is %d", n, limit))
	}
	return c.err == nil
}

func (c *checker) names(f field, names []string, limit int) {
	for i := 0; i < len(names) && c.fits(f, len(names), limit); i++ {
		c.name(f, names[i])
	}
}

func (c *checker) skills(skills []string) {
	c.names(fSkills, skills, MaxSkills)
	for _, s := range skills {
		if c.err == nil && strings.TrimSpace(s) == "" {
			c.err = fieldErrorf(fSkills, "has an empty name")
		}
	}
}

func (c *checker) amounts(f field, pairs []Pair[Money], limit int) {
	for i := 0; i < len(pairs) && c.fits(f, len(pairs), limit); i++ {
		p := pairs[i]
		c.name(f, p.Key)
		if p.Value < 0 || p.Value > MaxAmount*1e6 {
			c.fail(fieldErrorf(f, "%s: %s", words.Quote(p.Key), amountFault(p.Value.Float())))
		}
		if i > 0 {
			c.keyOrder(f, pairs[i-1].Key, p.Key)
		}
	}
}

func (c *checker) meta(pairs []Pair[string]) {
	size := 0
	for i, p := range pairs {
		if size += len(p.Key) + len(p.Value); size > MaxMetaBytes {
			c.fail(fieldErrorf(fMeta, "is larger than the limit of %d KiB", MaxMetaBytes>>10))
		} else if !utf8.ValidString(p.Key) || !utf8.ValidString(p.Value) {
			c.fail(fieldErrorf(fMeta, "the entry %s is not valid UTF-8", words.Quote(p.Key)))
		} else if i > 0 {
			c.keyOrder(fMeta, pairs[i-1].Key, p.Key)
		}
		if c.err != nil {
			return
		}
	}
	c.textBytes += size
}

func (c *checker) keyOrder(f field, before, key string) {
	if key == before {
		c.fail(fieldErrorf(f, "%s is given twice", words.Quote(key)))
	} else if key < before {
		c.fail(fieldErrorf(f, "pairs must be sorted by key, but %s follows %s", words.Quote(key), words.Quote(before)))
	}
}

func (c *checker) amount(f field, v float64, set bool) {
	if set && !(v >= 0 && v <= MaxAmount) {
		c.fail(badAmount(f, v))
	}
}

func (c *checker) count(f field, n Opt[int]) {
	if n.Set && (n.Value < 1 || n.Value > MaxAmount) {
		c.fail(fieldErrorf(f, "is %d, but must be from 1 to %.0f", n.Value, MaxAmount))
	}
}

func (c *checker) time(f field, t Opt[Time]) {
	if t.Set && (t.Value < minTime || t.Value > maxTime) {
		c.fail(fieldErrorf(f, "%s", timeFault(float64(t.Value))))
	}
}

// checkFees requires each fee to be for a different one of the skills.
func checkFees(fees []Pair[Money], skills []string) error {
	if len(fees) == 0 {
		return nil
	}
	find := func(key string) int {
		return slices.IndexFunc(skills, func(s string) bool { return sameSkill(s, key) })
	}
	if len(fees) > 32 { // a scan for each would be quadratic
		index := make(map[string]int, len(skills))
		for i, s := range skills {
			index[FoldSkill(s)] = i + 1
		}
		find = func(key string) int { return index[FoldSkill(key)] - 1 }
	}
	var priced [MaxSkills]bool
	for _, fee := range fees {
		i := find(fee.Key)
		if i < 0 {
			return fieldErrorf(fFees, "a fee for %s, which is not among the worker's skills", words.Quote(fee.Key))
		}
		if priced[i] {
			return fieldErrorf(fFees, "%s is given twice", words.Quote(fee.Key))
		}
		priced[i] = true
	}
	return nil
}
