package schemas

import "fmt"

// CheckAhead gives a *FieldError if a live event that arrived at now is stamped
// more than five minutes later, which means a wrong clock or time zone.
func (e *Event) CheckAhead(now Time) error {
	if e.Time <= now+maxAhead {
		return nil
	}
	return &FieldError{Field: "time", Cause: fmt.Sprintf("%v is more than five minutes ahead of the event's arrival at %v", e.Time, now)}
}
