package reading

import (
	"errors"
	"fmt"

	"github.com/muster-dispatch/muster/internal/words"
	"github.com/muster-dispatch/muster/schemas"
)

const mostListed = 25

// Faults collects bad rows. With Skip it passes each to Warn; without, it
// gathers the first few, so that one run shows more than one thing to mend.
type Faults struct {
	Skip bool
	Warn func(string) // may be nil

	Count  int
	listed []error
}

// Add takes a fault that names its file and line. An error means stop reading.
func (f *Faults) Add(fault error) error {
	f.Count++
	if f.Skip {
		if f.Warn != nil {
			f.Warn("skipped " + fault.Error())
		}
		return nil
	}
	if f.listed = append(f.listed, fault); len(f.listed) == mostListed {
		return f.list(fmt.Sprintf("stopped at %d bad rows; --skip-bad goes on without bad rows, and lists them all", f.Count))
	}
	return nil
}

// Err gives the bad rows that were not skipped, if any.
func (f *Faults) Err() error {
	switch len(f.listed) {
	case 0:
		return nil
	case 1:
		return f.list("1 bad row; --skip-bad goes on without it")
	}
	return f.list(fmt.Sprintf("%d bad rows; --skip-bad goes on without them", f.Count))
}

// Before puts the bad rows so far before an error that ends the reading.
func (f *Faults) Before(err error) error { return errors.Join(errors.Join(f.listed...), err) }

func (f *Faults) list(summary string) error { return f.Before(errors.New(summary)) }

// Named adds the event's id to a fault, since a line may hold many events.
func Named(e *schemas.Event, fault error) error {
	if e.ID == "" || e.Type == "" {
		return fault
	}
	return fmt.Errorf("%w (%s %s)", fault, e.Type, words.Quote(e.ID))
}
