package schemas

import (
	"fmt"
	"math/bits"
	"slices"
	"strings"

	"github.com/muster-dispatch/muster/internal/spelling"
	"github.com/muster-dispatch/muster/internal/words"
)

// field is one of an event's fields, in the order of event.avsc.
type field uint8

const (
	fType field = iota
	fID
	fTime
	fLat
	fLon
	fX
	fY
	fSkills
	fFees
	fCostPerKm
	fSpeedKmh
	fRadiusKm
	fTravelKm
	fLeavesAt
	fFinishBy
	fDestLat
	fDestLon
	fDestX
	fDestY
	fMaxTasks
	fPreferences
	fBudget
	fExpiresAt
	fStartAfter
	fStartBy
	fDurationS
	fMaxCrew
	fDependsOn
	fCategory
	fWorker
	fMeta
	fieldCount
)

var fieldNames = [fieldCount]string{
	"type", "id", "time", "lat", "lon", "x", "y", "skills",
	"fees", "cost_per_km", "speed_kmh", "radius_km", "travel_km", "leaves_at", "finish_by",
	"dest_lat", "dest_lon", "dest_x", "dest_y", "max_tasks", "preferences",
	"budget", "expires_at", "start_after", "start_by", "duration_s", "max_crew", "depends_on", "category",
	"worker", "meta",
}

// eventTypes is in the order of the enum in event.avsc.
var eventTypes = [...]EventType{TaskEvent, TaskCancelled, TaskCompleted, TaskDeclined, WorkerEvent, WorkerLeft}

func (f field) String() string { return fieldNames[f] }

var fieldsByName = func() map[string]field {
	m := make(map[string]field, fieldCount)
	for f, name := range fieldNames {
		m[name] = field(f)
	}
	return m
}()

// fieldSet has a bit for each field.
type fieldSet uint32

const (
	commonFields fieldSet = 1<<fType | 1<<fID | 1<<fTime
	sharedFields fieldSet = commonFields | (1<<fFees - 1<<fLat) | 1<<fMeta
	workerFields          = sharedFields | (1<<fBudget - 1<<fFees)
	taskFields            = sharedFields | (1<<fWorker - 1<<fBudget)
	allFields    fieldSet = 1<<fieldCount - 1
)

func (s fieldSet) has(f field) bool { return s&(1<<f) != 0 }

func (s fieldSet) first() field { return field(bits.TrailingZeros32(uint32(s))) }

func (s fieldSet) names() []string {
	var names []string
	for f := range fieldCount {
		if s.has(f) {
			names = append(names, f.String())
		}
	}
	return names
}

func (t EventType) fields() fieldSet {
	switch t {
	case WorkerEvent:
		return workerFields
	case TaskEvent:
		return taskFields
	case TaskDeclined:
		return commonFields | 1<<fWorker
	case TaskCancelled, TaskCompleted, WorkerLeft:
		return commonFields
	}
	return allFields
}

// Fields names the fields that an event of this type may have. For the zero
// EventType it names them all.
func (t EventType) Fields() []string { return t.fields().names() }

func unknownField(name string, t EventType) error {
	nearest := spelling.Nearest(name, t.Fields())
	// A deadline called "before" is nearer in letters to start_after, its opposite.
	if by := strings.Replace(name, "before", "by", 1); slices.Contains(t.Fields(), by) {
		nearest = by
	}
	return &FieldError{Field: name, Cause: fmt.Sprintf("unknown field; did you mean %q?", nearest)}
}

func unknownType(text string) error {
	if text == "" {
		return fieldErrorf(fType, "missing")
	}
	var names []string
	for _, t := range eventTypes {
		names = append(names, string(t))
	}
	nearest := spelling.Nearest(text, names)
	return fieldErrorf(fType, "unknown type %s; did you mean %q? The types are %s",
		words.Quote(text), nearest, strings.Join(names, ", "))
}
