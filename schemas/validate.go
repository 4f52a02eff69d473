package schemas

import (
	"cmp"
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
	if c.choice(eventType, string(e.Type)); c.err != nil {
		return c.err
	}
	if e.check(&c); c.err == nil {
		c.err = e.checkMeaning()
	}
	if c.textBytes > MaxEventBytes {
		c.fail(tooLarge())
	}
	return c.err
}

// checkMeaning makes the checks that no row of the table can state.
func (e *Event) checkMeaning() error {
	switch {
	case e.Worker != nil:
		if err := checkSkills(e.Worker.Skills); err != nil {
			return err
		}
		return checkFees(e.Worker.Fees, e.Worker.Skills)
	case e.Task == nil:
		return nil
	case slices.Contains(e.Task.DependsOn, e.ID):
		return fieldErrorf("depends_on", "task %s depends on itself", words.Quote(e.ID))
	}
	return checkSkills(e.Task.Skills)
}

func checkSkills(skills []string) error {
	for _, s := range skills {
		if strings.TrimSpace(s) == "" {
			return fieldErrorf("skills", "has an empty name")
		}
	}
	return nil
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
			return fieldErrorf("fees", "a fee for %s, which is not among the worker's skills", words.Quote(fee.Key))
		}
		if priced[i] {
			return fieldErrorf("fees", "%s is given twice", words.Quote(fee.Key))
		}
		priced[i] = true
	}
	return nil
}

// checker has a method for each kind of field, which holds a value against its row. It keeps the first fault.
type checker struct {
	err       error
	textBytes int
	space     Space // of the event's first place, which the others must share
}

func (c *checker) fail(err error) {
	if c.err == nil {
		c.err = err
	}
}

func (c *checker) choice(f *field, v string) {
	if !slices.Contains(f.Choices, v) {
		c.fail(unknownChoice(f, v))
	}
}

func (c *checker) time(f *field, t Time) {
	if t < minTime || t > maxTime {
		c.fail(fieldErrorf(f.Name, "%s", timeFault(float64(t))))
	}
}

func (c *checker) count(f *field, n int) {
	if float64(n) < f.Least || float64(n) > f.most {
		c.fail(fieldErrorf(f.Name, "is %d, but must be from %.0f to %.0f", n, f.Least, f.most))
	}
}

func (c *checker) money(f *field, m Money) { c.number(f, m.Float()) }

func (c *checker) number(f *field, v float64) {
	switch {
	case v >= f.Least && v <= f.most:
	case !(v >= 0 && v <= MaxAmount):
		c.fail(badAmount(f.Name, v))
	case v < f.Least:
		c.fail(fieldErrorf(f.Name, "is %v, but must be above zero (at least %v)", v, f.Least))
	default:
		c.fail(fieldErrorf(f.Name, "%v is above the limit of %v", v, f.Most))
	}
}

func (c *checker) window(f *field, start, end Time) {
	if end < start {
		c.fail(fieldErrorf(f.Name, "the window ends (%s) before it starts (%s is %s)", end, f.NotBefore, start))
	}
}

func (c *checker) place(f *field, p Place) {
	names := f.names
	switch c.space = cmp.Or(c.space, p.Space); {
	case p.Space != c.space:
		c.fail(fieldErrorf(p.Space.firstOf(names), "plane and earth are mixed: the place is %s, and %s is %s", c.space.where(), f.Name, p.Space.where()))
	case p.Space == Plane:
		for i, km := range [...]float64{p.X, p.Y} {
			if !(math.Abs(km) <= maxPlaneKm) {
				c.fail(fieldErrorf(names[2+i], "is %v, but must be a number of km within ±%.0f", km, maxPlaneKm))
			}
		}
	case p.Space != Earth:
		c.fail(fieldErrorf(names[0], "unknown space %d", p.Space))
	case math.Abs(p.Y) > 90 && math.Abs(p.Y) <= 180 && math.Abs(p.X) <= 90:
		c.fail(fieldErrorf(names[0], "%v is outside -90 to 90; are latitude and longitude swapped?", p.Y))
	case !(math.Abs(p.Y) <= 90):
		c.fail(fieldErrorf(names[0], "%v is outside -90 to 90", p.Y))
	case !(math.Abs(p.X) <= 180):
		c.fail(fieldErrorf(names[1], "%v is outside -180 to 180", p.X))
	}
}

func (c *checker) text(f *field, name string) {
	c.textBytes += len(name)
	switch {
	case name == "":
		c.fail(fieldErrorf(f.Name, "has an empty name"))
	case len(name) > MaxIDBytes:
		c.fail(fieldErrorf(f.Name, "%s has %d bytes, and the limit is %d", words.Quote(name), len(name), MaxIDBytes))
	case !utf8.ValidString(name):
		c.fail(fieldErrorf(f.Name, "%s is not valid UTF-8", words.Quote(name)))
	}
}

func (c *checker) length(f *field, n int) {
	if float64(n) > f.most {
		c.fail(fieldErrorf(f.Name, "has %d entries, and the limit is %.0f", n, f.most))
	}
}

func (c *checker) names(f *field, names []string) {
	c.length(f, len(names))
	for i := 0; i < len(names) && c.err == nil; i++ {
		c.text(f, names[i])
	}
}

func (c *checker) amounts(f *field, pairs []Pair[Money]) {
	c.length(f, len(pairs))
	for i := 0; i < len(pairs) && c.err == nil; i++ {
		p := pairs[i]
		c.text(f, p.Key)
		if p.Value < 0 || p.Value > MaxAmount*1e6 {
			c.fail(fieldErrorf(f.Name, "%s: %s", words.Quote(p.Key), amountFault(p.Value.Float())))
		}
		if i > 0 {
			c.keyOrder(f, pairs[i-1].Key, p.Key)
		}
	}
}

func (c *checker) texts(f *field, pairs []Pair[string]) {
	size := 0
	for i, p := range pairs {
		if size += len(p.Key) + len(p.Value); size > MaxMetaBytes {
			c.fail(fieldErrorf(f.Name, "is larger than the limit of %d KiB", MaxMetaBytes>>10))
		} else if !utf8.ValidString(p.Key) || !utf8.ValidString(p.Value) {
			c.fail(fieldErrorf(f.Name, "the entry %s is not valid UTF-8", words.Quote(p.Key)))
		} else if i > 0 {
			c.keyOrder(f, pairs[i-1].Key, p.Key)
		}
		if c.err != nil {
			return
		}
	}
	c.textBytes += size
}

func (c *checker) keyOrder(f *field, before, key string) {
	if key == before {
		c.fail(fieldErrorf(f.Name, "%s is given twice", words.Quote(key)))
	} else if key < before {
		c.fail(fieldErrorf(f.Name, "pairs must be sorted by key, but %s follows %s", words.Quote(key), words.Quote(before)))
	}
}
